"""Small corpora and models for the tests of the HMM family."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np

import charchunk
from charchunk import Document, Mention
from charchunk.chunker import parts_of
from charchunk.errors import CharchunkWarning

ROOT = Path(__file__).resolve().parents[2]
LABELLED = ROOT / "data" / "labelled.pubtator"
ABSTRACTS = ROOT / "data" / "abstracts.txt"

SYSTEMS = {
    "rescoring": {"method": "rescoring", "analyses": 16, "ngram": 4},
    "tagger": {"method": "tagger", "ngram": 4},
    "word-emission": {"method": "word-emission", "rare_classes": "stem", "rare_below": 2},
    "word-hmm": {"method": "word-hmm", "rare_classes": "bikel"},
    "smoothed": {"method": "word-hmm", "tag_order": 5, "katz": 0.6, "good_turing": True},
    "interpolated": {"method": "interpolated"},
    "unity": {"method": "interpolated", "unity": True},
    "baum-welch": {"method": "baum-welch", "states": 5, "iterations": 3},
    "hmm": {"method": "hmm", "ngram": 3},
}
UNRANKED = ("word-emission", "unity")
RANKED = [name for name in SYSTEMS if name not in UNRANKED]
GENERATIVE = ("hmm", "tagger", "word-hmm", "smoothed", "baum-welch")

_WORDS = {
    "DT": ["the", "a"],
    "JJ": ["mutant", "active", "human"],
    "NN": ["kinase", "cell", "block", "IL-2", "mutant"],
    "VBZ": ["binds", "blocks", "activates"],
    ".": ["."],
}
_FRAMES = ["DT NN VBZ DT NN .", "DT JJ NN VBZ NN NN .", "NN VBZ DT JJ JJ NN ."]


def train(documents, **settings):
    """Corpora this small cannot support the default recall, which is not what is tested."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CharchunkWarning)
        return charchunk.train(documents, jobs=1, **settings)


def model_of(chunker):
    return parts_of(chunker).model


@cache
def abstracts():
    return list(charchunk.read(LABELLED))


@cache
def trained(name):
    return train(abstracts()[:12], **SYSTEMS[name])


def tokenised(text, name="1"):
    """One sentence from "word/TAG word word/TAG". Each tagged word is a mention."""
    words, spans, mentions, start = [], [], [], 0
    for word, _, tag in (item.partition("/") for item in text.split()):
        words.append(word)
        spans.append((start, start + len(word)))
        mentions += [Mention(*spans[-1], tag)] if tag else []
        start += len(word) + 1
    return Document(name, " ".join(words), tuple(mentions), sentences=(tuple(spans),))


def parts_of_speech(count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        tokenised(
            " ".join(f"{rng.choice(_WORDS[tag])}/{tag}" for tag in rng.choice(_FRAMES).split()),
            str(number),
        )
        for number in range(count)
    ]


def as_conll(documents):
    return "".join(
        "".join(f"{d.text[m.start : m.end]}\t{m.type}\n" for m in d.mentions) + "\n"
        for d in documents
    )
