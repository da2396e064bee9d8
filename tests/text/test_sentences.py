import numpy as np
import pytest
from plain_text import fast_sentences, tokens_of


@pytest.mark.parametrize(
    "marked",
    [
        "It binds E. coli RecA in vitro.|So does LexA.",
        "The variant p.Arg72Pro and the p50.c-rel dimer were tested.",
        "It activates NF-kappa B.|The effect is brief.",
        "It activates NF-κB.|The effect is brief.",
        "It binds cyclin-A.|Cdk2 follows.",
        "See Fig. 2 and Smith et al. 2001, e.g. TP53 vs. MDM2.",
        "Growth of S. Typhimurium and mutant E. Coli was slow.",
        "Cells made NO.|This was toxic.",
        "Is it bound?|Yes!|(It is.)|“So we thought.”|12 were not.",
        "Levels fell.|p53 rose.|mRNA was stable. then it was not.",
        "A title\n\n|text that is\nwrapped",
    ],
)
def test_breaks(marked):
    expected = [part.strip() for part in marked.split("|")]
    text = marked.replace("|", " ")
    assert [text[s[0].start : s[-1].end] for s in fast_sentences(text)[0]] == expected


def test_no_sentence_spans_two_documents():
    found = tokens_of("", "no stop", " ", "and more", "")
    assert found.sentence_bounds.tolist() == [0, 2, 4]
    assert found.document_bounds.tolist() == [0, 0, 2, 2, 4, 4]


def gene_mentions(path):
    """Yield the text of each PubTator record, and the spans of its genes."""
    for record in path.read_text("utf-8").strip().split("\n\n"):
        title, abstract, *rows = record.strip("\n").split("\n")
        fields = [row.split("\t") for row in rows]
        spans = {(int(f[1]), int(f[2])) for f in fields if f[4:5] in (["Gene"], ["FamilyName"])}
        yield f"{title.split('|', 2)[2]} {abstract.split('|', 2)[2]}", spans


def test_at_most_one_ncbi_training_mention_in_20_000_crosses_a_break(shared):
    paths = sorted((shared / "corpora" / "ncbi").glob("*_Train*"))
    texts, spans = zip(*(record for path in paths for record in gene_mentions(path)), strict=True)
    tokens = tokens_of(*texts)
    shifted = [np.add(span, tokens.text.bounds[n]) for n, own in enumerate(spans) for span in own]
    first, last = np.searchsorted(
        tokens.sentence_bounds, tokens.covering(*np.array(shifted).T), "right"
    )
    lost = np.count_nonzero(first != last)
    print(f"{lost} of {len(first)} mentions lost; {len(tokens.sentence_bounds) - 1} sentences")
    assert len(first) > 20_000
    assert lost * 20_000 <= len(first)
    # Never splitting would lose nothing either.
    assert len(tokens.sentence_bounds) > 8 * len(texts)
