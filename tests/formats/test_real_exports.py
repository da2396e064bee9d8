"""Files as PubMed and other services really write them."""

import re

import pytest
from format_samples import pairs, quietly, quoted

from charchunk.formats import read

RECORDS = {
    "exports/pubmed-text/old-layout.txt": 150,
    "exports/pubmed-text/new-layout.txt": 10,
    "exports/medline/named-as.ris": 50,
    "exports/medline/old-layout.txt": 4,
    "exports/pubmed-xml/update.xml.gz": 604,
    "exports/pubmed-xml/markup.xml": 1,
    "exports/pubmed-xml/book.xml": 1,
    "exports/jats/pone.0046493.nxml": 1,
    "exports/ris/cinahl.ris": 9,
    "exports/ris/ovid.ris": 4,
    "exports/tables/pubmed.csv": 10,
    "exports/tables/embase.csv": 10,
    "exports/tables/embase.xlsx": 10,
    "corpora/bc2gm/test/test.in": 5000,
    "corpora/ncbi/GNormPlus_Train.PubTator": 432,
    "corpora/collins/gene.key": 509,
    "corpora/speed/abstracts.txt.gz": 23_672,
}


@pytest.mark.parametrize("name", RECORDS)
def test_record_counts(shared, name):
    documents = quietly(reading := read(shared / name))
    assert len(documents) == RECORDS[name]
    assert all(document.text for document in documents)
    assert ("1 PMID listed as deleted" in str(reading.summary())) == name.endswith("update.xml.gz")


def test_a_workbook_and_its_csv_agree(shared):
    tables = shared / "exports" / "tables"
    assert pairs(read(tables / "embase.xlsx")) == pairs(read(tables / "embase.csv"))


@pytest.mark.parametrize(
    ("name", "total", "discontinuous"),
    [
        ("bioc/pubtator3.json", 37, 0),
        ("bioc/byte-offsets.xml", 40, 4),
        ("bioc/discontinuous.xml", 9, 2),
        ("brat/PMID-20184394.ann", 52, 0),
    ],
)
def test_each_annotation_equals_its_slice(shared, name, total, discontinuous):
    path = shared / "exports" / name
    (document,) = reading = read(path)
    stated = re.findall(
        r'(?m)"text": "(.*)",\s*"locations"|/>\s*<text>(.*)</text>\s*</annotation>|^T.*\t(.*)',
        path.read_text(encoding="utf-8"),
    )
    whole = [text for text in map("".join, stated) if "..." not in text]
    assert (len(stated), len(whole)) == (total, total - discontinuous)
    assert sorted(text for text, _ in quoted(document)) == sorted(whole)
    assert (f"{discontinuous} discontinuous" in reading.summary()[-1]) == bool(discontinuous)


@pytest.mark.parametrize("layout", ["old", "new"])
def test_pubmed_text_keeps_exactly_the_titles_and_abstracts(shared, layout):
    """The judge goes by position and by openings listed from these two files."""
    path = shared / "exports" / "pubmed-text" / f"{layout}-layout.txt"
    others = (
        *("Author information", "Collaborators:", "Comment in", "Erratum for", "Conflict of"),
        *("Copyright", "©", "This article is protected", "Thieme Medical"),
    )
    records = re.split(r"\n\n\n(?=\d{1,3}\. )", path.read_text(encoding="utf-8").strip())
    for record, document in zip(records, read(path), strict=True):
        assert f"PMID: {document.id}" in record
        record = re.sub(r"(?m)^(DOI|PMCID|PMID): .*", "", record)
        paragraphs = [" ".join(part.split()) for part in record.split("\n\n") if part.strip()]
        _, title, _, *rest = (text for text in paragraphs if not text.startswith("[Article in"))
        prose = [text.removeprefix("Publisher: ") for text in rest if not text.startswith(others)]
        assert document.text.split() == " ".join([title, *prose]).split()
