"""What other databases and people's own scripts write."""

import json

import pytest
from format_samples import FILES, pairs, quoted, save, texts

from charchunk.errors import CharchunkWarning, InputError
from charchunk.formats import read
from charchunk.formats.markup import without_markup

PAPERS = [{"pmid": "7", "title": "On p53.", "abstractText": "It acts."}]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("TI\tID\tAB\tPM\tUT\nOn p53.\tCANCER\tIt acts.\t\tWOS:1\t\n", "WOS:1"),
        ("Article Title,Abstract,UT (Unique WOS ID)\nOn p53.,It acts.,WOS:1\n", "WOS:1"),
        ("EXTERNAL_ID,PMCID,TITLE,ABSTRACT\n31000001,PMC1,On p53.,It acts.\n", "31000001"),
        ('"","pmid","doi","title","abstract"\n"1",NA,"10.1/a","On p53.","It acts."\n', "10.1/a"),
        ('"pmid"\t"title"\t"abstract"\n"1"\t7\t"On p53."\t"It acts."\n', "7"),
        ("id,title,abstract\na,On p53. It acts.,[No abstract available]\n", "a"),
        ("id,title,abstract\na,On <i>p53</i>.,<p>It acts.</p>\n", "a"),
        (
            "TY  - JOUR\nTI  - On <i>p53</i>.\nAB  - <h4>It</h4>acts.\nDO  - 10.1/a\n"
            "UR  - http://europepmc.org/abstract/MED/7\nER  - \n",
            "7",
        ),
        (json.dumps({"hitCount": 1, "resultList": {"result": PAPERS}}), "7"),
        (json.dumps({"total": 1, "data": PAPERS}, indent=1), "7"),
        (json.dumps(["On p53. It acts."], indent=1), "1"),
    ],
)
def test_the_id_and_text_are_found(tmp_path, content, expected):
    assert pairs(read(save(tmp_path, content))) == [(expected, "On p53. It acts.")]


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("p27<sup>Kip1</sup> and CO<inf>2</inf>", "p27Kip1 and CO2"),
        ('<jats:sec id="a"><jats:title>Aim</jats:title> <jats:p>Abl</jats:p>', "Aim Abl"),
        ("TNF-&alpha; &#946; p&lt;0.05 &lt;i&gt;", "TNF-α β p<0.05 <i>"),
        ("<i>x</i> if a<b and c>d, or <RAS>", "x if a<b and c>d, or <RAS>"),
        ("Wnt&notch; R&D; a<b>c", "Wnt&notch; R&D; a<b>c"),
    ],
)
def test_only_markup_is_removed(marked, plain):
    assert without_markup(marked) == plain


@pytest.mark.parametrize("cell", ["31,000,001", "31.000.001", "31\xa0000\xa0001", "3.1000001E+07"])
def test_a_pmid_shown_as_a_number_is_restored(tmp_path, cell):
    assert pairs(read(save(tmp_path, f"pmid\ttext\n{cell}\tAbl\n"))) == [("31000001", "Abl")]


def test_a_rounded_pmid_gets_a_warning(tmp_path):
    with pytest.warns(CharchunkWarning, match="lost digits"):
        assert pairs(read(save(tmp_path, "pmid,text\n3.1E+07,Abl\n"))) == [("3.1E+07", "Abl")]


@pytest.mark.parametrize("format", ["medline", "ris"])
@pytest.mark.parametrize("typeset", ["\xa0\xa0-\xa0", "  – "])
def test_tags_pasted_from_a_page_are_tags(tmp_path, format, typeset):
    plain = FILES[format].decode()
    assert texts(tmp_path, plain.replace("  - ", typeset)) == texts(tmp_path, plain)


def test_a_note_after_the_tag_is_not_a_type(tmp_path):
    [document] = read(save(tmp_path, "-DOCSTART-\n\nAbl\tB-Gene\tseen\nacts\tO\tseen\n"))
    assert quoted(document) == [("Abl", "Gene")]


def test_a_text_column_is_read_as_it_stands(tmp_path):
    assert texts(tmp_path, "id,text\na,NA\nb,<i>Abl</i>\n") == ["NA", "<i>Abl</i>"]


def test_a_record_is_not_taken_for_a_wrapper(tmp_path):
    assert texts(tmp_path, json.dumps({"text": "Abl", "data": PAPERS})) == ["Abl"]
    with pytest.raises(InputError, match="--text-column"):
        texts(tmp_path, json.dumps({"note": "Abl acts", "spans": [{"text": "Abl"}]}))


def test_ids_may_have_spaces_but_titles_are_not_ids(tmp_path):
    path = save(tmp_path, "Li et al. 2020a\tAbl acts.\nPMID: 7\tSo does p53.\n")
    assert pairs(read(path)) == [("Li et al. 2020a", "Abl acts."), ("PMID: 7", "So does p53.")]
    titled = ["Role of interleukin 6\tIt acts.", "On p53\tIt acts too."]
    for lines in titled, titled[:1]:
        assert texts(tmp_path, "\n".join(lines)) == lines


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("FN Clarivate Analytics Web of Science\nVR 1.0\nPT J\nTI On p53\nER\n", "Web of Science"),
        ("%0 Journal Article\n%T On p53\n", "EndNote"),
        ("Scopus\nEXPORT DATE: 1 May 2024\n\nLi A.\nOn p53\n", "Scopus"),
        ("1: Li A. On p53. Cell. 2019\nJan 1;2:3. PMID: 31000001; PMCID: PMC1.\n", "Summary"),
        ("31000001\r\n31000002\r\n", "list of PMIDs"),
        ("31000001\n" * 500, "list of PMIDs"),
    ],
)
def test_exports_that_are_not_prose_are_refused_by_name(tmp_path, content, kind):
    with pytest.raises(InputError, match=kind):
        texts(tmp_path, content)
    assert texts(tmp_path, content, format="text")


def test_the_advice_on_missing_abstracts_fits_the_file(tmp_path):
    for header, advice in ("NIHMS ID", "PubMed's CSV"), ("Notes", "--text-column"):
        with pytest.warns(CharchunkWarning, match=advice):
            texts(tmp_path, f"PMID,Title,{header}\n7,On p53,\n")


def test_a_folder_with_stray_files(tmp_path):
    for name, content in ("a.txt", "Abl"), ("a.txt~", "Ab"), ("b.pdf", "%PDF-1.4"):
        save(tmp_path, content, name)
    with pytest.raises(InputError, match=r"b\.pdf: .*--skip-bad"):
        list(read(tmp_path))
    assert [document.text for document in read(tmp_path, skip_bad=True)] == ["Abl"]
