"""The shipped files keep their published figures. Test sets are only ever reported on."""

from itertools import islice

import pytest

import charchunk
from charchunk.chunker import parts_of
from charchunk.model_file import model_path, shipped_names

SENTENCE = (
    "p53 regulates human insulin-like growth factor II gene expression "
    "through active P4 promoter in rhabdomyosarcoma cells"
)


def test_the_papers_example(genes_hmm):
    top = [chunk.text for chunk in islice(genes_hmm.chunks(SENTENCE), 8)]
    assert top[0] == "p53"
    assert set(top) >= {
        "P4 promoter",
        "insulin-like growth factor II gene",
        "human insulin-like growth factor II gene",
        "active P4 promoter",
        "P4",
    }


def test_all_three_ship_small_and_support_four_nines():
    assert shipped_names() == ["genes", "genes-bc2", "genes-hmm"]
    for name in shipped_names():
        calibration = parts_of(charchunk.load(name)).calibration
        assert model_path(name).stat().st_size <= 15_000_000
        assert calibration.supports(0.9999)
        assert len(calibration.scores) >= 10_000


def probability(chunker, text, name):
    start = text.rindex(name)
    spans = {(row.start, row.end): row.probability for row in chunker.rank(text, min_prob=0)}
    return spans[start, start + len(name)]


def test_a_clear_mention_lifts_the_names_other_occurrences():
    genes, vague = charchunk.load(), "We then looked at Zorbin again."
    clear = "Zorbin mRNA and Zorbin protein were lost in Zorbin knockout mice. "
    assert probability(genes, clear + vague, "Zorbin") > 2 * probability(genes, vague, "Zorbin")


def test_an_abbreviation_follows_its_definition():
    genes, use = charchunk.load(), " Patients with high CLR did worse."
    as_gene = probability(genes, "We measured calcitonin-like receptor (CLR)." + use, "CLR")
    as_other = probability(genes, "We measured the cardiac load ratio (CLR)." + use, "CLR")
    assert as_gene > 0.5 > as_other


@pytest.mark.parametrize(
    ("model", "corpus", "least_precision"),
    [
        ("genes-hmm", "bc2gm/test/test.in", 0.66),
        ("genes-bc2", "bc2gm/test/test.in", 0.85),
        ("genes", "ncbi/NLMgene_Test.PubTator", 0.94),
    ],
)
@pytest.mark.filterwarnings("ignore:.*trained on")
def test_figures_on_the_test_sets(shared, model, corpus, least_precision):
    chunker, documents = charchunk.load(model), list(charchunk.read(shared / "corpora" / corpus))
    # A few short sentences occur in both of BC2GM's own splits.
    assert parts_of(chunker).provenance.saw_documents(documents).mean() < 0.012
    result = charchunk.evaluate(chunker, documents)
    assert result["average_precision"] >= least_precision
    for asked, least in {0.9: 0.885, 0.99: 0.986, 0.999: 0.9975}.items():
        assert result["delivered_recall"][str(asked)] >= least
