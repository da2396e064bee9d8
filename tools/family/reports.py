"""Training on gene.train and scoring on gene.key, beside what the reports print."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import charchunk
from charchunk.chunker import parts_of
from charchunk.models.corpus import Corpus
from charchunk.models.family.own_tokens import own_tokens
from charchunk.models.family.word_classes import WordClasses
from charchunk.models.family.word_models import WordEmissionTrainer
from charchunk.progress import silent
from tools.family.printed import PRINTED

Rows = Iterator[Sequence[object]]
Documents = list[charchunk.Document]

_TRIALS: dict[str, Callable[[str], bool]] = {
    "varied-letters": lambda word: len(set(word)) > 4,
    "rare-letter": lambda word: bool(set(word.lower()) & set("zqjx")),
    "long-with-rare-letter": lambda word: len(word) > 4 and _TRIALS["rare-letter"](word),
}


@dataclass(frozen=True)
class _TrialClasses(WordClasses):
    """Bikel's classes, with another test in the place of a word's length."""

    trial: str = ""

    def is_long(self, word: str) -> bool:
        return _TRIALS[self.trial](word)


@dataclass(frozen=True)
class _TrialTrainer(WordEmissionTrainer):
    trial: str = ""

    @property
    def rules(self) -> WordClasses:
        return _TrialClasses(self.rare_below, "bikel-long", trial=self.trial)


def table(corpora: Path) -> Rows:
    """Each figure is the measured one, then the printed one in brackets."""
    training, development = _collins(corpora)
    yield "Report", "Method", "Settings", "Classes", "Found", "Correct", "Precision", "Recall", "F1"
    for printed in PRINTED:
        chunker = _train(training, printed.method, printed.settings)
        classes = len(parts_of(chunker).model.state().arrays["classes.lengths"]) + 1
        scores = {"classes": classes, **scored(chunker, development)["strict"]}
        cells = []
        for name in ("classes", "found", "correct", "precision", "recall", "f1"):
            measured = f"{scores[name]:.3f}" if isinstance(scores[name], float) else scores[name]
            cells.append(
                f"{measured} ({theirs})" if (theirs := getattr(printed, name)) else measured
            )
        yield printed.report, printed.method, flags(printed.settings), *cells


def main_models(corpora: Path) -> Rows:
    training, development = _collins(corpora)
    yield "Method", "Precision", "Recall", "F1"
    for method in ("interpolated", "tagger", "hmm", "rescoring", "crf"):
        scores = scored(charchunk.train(training, method=method), development)["strict"]
        yield method, scores["precision"], scores["recall"], scores["f1"]


def uncalibrated(documents: Documents, **settings: Any) -> charchunk.Chunker:
    """The same HMM several times sooner: a single article leaves nothing to cross-fit."""
    return charchunk.train([replace(document, article="") for document in documents], **settings)


def scored(chunker: charchunk.Chunker, documents: Documents) -> dict[str, Any]:
    return charchunk.evaluate(chunker, documents, errors=0, resamples=0)


def flags(settings: dict[str, Any]) -> str:
    words = [
        f"trial class {value}," if name == "trial" else f"--{name.replace('_', '-')} {value}"
        for name, value in settings.items()
    ]
    return " ".join(word.removesuffix(" True") for word in words) or "defaults"


def _collins(corpora: Path) -> tuple[Documents, Documents]:
    folder = corpora / "collins"
    return list(charchunk.read(folder / "gene.train")), list(charchunk.read(folder / "gene.key"))


def _train(documents: Documents, method: str, settings: dict[str, Any]) -> charchunk.Chunker:
    if "trial" not in settings:
        return uncalibrated(documents, method=method, **settings)
    parts = parts_of(uncalibrated(documents, method=method))
    corpus = Corpus(documents, parts.labels.types, own_tokens)
    model, _ = _TrialTrainer(**settings).train(corpus, silent, None)
    return charchunk.Chunker(replace(parts, model=model))
