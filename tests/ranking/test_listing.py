from collections import defaultdict
from itertools import takewhile

import pytest

from charchunk import CharchunkError, Document
from charchunk.text import batch


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batch, "BATCH_CHARACTERS", 1200)


@pytest.fixture(scope="module")
def documents(sample_abstracts):
    """With a repeat, so that there are ties."""
    return [*sample_abstracts, Document("blank", ""), Document("again", sample_abstracts[0].text)]


def test_the_list_is_what_the_search_yields_for_each_document(genes_hmm, documents):
    expected = [
        (document.id, chunk.start, chunk.end, chunk.text, chunk.type, chunk.probability)
        for document in documents
        for chunk in takewhile(lambda c: c.probability >= 1e-7, genes_hmm.chunks(document.text))
    ]
    ranking = genes_hmm.rank(documents, min_prob=1e-7)
    assert ranking.columns == (
        *("rank", "doc_id", "start", "end", "text", "type", "probability", "recall"),
    )
    assert [row[1:7] for row in ranking] == sorted(expected, key=lambda row: -row[5])
    assert [row.rank for row in ranking] == list(range(1, len(expected) + 1))
    assert [row.recall for row in ranking] == sorted(row.recall for row in ranking)


@pytest.mark.parametrize("group", [None, "site", "name"])
@pytest.mark.parametrize("top", [1, 2, 37, 400])
def test_top_is_the_head_of_the_whole_list(genes_hmm, documents, top, group):
    whole = genes_hmm.rank(documents, min_prob=1e-9, group=group)
    head = genes_hmm.rank(documents, top=top, group=group, jobs=2)
    assert [row[:8] for row in head] == [row[:8] for row in whole[:top]]
    assert len(head) == top


def test_top_may_exceed_all_there_is(genes_hmm):
    assert sorted(row.text for row in genes_hmm.rank("p53 gene", top=10)) == [
        "gene",
        "p53",
        "p53 gene",
    ]


def test_a_list_ends_at_the_recall_asked_for(genes_hmm, documents):
    short, longer = (genes_hmm.rank(documents, recall=recall) for recall in (0.9, 0.95))
    assert list(short) == list(longer[: len(short)])
    assert short[-1].recall <= 0.9 + 1e-4
    assert longer[len(short)].recall >= 0.9


def test_sites_keep_every_candidate(genes_hmm, documents):
    leaders, others = [], defaultdict(list)
    for row in genes_hmm.rank(documents, min_prob=1e-5):
        for leader in leaders:
            if leader.doc_id == row.doc_id and leader.start < row.end and row.start < leader.end:
                others[leader].append(row)
                break
        else:
            leaders.append(row)
    assert [row[1:] for row in genes_hmm.rank(documents, min_prob=1e-5, group="site")] == [
        (
            *leader[1:],
            " ".join(f"{row.start}-{row.end}:{row.probability:.6g}" for row in others[leader]),
            " | ".join(row.text for row in others[leader]),
        )
        for leader in leaders
    ]


def test_names_count_their_mentions_and_documents(genes_hmm, documents):
    by_name = defaultdict(list)
    for row in genes_hmm.rank(documents, min_prob=1e-3):
        by_name[row.text].append(row)
    assert [row[1:] for row in genes_hmm.rank(documents, min_prob=1e-3, group="name")] == [
        (*rows[0][1:], len(rows), len({row.doc_id for row in rows})) for rows in by_name.values()
    ]


def test_context_stays_inside_its_document(genes_hmm, documents):
    texts = {document.id: document.text for document in documents}
    for row in genes_hmm.rank(documents, min_prob=0.01, context=30):
        text = texts[row.doc_id]
        assert (row.before, row.after) == (text[: row.start][-30:], text[row.end :][:30])


@pytest.mark.parametrize("options", [{}, {"top": 3}, {"group": "site"}, {"group": "name"}])
def test_no_documents_give_no_rows(genes_hmm, options):
    assert len(genes_hmm.rank([], **options)) == 0


def test_analyses_are_ordered_and_share_out_the_probability(genes_hmm):
    rows = list(genes_hmm.tag(["It fell. Mutant p53."], analyses=100))
    for sentence in (1, 2):
        analyses = {r.analysis: r.analysis_probability for r in rows if r.sentence == sentence}
        assert list(analyses) == list(range(1, 14))
        assert list(analyses.values()) == sorted(analyses.values(), reverse=True)
        assert sum(analyses.values()) == pytest.approx(1)
    (best,) = genes_hmm.tag("It fell. Mutant p53.")
    assert [row.text for row in rows if row.analysis == 1] == ["", best.text]
    holding = sum(row.analysis_probability for row in rows if row.text == best.text)
    assert best.probability == pytest.approx(holding)


def test_a_ranking_converts_to_tables(genes_hmm, documents):
    ranking = genes_hmm.rank(documents, top=20)
    expected = [tuple(row) for row in ranking]
    assert ranking.to_polars().rows() == expected
    assert list(ranking.to_pandas().itertuples(index=False, name=None)) == expected


@pytest.mark.parametrize(
    "options",
    [
        {"recall": 0.9, "top": 1},
        {"recall": 99},
        {"min_prob": float("nan")},
        {"top": 0},
        {"order": "size"},
        {"group": "gene"},
        {"context": -1},
        {"jobs": 0},
    ],
)
def test_nonsense_arguments_are_refused(genes_hmm, options):
    with pytest.raises(CharchunkError):
        genes_hmm.rank("p53", **options)
