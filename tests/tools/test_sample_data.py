from collections import Counter

from tools import corpora
from tools.bootstrap import ROOT


def test_labels_match_their_text_and_the_stated_counts():
    records = (ROOT / "data" / "labelled.pubtator").read_text("utf-8").strip().split("\n\n")
    types = Counter()
    for record in records:
        title, abstract, *rows = record.split("\n")
        text = f"{title.split('|')[2]} {abstract.split('|')[2]}"
        for identifier, start, end, name, kind, _ in (row.split("\t") for row in rows):
            assert identifier.startswith("invented-")
            assert text[int(start) : int(end)] == name
            types[kind] += 1
    stated = f"{types['Gene']} `Gene` and {types['Disease']} `Disease` mentions"
    assert stated in (ROOT / "data" / "README.md").read_text("utf-8")


def test_the_listed_hashes_are_those_of_the_public_corpora(shared):
    files = corpora.listed_files()
    assert {entry.file.split("/")[0] for entry in files} == {
        "bc2gm",
        "ncbi",
        "collins",
        "genia-pos",
    }
    corpora.check(files, shared / "corpora")
