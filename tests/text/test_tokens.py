import random
import sys
import tracemalloc
import unicodedata

import numpy as np
import pytest
from plain_text import fast_sentences, plain_sentences, tokens_of

from charchunk.text.folding import fold_character, fold_text

PIECES = [
    *"ab EB 35 ....  ?!-()]\"'\n\t\r\0",
    *"αΔ𝛼é\u0301\u00ad\u200b\ufeff\u00a0‑”…™½²·±ﬁ😀漢한٣\ud800",
    *[". ", ". ", "\n\n", "Fig", "al", "NO", " of ", "coli", "Typhi", "p53", "3.5", "The"],
]


def tokens(text):
    return [token for sentence in fast_sentences(text)[0] for token in sentence]


def spellings(text):
    return [token.spelling for token in tokens(text)]


@pytest.mark.parametrize("seed", range(10))
def test_tokens_and_sentences_equal_the_plain_ones(seed):
    rng = random.Random(seed)
    for _ in range(30):
        texts = [
            "".join(rng.choices(PIECES, k=rng.randrange(50))) for _ in range(rng.randrange(20))
        ]
        assert fast_sentences(*texts) == [plain_sentences(text) for text in texts]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("IL-2R(alpha)", "IL - 2R ( alpha )"),
        ("3.5 kb, 3·5mM, v1.2 and 1.2.3.", "3.5 kb , 3.5mM , v1 . 2 and 1.2 . 3 ."),
        ("p.Arg72Pro", "p . Arg72Pro"),
        ("NF-κB 5′-UTR", "NF - kappaB 5 ' - UTR"),
        ("Herceptin™ 5±1", "Herceptin TM 5 +/- 1"),
        ("ki\u00adnase", "kinase"),
        (" \n\u0301 ", ""),
    ],
)
def test_examples(text, expected):
    assert spellings(text) == expected.split()


@pytest.mark.parametrize(
    "alike",
    [
        ["TNF-alpha", "TNF-α", "TNF‑α", "TNF-𝛼", "TNF–ɑ", "TNF−α", "ＴＮＦ－α"],
        ["TGF-beta1", "TGF-β1", "TGF-ß1", "TGF-ϐ₁"],
        ["mu-opioid", "μ-opioid", "µ-opioid"],
        ["Sjogren's", "Sjögren’s", "Sjo\u0308gren's"],
        ["cyclin D1", *(f"cyclin{space}D1" for space in "\t\n\r\xa0\u2009\u200b\u202f\u3000")],
    ],
)
def test_variants_are_spelt_alike(alike):
    assert [spellings(text) for text in alike] == [spellings(alike[0])] * len(alike)


def test_every_composed_character_is_tokenised_like_its_parts():
    characters = map(chr, range(sys.maxunicode + 1))
    text = " ".join(f"x{c}y" for c in characters if not unicodedata.is_normalized("NFD", c))
    composed, decomposed = tokens_of(text), tokens_of(unicodedata.normalize("NFD", text))
    fold_character.cache_clear()
    assert composed.spellings.tolist() == decomposed.spellings.tolist()
    assert composed.spelling.tolist() == decomposed.spelling.tolist()


def test_offsets_refer_to_the_text_as_read():
    text = "😀 “TNF‑𝛼” cafe\u0301 ﬁbrin\r\nIκBα…"
    as_read = ["😀", "“", "TNF", "‑", "𝛼", "”", "cafe\u0301", "ﬁbrin", "IκBα", "…"]
    assert [text[token.start : token.end] for token in tokens(text)] == as_read
    assert spellings(text) == [fold_text(token) for token in as_read]


def test_covering_gives_the_tokens_that_a_span_touches():
    found = tokens_of("proMMP-2  is", "", "p53")
    starts, ends = np.array([(3, 8), (0, 6), (6, 10), (8, 10), (14, 17)]).T
    first, last = found.covering(starts, ends)
    assert (first.tolist(), last.tolist()) == ([0, 0, 1, 3, 4], [2, 0, 2, 2, 4])


@pytest.mark.parametrize(
    ("unit", "repeats", "per_unit"),
    [
        ("p53 ", 100_000, 1),
        ("a", 10**6, 0),
        ("α", 10**6, 0),
        (".)", 100_000, 2),
        ("E. ", 100_000, 2),
    ],
)
def test_memory_grows_in_proportion_on_extreme_text(unit, repeats, per_unit):
    tokens_of("compile first")
    peaks = []
    for count in (repeats // 10, repeats):
        tracemalloc.start()
        found = tokens_of(unit * count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert found.size == max(1, count * per_unit)
    assert peaks[1] < 11 * peaks[0]
