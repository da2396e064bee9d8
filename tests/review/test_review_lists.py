import numpy as np
import pytest
from review_support import PAIR, SECOND

from charchunk.text.document import Document


@pytest.mark.parametrize(
    ("filter", "texts"),
    [
        ({"search": "tnf ALPHA"}, ["TNF-α"]),
        ({"search": "/"}, ["BRCA1/BRCA2"]),
        ({"search": "%"}, []),
        ({"search": "' OR 1 --"}, []),
        ({"search": "is COMMON", "in_documents": True}, ["p53", "BRCA1/BRCA2", "cells"]),
        ({"document": "second", "lowest": 0.5, "highest": 0.9}, ["p53", "p53 protein"]),
        ({"symbols": "brca2 TNFalpha"}, ["TNF-α", "BRCA1/BRCA2"]),
        ({"symbols": "TNF alpha\r\nBRCA\r\n"}, ["TNF-α"]),
        ({"symbols": '"TNF-α", "cells";'}, ["TNF-α", "cells"]),
    ],
)
@pytest.mark.parametrize("many", [0, 100])
def test_filters(make_review, monkeypatch, filter, texts, many):
    monkeypatch.setattr("charchunk.review.browsing._MANY", many)
    review = make_review(PAIR, SECOND)
    assert review.texts(**filter) == texts
    assert [row["text"] for row in review.rows(order="name", filter=filter)] == texts
    assert {row["text"] for row in review.rows(order="text", filter=filter)} == set(texts)
    assert review.call("count", filter=filter)["count"] == len(texts)


def test_symbols_with_no_candidate_are_named(make_review):
    answer = make_review(PAIR).call("count", filter={"symbols": "BRCA1, KRAS, MDM2"})
    assert answer["absent"] == ["KRAS", "MDM2"]


def test_a_name_counts_its_sites_and_shows_an_unseen_one(make_review):
    review = make_review(PAIR, SECOND)
    review.decide("p53", "accepted")
    view = review.call("view", order="name", **review.naming("p53"))
    assert (view["row"]["accepted"], view["row"]["unseen"]) == (1, 1)
    assert view["detail"]["doc_id"] == "second"


@pytest.mark.parametrize("order", ["rank", "text", "name"])
def test_paging_meets_every_row_once_despite_ties(make_review, order):
    text = " ".join(f"g{number:03}" for number in range(130))
    spans = {(5 * number, 5 * number + 4): 0.25 * (1 + number % 3) for number in range(130)}
    review = make_review((Document("d", text), spans))
    rows = [review.call("view", order=order)["row"]]
    while page := review.call("rows", order=order, cursor=rows[-1]["cursor"], side=">")["rows"]:
        rows += page
    assert sorted(row["text"] for row in rows) == text.split()
    assert [row["cursor"] for row in rows] == sorted(row["cursor"] for row in rows)
    back = review.call("rows", order=order, cursor=rows[-1]["cursor"], side="<")
    assert back == {"rows": rows[-41:-1], "more": True}


def test_moves_stop_at_the_ends_and_return_for_skipped_sites(make_review):
    review = make_review(PAIR)
    first, second, last = review.rows()
    assert review.call("view", cursor=first["cursor"], move="previous")["row"] == first
    assert review.call("view", cursor=last["cursor"], move="next")["row"] == last
    review.decide("p53", "accepted")
    assert review.call("view", cursor=last["cursor"], move="unseen")["row"] == second


def test_the_sentence_is_found_in_a_long_document(make_review):
    filler = "Nothing to see here. " * 5000
    review = make_review(SECOND, (Document("book", f"{filler}Then MYC rose. {filler}"), {"MYC": 1}))
    detail = review.call("view")["detail"]
    start, end = (edge - detail["offset"] for edge in detail["sentence"])
    assert detail["text"][start:end] == "Then MYC rose. "
    assert detail["offset"] > 0 and len(detail["text"]) < detail["length"]


@pytest.mark.parametrize("by_rank", [True, False])
def test_the_estimate_follows_the_truth_on_text_like_the_calibration(make_review, by_rank):
    generator = np.random.default_rng(3)

    def document(number):
        """Each "g" is a true mention, and each "x" is not."""
        scores = np.append(generator.beta(2, 0.7, 100), generator.beta(0.5, 6, 200))
        spans = {(start, start + 1): score for start, score in enumerate(scores)}
        return Document(str(number), "g" * 100 + "x" * 200), spans

    review = make_review(*map(document, range(10)), scores=generator.beta(2, 0.7, 5000))
    assert review.progress()["estimate"]["recall"] is None
    parts = (
        [{"lowest": p} for p in (0.9, 0.6, 0.3)] if by_rank else [{"document": d} for d in "0123"]
    )
    for part in parts:
        review.bulk(status="accepted", name={"text": "g", "type": "Gene"}, filter=part)
        if review.texts(status="unseen", **part):
            review.bulk(status="rejected", above=0, filter=part)
        progress = review.progress()
        found, estimate = progress["counts"]["accepted"], progress["estimate"]
        assert estimate["recall"] == pytest.approx(found / 1000, abs=0.04)
        assert estimate["remaining"] == pytest.approx(1000 - found, rel=0.25)


def test_a_finished_list_reaches_the_recall_of_its_cut_off_and_no_more(make_review):
    review = make_review(PAIR, SECOND, scores=[0.0, *np.linspace(0.01, 1, 98)])
    review.bulk(status="accepted", above=0)
    review.add("MDM2")
    assert review.progress()["estimate"]["recall"] == pytest.approx(0.98)


def test_the_chart_leaves_out_undone_steps(make_review):
    review = make_review(PAIR, SECOND)
    review.decide("p53", "accepted")
    review.decide("cells", "accepted")
    review.undo()
    review.decide("cells", "rejected")
    review.bulk(status="accepted", above=0.9)
    progress = review.progress()
    assert progress["chart"] == [(1, 1, 0), (2, 1, 0), (4, 3, 2)]
    assert progress["recent"] == {"decided": 2, "accepted": 1}
    assert progress["estimate"] is None
