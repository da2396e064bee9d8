import random
import sqlite3
from collections import Counter
from contextlib import suppress
from itertools import combinations

import pytest
from review_support import PAIR, SECOND, block_of

from charchunk.errors import UsageError
from charchunk.review.database import Conflict
from charchunk.review.sites import STATUSES, Stretch, sites_in
from charchunk.review.starting import add_candidates
from charchunk.text.document import Document

P53 = {"text": "p53", "type": "Gene"}


@pytest.fixture
def review(make_review):
    return make_review(PAIR, SECOND)


def test_overlapping_candidates_are_one_site(review):
    assert review.texts(document="11111111") == ["p53", "BRCA1/BRCA2", "cells"]
    site = review.call("view", **review.naming("BRCA2"))["detail"]["site"]
    assert [member["text"] for member in site["members"]] == ["BRCA1/BRCA2", "BRCA1", "BRCA2"]


def test_a_second_gene_under_a_long_candidate_still_comes_up(review):
    review.decide("BRCA1", "accepted")
    assert review.texts(search="brca", status="accepted") == ["BRCA1"]
    assert review.texts(search="brca", status="unseen") == ["BRCA2"]


def test_a_rejection_covers_every_boundary_until_one_is_accepted(review):
    review.decide("BRCA1", "rejected")
    assert [row["status"] for row in review.rows(filter={"search": "brca"})] == ["rejected"]
    review.decide("BRCA1", "accepted")
    assert review.texts(search="brca", status="unseen") == ["BRCA2"]


def test_a_long_span_replaces_the_accepted_ones_under_it_and_keeps_their_notes(review):
    review.decide("BRCA1", "accepted")
    review.decide("BRCA2", "accepted")
    review.call("note", note="see table 2", **review.naming("BRCA2"))
    assert "in place of “BRCA2”" in review.decide("BRCA1/BRCA2", "accepted")["label"]
    assert review.texts(status="accepted") == review.texts(status="noted") == ["BRCA1/BRCA2"]
    review.undo()
    assert review.texts(status="accepted") == ["BRCA1", "BRCA2"]
    assert review.texts(search="Table 2") == ["BRCA2"]


def test_an_added_mention_is_trimmed_and_goes_when_undone(review):
    review.add(" MDM2 ")
    (row,) = review.rows(filter={"status": "added"})
    assert (row["text"], row["status"], row["probability"]) == ("MDM2", "accepted", None)
    review.undo()
    assert review.texts(search="mdm2") == []


def test_adding_a_candidate_keeps_its_probability(review):
    review.add("BRCA2")
    assert [row["probability"] for row in review.rows(filter={"status": "accepted"})] == [0.2]


def test_every_occurrence_leaves_longer_names_and_decided_sites_alone(review):
    review.decide("p53", "rejected")
    preview = review.bulk(status="accepted", name=P53)
    assert (preview["sites"], preview["boundaries"]) == (1, 1)
    rows = review.rows(filter={"search": "p53"})
    assert [(row["status"], row["bulk"]) for row in rows] == [
        ("rejected", 0),
        ("accepted", 1),
        ("unseen", 0),
    ]
    review.bulk(status="accepted", name=P53, boundaries=True)
    assert review.texts(status="bulk") == ["p53", "p53"]


def test_a_bulk_step_keeps_to_its_filter_stays_marked_and_is_undone_as_one(review):
    preview = review.bulk(status="accepted", above=0.9, filter={"document": "second"}, note="sure")
    assert (preview["sites"], preview["documents"]) == (2, 1)
    review.call("note", note="checked", **review.naming("TNF-α", 1))
    assert review.texts(status="bulk") == review.texts(status="noted") == ["TNF-α", "p53"]
    review.undo()
    review.undo()
    assert review.progress()["counts"]["unseen"] == 7


def test_steps_from_a_stale_view_are_refused(review):
    stale = review.naming("p53")
    preview = review.call("preview", status="accepted", above=0.5)
    first = review.decide("p53", "rejected")["revision"]
    review.decide("TNF-α", "accepted", 1)
    before = review.rows()
    for call, fields in {
        "decide": {"status": "accepted", **stale},
        "note": {"note": "late", **stale},
        "add": {"document": 0, "start": 0, "end": 4, "type": "Gene", **stale},
        "apply": {"status": "accepted", "above": 0.5, "revision": preview["revision"]},
        "undo": {"step": first},
    }.items():
        with pytest.raises(Conflict):
            review.call(call, **fields)
    assert review.rows() == before


@pytest.mark.parametrize("table", ["steps", "decisions"])
def test_the_log_is_append_only(review, table):
    review.decide("p53", "accepted")
    review.undo()
    statuses = review.database.run("SELECT status FROM decisions").fetchall()
    assert statuses == [("accepted",), ("unseen",)]
    for statement in (f"DELETE FROM {table}", f"UPDATE {table} SET id = id + 100"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            review.database.run(statement)


def test_new_candidates_are_settled_by_an_acceptance_but_not_by_a_rejection(review):
    review.decide("p53", "accepted")
    review.decide("cells", "rejected")
    review.add("MDM2")
    more = {**PAIR[1], "The p53": 1e-7, "in cells": 1e-7, "MDM2": 1e-8}
    with review.database.writing():
        assert add_candidates(review.database, [block_of([(PAIR[0], more)])], 1e-8) == 3
    assert review.texts(status="unseen", document="11111111") == ["BRCA1/BRCA2", "in cells"]
    assert review.texts(status="accepted") == ["p53", "MDM2"]
    assert review.texts(status="rejected") == ["cells"]


def random_step(review, generator):
    document = generator.randrange(3)
    member = generator.choice(
        generator.choice(sites_in(review.database, [Stretch(document)])).members
    )
    seen = {"revision": review.revision(document)}
    status, kind = generator.choice(STATUSES), generator.randrange(8)
    if kind == 0:
        start = generator.randrange(32)
        review.call("add", document=document, start=start, end=start + 4, type="Gene", **seen)
    elif kind == 1:
        review.call("note", candidate=member.id, note=generator.choice(["", "x", "y"]), **seen)
    elif kind == 2:
        review.bulk(status=status, name={"text": member.text, "type": "Gene"}, boundaries=True)
    elif kind == 3:
        review.bulk(status=status, above=generator.random())
    else:
        review.call("decide", candidate=member.id, status=status, **seen)


def check_consistency(review):
    database = review.database
    sites = sites_in(database, map(Stretch, range(3)))
    members = [member for site in sites for member in site.members]
    assert sum(member.probability is not None for member in members) == database.value(
        "SELECT count(probability) FROM candidates"
    )
    accepted = [member for member in members if member.status == "accepted"]
    assert not any(a.document == b.document and a.overlaps(b) for a, b in combinations(accepted, 2))
    for site in sites:
        for member in site.members:
            is_covered = any(a.document == member.document and a.overlaps(member) for a in accepted)
            assert is_covered == (site.leader.status == "accepted")
            assert member.overlaps(site.leader) and member.site == site.id
            assert is_covered or (member.status == "rejected") == (site.leader.status == "rejected")
    counts = Counter(site.leader.status for site in sites)
    assert all(review.progress()["counts"][status] == counts[status] for status in STATUSES)
    names = database.records("SELECT * FROM names")
    stored = Counter(
        {(name["text"], status): name[status] for name in names for status in STATUSES}
    )
    assert stored == Counter((site.leader.text, site.leader.status) for site in sites)


@pytest.mark.parametrize("seed", range(8))
def test_any_steps_keep_the_sites_true_and_undo_retraces_them(make_review, seed):
    generator = random.Random(seed)

    def candidates():
        starts = [generator.randrange(31) for _ in range(14)]
        return {(start, start + generator.randint(1, 5)): generator.random() for start in starts}

    review = make_review(*((Document(name, "aab" * 12), candidates()) for name in "xyz"))
    history = []
    for _ in range(30):
        before = review.database.records("SELECT * FROM sites"), review.progress()["revision"]
        with suppress(UsageError):
            random_step(review, generator)
        if review.progress()["revision"] != before[1]:
            history.append(before[0])
        check_consistency(review)
    assert len(history) > 10
    for sites in reversed(history):
        review.undo()
        assert review.database.records("SELECT * FROM sites") == sites
    check_consistency(review)
    assert review.progress()["last_step"] is None
