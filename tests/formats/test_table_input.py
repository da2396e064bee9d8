"""CSV, TSV, workbooks and JSON Lines."""

import csv
import io
import json
import random

import pytest
from format_samples import EXPECTED, ROWS, pairs, quoted, save, table, texts, workbook

from charchunk.errors import CharchunkWarning, InputError
from charchunk.formats import read

HEADERS = [("pmid", "TITLE", "abstract"), ("Medline PMID", " Article Title ", "Abstract Note")]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    "preamble", ["", "My search\n\n", "QUERY{0}p53{0}\n{0}{0}\n", "Title{0}Mine\n"]
)
def test_separators_headers_and_preambles(tmp_path, separator, header, preamble):
    content = preamble.format(separator) + table(separator, header) + f"\n{separator * 2}\n"
    assert pairs(read(save(tmp_path, content))) == EXPECTED


@pytest.mark.parametrize("separator", ",\t")
def test_cells_agree_with_the_standard_library(tmp_path, separator):
    rng = random.Random(4)
    cells = ["x" + "".join(rng.choices('a ,;"\t\n', k=rng.randrange(8))) + "y" for _ in range(300)]
    cells += ['"', '""', '"a" b', "p53 " * 50_000 + "\nend"]
    stream = io.StringIO()
    rows = [("text", "id"), *((cell, f"d{index}") for index, cell in enumerate(cells))]
    csv.writer(stream, delimiter=separator).writerows(rows)
    expected = [cell.replace("\n", " ").replace("\t", " ") for cell in cells]
    assert texts(tmp_path, stream.getvalue()) == expected


def test_a_quotation_in_unquoted_tsv_swallows_nothing(tmp_path):
    cells = ['"Hot" p53', '"Unclosed', 'the 5" end', '"Again', "Last."]
    content = "id\ttext\n" + "".join(f"{index}\t{cell}\n" for index, cell in enumerate(cells))
    assert texts(tmp_path, content) == cells


def test_titles_alone_are_read_with_a_warning(tmp_path):
    with pytest.warns(CharchunkWarning, match="only titles"):
        assert texts(tmp_path, 'PMID,Title,Authors\n"1","On p53","Abl A"\n') == ["On p53"]


def test_flags_choose_columns(tmp_path):
    path = save(tmp_path, "ref,notes,more\nr1,On p53.,And Abl.\n", "table.csv")
    with pytest.raises(InputError, match="ref, notes, more; name one with --text-column"):
        list(read(path))
    assert pairs(read(path, id_column="REF", text_columns=["more", "notes"])) == [
        ("r1", "And Abl. On p53.")
    ]
    with pytest.raises(InputError, match="named absent"):
        list(read(path, text_columns=["absent"]))


def test_a_missing_pmid_gives_way_to_another_id(tmp_path):
    content = "DOI,PMID,Abstract\nd1,12.0,A.\nd2,,B.\n,,C.\n"
    assert pairs(read(save(tmp_path, content))) == [("12", "A."), ("d2", "B."), ("3", "C.")]


def test_one_column_keeps_its_commas(tmp_path):
    assert texts(tmp_path, 'abstract\nA, B.\n"C, D."\n', "one.csv") == ["A, B.", "C, D."]


@pytest.mark.parametrize("row", ["2,T,A,surplus", '2,T,"never closed', "the rest of a broken line"])
def test_a_bad_row(tmp_path, row):
    path = save(tmp_path, f"id,title,abstract\n1,T,A\n{row}\n3,T,A\n")
    with pytest.raises(InputError, match="line 3"):
        list(read(path))
    assert [document.id for document in read(path, skip_bad=True)] == ["1", "3"]


def test_workbook_sheets_preambles_and_numbers(tmp_path):
    first = [["My search"], [], HEADERS[0], (int(ROWS[0][0]), *ROWS[0][1:]), []]
    content = workbook(first, [["Notes", "x"]], [HEADERS[1], *ROWS[1:]])
    with pytest.warns(CharchunkWarning, match="sheet Sheet1 is not read"):
        assert pairs(read(save(tmp_path, content))) == EXPECTED
    with pytest.raises(InputError, match="--text-column"):
        texts(tmp_path, workbook([["a", "b"]]))
    with pytest.raises(InputError, match="cut short"):
        texts(tmp_path, content[:-300])


def test_json_arrays_and_other_tools_spans(tmp_path):
    records = [
        {"text": " p53\nbinds", "spans": [{"start": 1, "end": 4, "label": "G"}]},
        {"Title": "On", "Abstract": "p53", "label": [[3, 6, "G"]]},
    ]
    for content in (json.dumps(records, indent=1), "\n".join(map(json.dumps, records))):
        assert [quoted(document) for document in read(save(tmp_path, content))] == [
            [("p53", "G")]
        ] * 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"text": "a"', "JSON"),
        ("[1]", "object"),
        ('{"words": "a"}', "--text-column"),
        ('{"text": {"a": 1}}', "must be text"),
        ('{"text": "a", "mentions": [{"start": "0", "end": 1}]}', "whole numbers"),
        ('{"text": ' + "[" * 100_000, "nested"),
    ],
    ids=range(6),
)
def test_a_bad_json_line(tmp_path, line, cause):
    path = save(tmp_path, f'{{"text": "A."}}\n{line}\n{{"text": "C."}}\n')
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        list(read(path))
    assert [document.text for document in read(path, skip_bad=True)] == ["A.", "C."]
