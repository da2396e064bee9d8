"""Ranked lists as other programs read them."""

import csv
import json
import math
import random

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from charchunk.errors import CharchunkWarning, InputError
from charchunk.formats import TABLE_FORMATS, limits, write_table
from charchunk.formats.arrow import to_arrow
from charchunk.table import take
from charchunk.text.strings import Strings

AWKWARD = [
    "SEPT2",
    "=1+1",
    "+/-",
    "-",
    "@x",
    " =a",
    '"q',
    'a"b',
    "a\tb",
    "a\r\nb",
    "a,b;",
    "\\",
    "α𝛼€",
    "a\u2028b",
    "_x0041_",
    "<&>",
]


def table(texts=AWKWARD):
    return {
        "rank": np.arange(len(texts)),
        "doc_id": Strings.of([("90000001", "17")[index % 2] for index in range(len(texts))]),
        "text": Strings.of(texts),
        "probability": 0.5 ** np.arange(len(texts)),
    }


def written(folder, blocks, format, **options):
    write_table(blocks, path := folder / f"out.{format}", format, **options)
    return path


def cells(path, separator):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream, delimiter=separator))


def test_numbers_print_as_python_prints_them(tmp_path):
    rng = np.random.default_rng(0)
    special = [0, 1, 0.99995, 0.9999999996, 1e-4, 9.9999999999e-5, 5e-324, 1.7e308, -2.5, math.inf]
    floats = np.concatenate(
        [
            special,
            10.0 ** np.arange(-320, 300),
            rng.random(9000),
            10 ** rng.uniform(-320, 12, 30_000),
        ]
    )
    integers = rng.integers(-(2**63), 2**63, len(floats)) >> rng.integers(0, 64, len(floats))
    integers[:2] = -(2**63), 2**63 - 1
    found = cells(written(tmp_path, [{"n": integers, "x": floats}], "tsv"), "\t")
    assert found[1:] == [[str(n), f"{x:.9g}"] for n, x in zip(integers, floats, strict=True)]


def test_tsv_rows_never_break(tmp_path):
    path = written(tmp_path, [table()], "tsv")
    expected = [text.translate(dict.fromkeys(map(ord, "\t\r\n\u2028"), " ")) for text in AWKWARD]
    assert [row[2] for row in cells(path, "\t")[1:]] == expected
    assert pd.read_csv(path, sep="\t")["text"].tolist() == expected
    assert pl.read_csv(path, separator="\t")["text"].to_list() == expected
    assert {line.count("\t") for line in path.read_text(encoding="utf-8").splitlines()} == {3}


def test_csv_guards_against_formulas(tmp_path):
    expected = [f"'{text}" if text.strip()[0] in "=+-@" else text for text in AWKWARD]
    assert [row[2] for row in cells(written(tmp_path, [table()], "csv"), ",")[1:]] == expected


def test_json_lines_and_arrow_keep_any_text(tmp_path):
    rng = random.Random(0)
    codes = [*range(130), 0x85, 0x7FF, 0x800, 0x2029, 0xFFFF, 0x10000, 0x10FFFF]
    texts = ["".join(map(chr, rng.choices(codes, k=rng.randrange(6)))) for _ in range(500)]
    texts.append("\1" * 400_000)
    blocks = [table(texts), table(["\ud800"])]
    lines = written(tmp_path, blocks, "jsonl").read_text(encoding="utf-8").splitlines()
    assert [json.loads(line)["text"] for line in lines] == [*texts, "\ufffd"]
    assert to_arrow(blocks)["text"].to_pylist() == [*texts, "\ufffd"]
    assert pl.read_parquet(written(tmp_path, blocks, "parquet"))["text"].to_list() == [
        *texts,
        "\ufffd",
    ]


READERS = {
    "tsv": lambda path: pd.read_csv(path, sep="\t"),
    "csv": pd.read_csv,
    "jsonl": lambda path: pd.read_json(path, lines=True),
    "parquet": pd.read_parquet,
    "xlsx": pd.read_excel,
}


@pytest.mark.parametrize("format", TABLE_FORMATS)
def test_empty_blocks_missing_values_and_threads(tmp_path, format):
    block = table(["a", "b", "c"]) | {"recall": np.array([0.5, math.nan, 1.0])}
    empty = take(block, slice(0))
    blocks = [empty, block, empty, take(block, slice(None, None, -1))]
    found = READERS[format](written(tmp_path, blocks, format, jobs=2))
    assert "".join(found["text"]) == "abccba"
    assert found["recall"].isna().tolist() == [False, True, False] * 2
    nothing = READERS[format](written(tmp_path, [empty], format))
    assert (len(nothing), list(nothing)) == (0, [] if format == "jsonl" else list(block))


@pytest.mark.parametrize("format", TABLE_FORMATS)
def test_a_failure_leaves_no_table(tmp_path, format):
    def failing():
        yield table()
        raise InputError("in", "bad")

    with pytest.raises(InputError):
        written(tmp_path, failing(), format)
    assert not list(tmp_path.iterdir())


def test_workbook_text_is_text_with_a_frozen_header_and_links(tmp_path):
    sheet = openpyxl.load_workbook(written(tmp_path, [table()], "xlsx")).active
    assert sheet.freeze_panes == "A2"
    column = sheet["C"][1:]
    assert [openpyxl.utils.escape.unescape(cell.value) for cell in column] == AWKWARD
    assert {(cell.data_type, cell.number_format) for cell in column} == {("s", "@")}
    assert sheet["B2"].hyperlink.target == "https://pubmed.ncbi.nlm.nih.gov/90000001/"
    assert sheet["B3"].hyperlink is None
    assert sheet["D3"].value == 0.5


def test_a_workbook_goes_on_to_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 3)
    with pytest.warns(CharchunkWarning, match="2 sheets"):
        book = openpyxl.load_workbook(written(tmp_path, [table(list("abcd"))], "xlsx"))
    assert [[cell.value for cell in sheet["C"]] for sheet in book] == [
        ["text", "a", "b"],
        ["text", "c", "d"],
    ]


def test_a_cell_too_long_for_excel(tmp_path):
    with pytest.warns(CharchunkWarning, match="1 cell cut"):
        path = written(tmp_path, [table(["𝛼" * 20_000])], "xlsx")
    assert openpyxl.load_workbook(path).active["C2"].value == "𝛼" * 16_383
