import csv

import openpyxl
import pytest
from review_support import PAIR, SECOND

import charchunk
from charchunk.cli.main import run
from charchunk.text.document import Document


@pytest.fixture
def review(make_review):
    review = make_review(PAIR, SECOND, (Document("bare", "Nothing here."), {}))
    review.bulk(status="accepted", above=0.95)
    review.decide("BRCA1", "accepted")
    review.decide("BRCA2", "accepted")
    review.decide("cells", "rejected")
    review.call("note", note="=1+1", **review.naming("cells"))
    review.add("MDM2")
    review.decide("effect", "unsure", 1)
    return review


def exported(review, name, *flags):
    path = review.path.with_name(name)
    assert run(["export", str(review.path), "-o", str(path), *flags]) == 0
    return path


def labels(document):
    return {(document.text[m.start : m.end], m.type, m.probability) for m in document.mentions}


def test_a_table_has_every_site_with_its_score_and_status(review):
    with exported(review, "out.tsv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert [(r["text"], r["probability"], r["status"], r["decided"]) for r in rows] == [
        ("MDM2", "", "accepted", "added"),
        ("TNF-α", "0.99", "accepted", "bulk"),
        ("p53", "0.95", "accepted", "bulk"),
        ("p53", "0.9", "unseen", ""),
        ("p53 protein", "0.5", "unseen", ""),
        ("BRCA1", "0.3", "accepted", "singly"),
        ("BRCA2", "0.2", "accepted", "singly"),
        ("cells", "0.01", "rejected", "singly"),
        ("effect", "0.001", "unsure", "singly"),
    ]
    assert rows[5]["alternatives"] == "8-19:0.6"


def test_a_workbook_keeps_notes_as_text_and_links_only_pmids(review):
    header, *rows = openpyxl.load_workbook(exported(review, "out.xlsx")).active.iter_rows()
    cells = [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]
    (note,) = (row["note"] for row in cells if row["status"].value == "rejected")
    assert (note.value, note.data_type) == ("=1+1", "s")
    assert {row["doc_id"].value for row in cells if row["doc_id"].hyperlink} == {"11111111"}


@pytest.mark.parametrize("name", ["out.pubtator", "out.xml", "out.json"])
def test_documents_tell_unseen_from_rejected(review, name):
    first, second, bare = charchunk.read(exported(review, name))
    assert first.text == PAIR[0].text and not bare.mentions
    assert {("cells", "Gene_rejected", 0.01), ("MDM2", "Gene", None)} < labels(first)
    assert {("p53", "Gene_unseen", 0.9), ("effect", "Gene_unsure", 0.001)} < labels(second)


def test_accepted_mentions_come_alone(review):
    documents = list(charchunk.read(exported(review, "out.pubtator", "--accepted")))
    assert labels(documents[1]) == {("TNF-α", "Gene", 0.99)}


def test_a_corpus_has_only_finished_documents_and_says_what_it_left_out(review, capsys):
    (document,) = charchunk.read(exported(review, "out.pubtator", "--corpus"))
    assert {text for text, _, _ in labels(document)} == {"BRCA1", "BRCA2", "p53", "MDM2"}
    said = capsys.readouterr().err
    assert "1 document with unseen or unsure sites" in said
    assert "1 document with no candidates" in said


def test_an_empty_selection_still_has_its_header(make_review):
    path = exported(make_review(PAIR), "out.tsv", "--accepted")
    assert path.read_text().splitlines()[0].startswith("rank\tdoc_id")


def test_mistakes_get_messages_and_write_nothing(make_review, tmp_path, capsys):
    path, out = str(make_review(PAIR).path), str(tmp_path / "out.pubtator")
    for arguments, status, message in [
        ([path, "-o", path], 2, "is the review itself"),
        ([path, "--corpus", "-o", out], 1, "no document is fully reviewed"),
        ([path, "--corpus", "--format", "tsv"], 2, "pubtator"),
        ([str(tmp_path / "out.db")], 1, "no such review database"),
    ]:
        assert run(["export", *arguments]) == status
        assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("out.*"))
