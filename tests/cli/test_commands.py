import json
import os
import re
import signal
import subprocess
import sys

import pytest

import charchunk
from charchunk.cli.main import COMMANDS, run

HEADER = "rank\tdoc_id\tstart\tend\ttext\ttype\tprobability\trecall"
PROGRAM = [sys.executable, "-m", "charchunk"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def cli(capfd):
    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capfd.readouterr()

    return call


@pytest.fixture
def abstracts(sample_data):
    return sample_data / "abstracts.txt"


def test_the_main_job(cli, abstracts, sample_abstracts):
    status, out, err = cli("nbest", abstracts, "--recall", "0.9999")
    header, *rows = (line.split("\t") for line in out.splitlines())
    texts = {document.id: document.text for document in sample_abstracts}
    assert (status, "\t".join(header)) == (0, HEADER)
    assert all(texts[row[1]][int(row[2]) : int(row[3])] == row[4] for row in rows)
    assert len(rows) == len(charchunk.load().rank(sample_abstracts, recall=0.9999))
    for fact in ("12 documents", f"{len(rows):,} rows", "cut-off", "lower bound", "held-out"):
        assert fact in err
    assert "warning" not in err
    assert cli("nbest", abstracts, "--recall", "99.99%", "--jobs", "1")[1] == out
    assert cli("nbest", abstracts)[1] == cli("nbest", abstracts, "--recall", ".99")[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--recall", "99.99"], "write 0.9999"),
        (["--recall", "1"], "below 1"),
        (["--recall", "high"], "not a number"),
        (["--recall", "nan"], "below 1"),
        (["--min-prob", "nan"], "from 0 to 1"),
        (["--top", "0"], "--top"),
        (["--top", "5", "--recall", "0.9"], "--recall and --top"),
        (["--group", "name", "--format", "pubtator"], "cannot hold"),
        (["--colour"], "--colour"),
    ],
)
def test_bad_usage(cli, abstracts, flags, message, tmp_path):
    status, out, err = cli("nbest", abstracts, *flags, "-o", tmp_path / "out")
    assert (status, out) == (2, "")
    assert message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("content", [None, b"\0\1\2\xff" * 100])
@pytest.mark.parametrize("command", ["nbest", "tag", "train", "calibrate"])
def test_bad_input_leaves_the_old_output(cli, command, content, sample_data, tmp_path):
    bad, out = tmp_path / "bad.txt", tmp_path / "out.tsv"
    out.write_text("old")
    if content:
        bad.write_bytes(content)
    status, _, err = cli(command, sample_data / "labelled.pubtator", bad, "-o", out)
    assert (status, out.read_text()) == (1, "old")
    assert err.splitlines()[-1].startswith(f"error: {bad}")
    assert {path.name for path in tmp_path.iterdir()} <= {"bad.txt", "out.tsv"}


def test_an_empty_file_gives_an_empty_list_and_a_note(cli, tmp_path):
    (tmp_path / "empty.txt").touch()
    status, out, err = cli("nbest", tmp_path / "empty.txt")
    assert (status, out) == (0, HEADER + "\n")
    assert "empty" in err


def test_annotation_output_keeps_documents_without_mentions(cli, tmp_path):
    (tmp_path / "in.txt").write_text(
        "It fell.\nThen p53 rose.\nIt fell.\nSo did BRCA1.\nIt fell.\n"
    )
    for command in (["tag"], ["nbest", "--top", "2"], ["nbest", "--min-prob", "0.5"]):
        assert cli(*command, tmp_path / "in.txt", "-o", tmp_path / "out.pubtator")[0] == 0
        documents = charchunk.read(tmp_path / "out.pubtator")
        found = [[d.text[m.start : m.end] for m in d.mentions] for d in documents]
        assert found == [[], ["p53"], [], ["BRCA1"], []]


def test_train_then_info_then_rank(cli, sample_data, abstracts, tmp_path):
    model, corpus = tmp_path / "disease.model", sample_data / "labelled.pubtator"
    status, _, err = cli("train", corpus, "--types", "Disease", "--epochs", "3", "-o", model)
    assert status == 0
    assert "left out 378 mentions of other types" in err
    facts = json.loads(cli("info", model, "--json")[1])
    assert (facts["method"], facts["types"]) == ("crf", ["Disease"])
    assert facts["corpora"] == ["labelled.pubtator"]
    assert [row["recall"] for row in facts["calibration"]["cutoffs"]] == [0.9]
    assert "75 held-out mentions" in cli("info", model)[1]
    status, out, err = cli("nbest", abstracts, "--model", model, "--recall", "0.999")
    assert status == 0
    assert "cancer\tDisease" in out
    assert "warning: 75 held-out mentions of labelled.pubtator cannot support recall 0.999" in err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    status, out, _ = cli(command, "--help")
    assert status == 0
    assert f"charchunk {command}" in out
    assert command in cli("--help")[1]


def test_a_large_list_is_announced_with_its_size(cli, abstracts, monkeypatch, tmp_path):
    monkeypatch.setattr("charchunk.cli.forecast.SAMPLE_ROWS", 300_000)
    monkeypatch.setattr("charchunk.cli.forecast.LARGE_ROWS", 1)
    lines = [line.split("\t")[1] for line in abstracts.read_text("utf-8").splitlines(True)]
    (tmp_path / "in.txt").write_text("".join(lines) * 400, "utf-8")
    flags = ["--model", "genes-hmm", "--recall", "0.999", "-o", tmp_path / "out.tsv"]
    err = cli("nbest", tmp_path / "in.txt", *flags)[2]
    millions, gigabytes = re.search(r"roughly (\d+) million rows, or ([\d.]+) GB", err).groups()
    written = (tmp_path / "out.tsv").read_bytes()
    assert int(millions) == pytest.approx(written.count(b"\n") / 1e6, abs=1)
    assert float(gigabytes) == pytest.approx(len(written) / 1e9, abs=0.1)


def test_version():
    shown = subprocess.run([*PROGRAM, "--version"], capture_output=True, text=True, check=True)
    assert charchunk.__version__ in shown.stdout


def test_head_ends_quietly(abstracts):
    command = [*PROGRAM, "nbest", abstracts, "--min-prob", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().decode().strip() == HEADER
        process.stdout.close()
        assert [line for line in process.stderr if not line.startswith(b"Compiling")] == []
    assert process.returncode == 0


@posix_only
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_is_quiet_and_leaves_no_file(abstracts, stop, tmp_path):
    command = [*PROGRAM, "nbest", "-", "--order", "text", "-o", tmp_path / "out.tsv"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # A pipe holds far less than this, so the command is at work once it is written.
        process.stdin.write(abstracts.read_bytes() * 200)
        process.stdin.flush()
        process.send_signal(stop)
        assert [line for line in process.stderr if not line.startswith(b"Compiling")] == []
    assert process.returncode == 128 + stop
    assert not list(tmp_path.iterdir())


def test_a_terminal_gets_the_head_with_context(cli, monkeypatch, tmp_path):
    (tmp_path / "in.txt").write_text("Loss of p53 [red]x in tumours.\n" * 30)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    _, out, err = cli("nbest", tmp_path / "in.txt", "--min-prob", "0.5")
    assert out.count("Loss of [p53] [red]x") == 20
    assert "The first 20 of 30 rows" in err
