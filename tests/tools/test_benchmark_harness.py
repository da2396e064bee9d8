import gzip
import importlib
import json
import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from charchunk.errors import CharchunkError
from tools import baseline
from tools.benchmarks import Options, _inputs, speed
from tools.benchmarks.__main__ import NAMES, main
from tools.processes import Cost, measure


@pytest.mark.parametrize("name", NAMES)
def test_every_measurement_can_be_run(name):
    assert callable(importlib.import_module(f"tools.benchmarks.{name}").run)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux")
def test_a_process_is_held_to_its_cores_and_charged_only_its_own_memory():
    check = "import os; assert len(os.sched_getaffinity(0)) == 1"
    small = measure([sys.executable, "-c", check], cores=1)
    large = measure([sys.executable, "-c", "b'x' * 100_000_000"])
    assert small.megabytes < 40
    assert 100 < large.megabytes < 140


def test_a_failed_process_is_not_a_measurement():
    with pytest.raises(CharchunkError, match="status 1:\nbroken"):
        measure([sys.executable, "-c", "raise SystemExit('bro' + 'ken')"])


def test_speed_alternates_and_compares_within_a_round(tmp_path, monkeypatch):
    order, baseline_seconds = [], iter([2, 4, 12, 20, 40, 120])

    def scripted(command, cores=None):
        is_baseline = "tools.baseline" in command
        text, output = (word for word in command if isinstance(word, Path))
        output.touch()
        if text.name == "warm-up.txt":
            return Cost(999, 999)
        order.append("baseline" if is_baseline else "model")
        return Cost(next(baseline_seconds) if is_baseline else text.stat().st_size / 8, 50)

    monkeypatch.setattr(speed, "measure", scripted)
    monkeypatch.setattr(_inputs, "baseline_model", lambda options: "baseline.crfsuite")
    text, saved = tmp_path / "text.gz", tmp_path / "saved.json"
    text.write_bytes(gzip.compress(b"p53\n"))
    flags = ["--model", "m", "--recall", "0.9", "--cores", "1", "--json", str(saved)]
    result = CliRunner().invoke(
        main, ["speed", "--text", str(text), *flags], catch_exceptions=False
    )
    assert order == ["baseline", "model"] * 6
    assert "| m --recall 0.9, 1 core | 8 | 8e-06 | 0.5 | 50 |  |" in result.stdout
    assert (
        "| m --recall 0.9, 1 core, text repeated 10 times | 8 | 8e-06 | 5 | 50 | 10 |"
        in result.stdout
    )
    assert json.loads(saved.read_text())[-1]["value"] == 10


@pytest.mark.parametrize("content", [b"", b" \n", b"\xff\xfe", gzip.compress(b"p53")[:-4]])
def test_unusable_text_is_a_clear_error(tmp_path, content):
    (tmp_path / "text").write_bytes(content)
    with pytest.raises(CharchunkError, match="text"):
        _inputs.speed_text(Options(tmp_path, text=tmp_path / "text"))


def test_the_baseline_learns_and_tags(tmp_path):
    identifiers = [f"S{number}" for number in range(20)]
    (tmp_path / "train.in").write_text("".join(f"{i} We saw IL-2 bind p53\n" for i in identifiers))
    (tmp_path / "GENE.eval").write_text(
        "".join(f"{i}|5 8|IL-2\n{i}|13 15|p53\n" for i in identifiers)
    )
    (tmp_path / "text").write_text("\nWe saw IL-2 bind p53\n")
    baseline.train(tmp_path / "train.in", tmp_path / "model")
    baseline.tag(tmp_path / "model", tmp_path / "text", tmp_path / "out")
    assert (tmp_path / "out").read_text() == "2\t7\t11\tIL-2\n2\t17\t20\tp53\n"
