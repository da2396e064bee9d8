import shutil
import sqlite3
import threading
from contextlib import closing, suppress
from http.client import HTTPException

import pytest
from review_support import ABSTRACTS, PAIR, ROOT, SECOND, Review

import charchunk
from charchunk.cli.main import run
from charchunk.errors import CharchunkError, CharchunkWarning
from charchunk.review.database import Database, StoreError
from charchunk.review.exporting import export
from charchunk.review.server import listen
from charchunk.review.starting import Wanted, open_review
from charchunk.text.document import Document

FIXTURES = ROOT / "tests" / "fixtures"
DOCUMENTS = list(charchunk.read(ABSTRACTS))[:3]
LABELLED = ROOT / "data" / "labelled.pubtator"


def opened(path, documents=DOCUMENTS, model="genes-hmm", **wanted):
    return open_review(path, documents, Wanted(model, **wanted))[0]


@pytest.fixture
def begun(tmp_path):
    path = tmp_path / "begun.db"
    with opened(path, recall=0.8) as database:
        Review(database).decide("p53", "accepted")
    return path


def test_a_higher_recall_adds_the_candidates_of_nbest_and_keeps_decisions(begun):
    query = "SELECT start, end, probability FROM candidates"
    listed = charchunk.load("genes-hmm").rank(DOCUMENTS, recall=0.95)
    expected = sorted((row.start, row.end, row.probability) for row in listed)
    with opened(begun, model=None) as database:
        assert len(database.run(query).fetchall()) < len(expected)
    for recall in (0.95, 0.5):
        with opened(begun, documents=None, model=None, recall=recall) as database:
            assert sorted(database.run(query)) == expected
            assert Review(database).texts(status="accepted") == ["p53"]


@pytest.mark.parametrize(
    ("documents", "change"),
    [
        (DOCUMENTS[:2], "fewer documents"),
        ([*DOCUMENTS, Document("new", "MYC")], "more documents"),
        ([DOCUMENTS[0], Document(DOCUMENTS[1].id, "MYC"), DOCUMENTS[2]], "document 2 .* differs"),
    ],
)
def test_a_changed_input_is_refused(begun, documents, change):
    before = begun.read_bytes()
    with pytest.raises(CharchunkError, match=change):
        opened(begun, documents, recall=0.99)
    assert begun.read_bytes() == before


@pytest.mark.filterwarnings("ignore:.*support a recall")
def test_a_changed_model_is_noticed_and_never_mixed_in(tmp_path):
    model, path = tmp_path / "own.model", tmp_path / "own.db"
    charchunk.load("genes-hmm").save(model)
    opened(path, model=str(model), recall=0.8).close()
    charchunk.calibrate(charchunk.load("genes-hmm"), charchunk.read(LABELLED)).save(model)
    before = path.read_bytes()
    for wanted in ({"model": str(model)}, {"model": None, "recall": 0.99}):
        with pytest.raises(CharchunkError, match="has changed since"):
            opened(path, **wanted)
    with pytest.warns(CharchunkWarning, match="stored candidates"):
        opened(path, model=None).close()
    assert path.read_bytes() == before


def test_a_start_that_fails_leaves_no_file(tmp_path):
    def interrupted():
        yield from DOCUMENTS
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        opened(tmp_path / "new.db", interrupted())
    with pytest.raises(CharchunkError, match="no documents"):
        opened(tmp_path / "new.db", [])
    assert list(tmp_path.iterdir()) == []


def test_text_that_sqlite_cannot_hold_keeps_its_offsets(tmp_path):
    documents = [Document("odd", "\ud800\0 The BRCA1 gene."), Document("blank", " ")]
    opened(tmp_path / "odd.db", documents).close()
    with opened(tmp_path / "odd.db", documents) as database:
        detail = Review(database).call("view")["detail"]
    best = detail["site"]["members"][0]
    assert detail["text"][best["start"] : best["end"]] == best["text"]
    assert "BRCA1" in best["text"]


@pytest.mark.parametrize("kind", ["text", "sqlite", "newer", "cut short"])
def test_a_file_that_is_not_ours_gets_a_message_and_is_left_alone(begun, kind, capsys):
    path = begun if kind in ("newer", "cut short") else begun.with_name("other.db")
    if kind == "text":
        path.write_text("My notes")
    elif kind == "cut short":
        path.write_bytes(path.read_bytes()[:9000])
    else:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(
                "PRAGMA user_version = 2" if kind == "newer" else "CREATE TABLE t(a)"
            )
    before = path.read_bytes()
    assert run(["review", str(ABSTRACTS), "--db", str(path), "--no-browser"]) == 1
    cause = {"newer": "upgrade charchunk", "cut short": "damaged"}.get(
        kind, "not a charchunk review"
    )
    assert cause in capsys.readouterr().err
    assert path.read_bytes() == before


def test_a_busy_port_gets_a_message_before_any_work(tmp_path, capsys):
    with listen(0) as taken:
        port = str(taken.getsockname()[1])
        assert run(["review", str(ABSTRACTS), "--db", str(tmp_path / "a.db"), "--port", port]) == 1
    assert f"port {port} is in use" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_full_disk_changes_nothing_and_the_review_goes_on_after(make_review):
    review = make_review(PAIR)
    review.database.run("PRAGMA max_page_count = 1")
    step = {"status": "accepted", "above": 0, "note": "long " * 400}
    with pytest.raises(StoreError, match="the disk is full"):
        review.bulk(**step)
    assert review.texts(status="accepted") == []
    review.database.run("PRAGMA max_page_count = 10000")
    review.bulk(**step)
    assert len(review.texts(status="accepted")) == 3


def test_a_database_that_has_been_moved_takes_no_more_decisions(make_review):
    review = make_review(PAIR)
    try:
        review.path.rename(review.path.with_name("moved.db"))
    except PermissionError:
        pytest.skip("this system does not let an open file move")
    with pytest.raises(StoreError, match="moved, replaced or deleted"):
        review.decide("p53", "accepted")


def test_killing_the_server_loses_no_acknowledged_decision(tmp_path, start_server):
    path = tmp_path / "killed.db"
    server = start_server(ABSTRACTS, "--db", path, "--model", "genes-hmm")
    acknowledged, enough = [], threading.Event()

    def work():
        with suppress(OSError, HTTPException):
            while True:
                detail = server.call("view", move="unseen")["detail"]
                leader = detail["site"]["leader"]
                server.call(
                    "decide", candidate=leader, status="accepted", revision=detail["revision"]
                )
                acknowledged.append(leader)
                if len(acknowledged) == 40:
                    enough.set()
        enough.set()

    worker = threading.Thread(target=work)
    worker.start()
    enough.wait(120)
    server.kill()
    worker.join()
    assert len(acknowledged) >= 40
    with Database(path) as database:
        assert database.value("PRAGMA integrity_check") == "ok"
        kept = {
            row[0] for row in database.run("SELECT leader FROM sites WHERE status = 'accepted'")
        }
    assert set(acknowledged) <= kept and len(kept) <= len(acknowledged) + 1


def test_the_database_of_a_folder_lies_beside_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("charchunk.review.server.Server.run", lambda server: server._server.close())
    folder = tmp_path / "papers"
    folder.mkdir()
    for name in ("a.txt", "b.txt"):
        (folder / name).write_text("BRCA1 binds p53.")
    for outcome in ("Started", "Resumed"):
        assert run(["review", str(folder), "--model", "genes-hmm", "--no-browser"]) == 0
        assert f"{outcome} {tmp_path.resolve() / 'papers.review.db'}" in capsys.readouterr().err


def test_the_main_file_alone_holds_every_decision(make_review, tmp_path):
    review = make_review(PAIR)
    review.decide("p53", "accepted")
    with Database(shutil.copy(review.path, tmp_path / "copy.db")) as copy:
        assert Review(copy).texts(status="accepted") == ["p53"]


def test_a_review_of_format_1_opens_whole(tmp_path, make_review):
    """The fixture stands for users' files. If this fails, migrate them; do not make it again."""
    path = shutil.copy(FIXTURES / "review-format-1.sqlite", tmp_path)
    export(path, tmp_path / "all.tsv", "tsv", "all")
    expected = (FIXTURES / "review-format-1.tsv").read_text("utf-8")
    assert (tmp_path / "all.tsv").read_text("utf-8") == expected
    with Database(path) as database:
        schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
        assert database.records(schema) == make_review(PAIR).database.records(schema)
        review = Review(database)
        assert review.call("about")["documents"] == 2
        progress = review.progress()
        counts = {"unseen": 1, "accepted": 5, "rejected": 2, "unsure": 1, "bulk": 3}
        assert (progress["counts"], progress["finished"]) == (counts, 1)
        assert progress["estimate"]["reach"] == pytest.approx(0.99)
        assert review.texts(symbols="TNFalpha") == ["TNF-α"]
        assert review.call("view", **review.naming("p53"))["detail"]["sentence"] == (31, 67)
        while review.progress()["last_step"]:
            review.undo()
        assert review.rows() == make_review(PAIR, SECOND).rows()
        assert review.progress()["counts"] == {**dict.fromkeys(counts, 0), "unseen": 7}
