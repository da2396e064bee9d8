"""`charchunk evaluate`, its plots and its report."""

import csv
import json

import lxml.html
import pytest
from evaluation_samples import LABELLED, generated, write_list
from pytest import approx

import charchunk
from charchunk import Document, Mention
from charchunk.cli.main import run
from charchunk.evaluation.plots import render


@pytest.fixture
def evaluate(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*words, corpus=LABELLED, status=0):
        code = run(["evaluate", "--model", "genes-hmm", "--resamples", "20", *words, str(corpus)])
        output = capsys.readouterr()
        assert code == status, output.err
        return output

    return command


def test_tables_show_the_figures_of_the_json(evaluate):
    figures, text = json.loads(evaluate("--json").out), evaluate().out
    lines = [line.split() for line in text.splitlines()]
    precision = figures["precision_at_recall"]["0.5"]
    row = next(line for line in lines if line[:1] == ["0.5"])
    assert (row[1], row[-1]) == (f"{precision:.3f}", f"{1 / precision:.1f}")
    assert f"{figures['average_precision']:.3f} (" in text
    assert "a negative is" in " ".join(text.split())
    assert figures["format_version"] == 1
    assert "errors" not in figures
    assert "Lowest-scoring" not in text


def test_errors_takes_a_count_or_none(evaluate):
    assert len(json.loads(evaluate("--json", "--errors").out)["errors"]["false"]) == 20
    errors = json.loads(evaluate("--json", "--errors", "2").out)["errors"]
    assert len(errors["true"]) == 2
    assert f"[{errors['true'][0]['text']}]" in evaluate("--errors=2").out


def test_several_systems_are_compared(evaluate, tmp_path):
    first = next(iter(charchunk.read(LABELLED)))
    gene = next(mention for mention in first.mentions if mention.type == "Gene")
    write_list(tmp_path / "other.tsv", [(first.id, gene.start, gene.end, "Gene", 0.9)])
    words = ["--predictions", "other.tsv", "--folds", "2", "--method", "hmm", "--types", "Gene"]
    results = json.loads(evaluate(*words, "--json", "--curve", "points.tsv").out)
    assert [result["name"] for result in results] == ["genes-hmm", "other.tsv", "2-fold hmm"]
    with (tmp_path / "points.tsv").open() as stream:
        points = list(csv.DictReader(stream, delimiter="\t"))
    for result in results:
        own = [point for point in points if point["model"] == result["name"]]
        recalls = [0, *(float(point["recall"]) for point in own)]
        area = sum((recalls[n + 1] - recalls[n]) * float(x["precision"]) for n, x in enumerate(own))
        assert area == approx(result["average_precision"], abs=1e-6)
    assert "not reached" in evaluate(*words[:2]).out


@pytest.mark.parametrize(
    ("name", "opening"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_plots_are_written_in_the_format_named(evaluate, tmp_path, name, opening):
    evaluate("--plot", name)
    assert (tmp_path / name).read_bytes().startswith(opening)


def test_the_figure_draws_each_curve_on_both_panels(tmp_path):
    documents, rows = generated(3)
    path = write_list(tmp_path / "x.tsv", rows)
    first, second = (charchunk.evaluate_predictions(path, documents, name=x) for x in ("_a", "$^$"))
    figure = first.plot(second)
    whole, tail = figure.axes
    assert len(whole.lines) == 2
    assert whole.lines[0].get_xdata()[1:] == approx(first.curve()["recall"])
    assert whole.lines[0].get_ydata()[1:] == approx(first.curve()["precision"])
    assert whole.lines[0].get_linestyle() != whole.lines[1].get_linestyle()
    assert [x.get_text() for x in tail.get_xticklabels()] == ["0.9", "0.99", "0.999", "0.9999"]
    assert tail.get_xticks() == approx([1, 2, 3, 4])
    marked = next(line for line in tail.lines if line.get_marker() == "o")
    assert marked.get_xydata()[0] == approx([1, first["precision_at_recall"]["0.9"]])
    assert [x.get_text().split()[0] for x in figure.legends[0].get_texts()] == ["_a", "$^$"]
    assert render(figure, "svg") == render(first.plot(second), "svg")


def test_the_report_stands_alone(evaluate, tmp_path):
    evaluate("--report", "report.html")
    page = lxml.html.parse(tmp_path / "report.html").getroot()
    titles = set(page.xpath("//h2/text()"))
    assert {"Reliability", "Precision at recall", "Highest-scoring false rows"} <= titles
    assert [link[:5] for *_, link, _ in page.iterlinks()] == ["data:", "data:"]


def test_text_stays_text_in_the_report(tmp_path):
    markup = "<script>alert(1)</script>"
    document = Document(markup, f"{markup} p53 \udc80", (Mention(0, 8),))
    report = charchunk.evaluate(charchunk.load("genes-hmm"), [document], name=markup).report()
    page = lxml.html.fromstring(report.encode())
    assert not page.xpath("//script")
    assert page.xpath("//mark/text()")[0] == "<script>"


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--plot", "a.jpg"], 2, "must end in .png"),
        (["--report", "a.pdf"], 2, "must end in .html"),
        (["--curve", "a.png"], 2, "--plot draws them"),
        (["--plot", "nowhere/a.png"], 1, "no such folder"),
        (["--curve", str(LABELLED.with_suffix(".xml"))], 2, "cannot write .xml"),
        (["--ngram", "3"], 2, "needs --folds"),
        (["--method", "hmm"], 2, "needs --folds"),
        (["--folds", "1"], 2, "--folds"),
        (["--types", "Disease"], 2, "no type 'Disease'"),
        (["--predictions", "absent.tsv", "--plot", "a.png"], 1, "absent.tsv: no such file"),
    ],
)
def test_bad_flags_write_nothing(evaluate, tmp_path, words, status, message):
    output = evaluate(*words, status=status)
    assert message in output.err
    assert not output.out
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten(evaluate, tmp_path):
    write_list(tmp_path / "x.tsv", [])
    assert "also an input" in evaluate("--predictions", "x.tsv", "--curve", "x.tsv", status=2).err


def test_a_file_without_labels_is_named(evaluate):
    output = evaluate(corpus=LABELLED.with_name("abstracts.txt"), status=1)
    assert "abstracts.txt: no labelled mentions" in output.err
