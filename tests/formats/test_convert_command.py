import json

import pytest
from format_samples import EXPECTED, FILES, pairs, save

from charchunk.cli.main import run
from charchunk.formats import read


def test_convert_shows_what_was_read(tmp_path, capsys):
    assert run(["convert", str(save(tmp_path, FILES["medline"]))]) == 0
    out, err = capsys.readouterr()
    assert [(row["id"], row["text"]) for row in map(json.loads, out.splitlines())] == EXPECTED
    assert err == "Read 3 documents (MEDLINE).\n1 record without an abstract.\n"


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("a.XML", "BioC XML"),
        ("a.json", "BioC JSON"),
        ("a.pubtator", "PubTator"),
        ("a.csv", "CSV"),
        ("a.xlsx", "Excel"),
    ],
)
def test_the_extension_picks_the_format(tmp_path, name, format):
    assert run(["convert", str(save(tmp_path, FILES["ris"])), "-o", str(tmp_path / name)]) == 0
    assert pairs(reading := read(tmp_path / name)) == EXPECTED
    assert format in reading.summary()[0]


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        (["-o", "input.txt"], 2, "also an input"),
        (["-o", "out.xls"], 2, "cannot write .xls"),
        (["--format", "brat"], 2, "name a folder"),
        (["--encoding", "klingon"], 2, "unknown encoding"),
        (["-o", "absent/out.jsonl"], 1, "cannot write"),
        (["-o", "out.jsonl"], 1, "input.txt, line 2"),
        (["--skip-bad"], 0, "input.txt, line 2"),
    ],
)
def test_errors_are_clear_and_leave_nothing(tmp_path, monkeypatch, capsys, flags, status, said):
    monkeypatch.chdir(tmp_path)
    path = save(tmp_path, '{"text": "p53"}\n{"text\n')
    assert run(["convert", "input.txt", *flags]) == status
    assert said in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]
