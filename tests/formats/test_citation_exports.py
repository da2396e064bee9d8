"""PubMed's abstract text, MEDLINE and RIS."""

import pytest
from format_samples import EXPECTED, TEXT_FILES, pairs, save, texts

from charchunk.errors import CharchunkWarning, InputError
from charchunk.formats import read

CITATION = "1. J Invent Res. 2020 Jan;1(1):1-9. doi: 10.0000/jir.1. Epub\n2019 Dec 1."
AUTHORS = "Abl A(1), Myc B(#)(2)."
ADDRESSES = "Author information: \n(1)SRC Unit, Example University."


def record(*paragraphs, ending="PMID: 7"):
    return "\n\n".join([CITATION, "A title.", *paragraphs, ending]) + "\n"


@pytest.mark.parametrize(
    "front",
    [
        [],
        [AUTHORS, ADDRESSES],
        ["Abl A."],
        ["de la Ras JM, O'Fos K Jr, Müller É; RET Study Group."],
        ["International KRAS Consortium."],
        ["[No authors listed]"],
        ["[Article in German; Abstract available in German from the publisher]", AUTHORS],
        [AUTHORS, "Collaborators: Kit A, Met\nB.", ADDRESSES],
        [
            AUTHORS,
            ADDRESSES,
            "Comment in\n    Lancet. 2021;3:8.",
            "Erratum for\n    Cell. 2020;1:2.",
        ],
        [AUTHORS, "Retraction in\n    Cell. 2022;1:2."],
        ["Abl A, Myc B.", "Department of Genetics, Example University, USA. abl@example.org"],
    ],
)
def test_only_title_and_abstract_are_searched(tmp_path, front):
    back = ["Copyright © 2020 ABL Press.", "DOI: 10.0000/jir.1\nPMCID: PMC1\nPMID: 7"]
    conflict = "Conflict of interest statement: AB is paid by MET Inc."
    content = record(*front, "We made\nIL-6.", *back, ending=conflict)
    assert pairs(read(save(tmp_path, content))) == [("7", "A title. We made IL-6.")]
    assert texts(tmp_path, record(*front)) == ["A title."]


@pytest.mark.parametrize(
    "prose",
    [
        "Mutations in BRCA.",
        "Vitamin D, a hormone, binds VDR.",
        "Comment on the role of p53 is overdue.",
        "Copyright law does not cover the p53 sequence.",
        "Publishing the sequence of BRCA1 took a year.",
        "At the University Hospital, we measured ferritin in all patients.",
        "(1) Background: p53 is common.",
        "Both p53(1), and MDM2(2), are known to bind in cells.",
        "It was so until\n2017. Then p53 rose.",
        "2017. That year p53 rose.",
        "As shown before (see\nPMID: 123\nand others), p53 rose.",
        "[This corrects the article DOI: 10.0000/jir.0.].",
    ],
)
@pytest.mark.parametrize("front", [[], [AUTHORS, ADDRESSES], [AUTHORS, ADDRESSES, "First."]])
def test_prose_is_kept(tmp_path, front, prose):
    kept = " ".join(["A title.", *front[2:], prose.replace("\n", " ")])
    assert texts(tmp_path, record(*front, prose)) == [kept]


def test_gaps_hyphens_and_translations(tmp_path):
    content = record(AUTHORS, "Both IL-2- \nand NF-\nkB.\n", "More.", "Publisher: Auch p53.")
    assert texts(tmp_path, content) == ["A title. Both IL-2- and NF- kB. More. Auch p53."]


def test_identifiers_straight_after_the_abstract(tmp_path):
    content = record(AUTHORS, ending="We made p53.\nDOI: 10.0000/jir.1 \nPMID: 7 ")
    assert pairs(read(save(tmp_path, content))) == [("7", "A title. We made p53.")]


@pytest.mark.parametrize(
    "ending",
    [
        "PMID: 71",
        "PMID: 71 ",
        "PMID: 71  [Indexed for MEDLINE]",
        "PMID: 71\n\nConflict of interest statement: None.",
    ],
)
def test_the_next_export_on_the_last_line(tmp_path, ending):
    content = record("One.", ending=ending)[:-1] + record("Two.")
    assert pairs(read(save(tmp_path, content))) == [("71", "A title. One."), ("7", "A title. Two.")]


def test_books_retractions_and_a_lone_record(tmp_path):
    book = (
        f"1. ABL1 Disorders.\n\n{AUTHORS}\n\nIn: Fos A, editors. Reviews [Internet]. Exampleton: "
        f"Example Press; 1993.\n2006 Feb 15.\n\n{ADDRESSES}\n\nAbl is a kinase.\n\nPMID: 8\n"
    )
    assert texts(tmp_path, book) == ["ABL1 Disorders. Abl is a kinase."]
    plain = record(AUTHORS, "Prose.")
    assert texts(tmp_path, plain.replace("1. J", "1. RETRACTED ARTICLE\n\nJ")) == [
        "A title. Prose."
    ]
    assert texts(tmp_path, plain.removeprefix("1. ")) == ["A title. Prose."]


def test_a_first_record_with_thousands_of_authors(tmp_path):
    assert texts(tmp_path, record("Abl A(1), Myc B(1),\n" * 8000, "Prose.")) == ["A title. Prose."]


def test_a_record_without_identifiers(tmp_path):
    with pytest.warns(CharchunkWarning, match="no PMID"):
        found = texts(tmp_path, record(ending="One.") + "\n" + record("Two."))
    assert found == ["A title. One.", "A title. Two."]


@pytest.mark.parametrize(
    "format",
    ["pubmed-text", "medline", "ris", "pubmed-xml", "jats", "jsonl", "bioc-json", "bioc-xml"],
)
def test_a_file_cut_short(tmp_path, format):
    path = save(tmp_path, TEXT_FILES[format].partition("in their serum")[0])
    with pytest.raises(InputError, match=r"input.txt, line \d+: .*cut.short"):
        list(read(path))
    reading = read(path, skip_bad=True)
    assert pairs(reading) == EXPECTED[:2]
    assert "Skipped 1 bad record:" in reading.summary()


def test_medline_continuations_and_abstracts(tmp_path):
    content = (
        "\nPMID- 1\nTI  - Mice that are\n      SAMD9L-deficient.\nAB  - On \n      ERK signalling\n"
        "      \n      AB  - and more.\nAB  - Again.\nOAB - Publisher: Noch.\nAD  - SRC Unit.\n\n"
        "PMID- 2\nTI  - Bare.\nSO  - Cell.PMID- 3\nBTI - A book.\n"
    )
    reading = read(save(tmp_path, content, "named.ris"))
    assert pairs(reading) == [
        ("1", "Mice that are SAMD9L-deficient. On ERK signalling AB  - and more. Again. Noch."),
        ("2", "Bare."),
        ("3", "A book."),
    ]
    assert reading.summary() == ["Read 3 documents (MEDLINE).", "2 records without an abstract."]


def test_ris_continuations_and_lines_between_records(tmp_path):
    content = (
        "1.\nTY  - JOUR\nID  - a1\nT1  - One.\nN2  - On\nERK signalling,\n\nER - positive and\n"
        "IL - 6.\nER  -\nLink to the Ovid Full Text: http://example.org\n\n2.\n"
        "TY  - JOUR\nTI  - Two.\nAB  - A.\nAB  - B.\nN2  - A.\nID  - 5\nC2  - 77\nER  - "
        "TY  - JOUR\nTI  - Three.\nER  - \nA stray remark.\n"
    )
    reading = read(save(tmp_path, content, "named.nbib"))
    assert pairs(reading) == [
        ("a1", "One. On ERK signalling, ER - positive and IL - 6."),
        ("77", "Two. A. B."),
        ("3", "Three."),
    ]
    assert "1 line outside any record" in reading.summary()[-1]
    assert [reading.is_pmid(name) for name in ("a1", "77", "3")] == [False, True, False]
