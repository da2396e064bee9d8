"""The manual's examples run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import charchunk
from charchunk.cli.main import COMMANDS, run
from charchunk.cli.main import charchunk as group

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    words = (shlex.split(line, comments=True) for line in lines)
    return [rest for first, *rest in filter(None, words) if first.endswith("charchunk")]


def needs_corpora(command):
    return any(word.startswith("corpora/") for word in command)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "docs" / "images").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/recall.md"])
def test_the_commands_run(page, folder, monkeypatch, capfd):
    # The page itself is tested in a browser; here the command only has to get as far as serving.
    monkeypatch.setattr("waitress.server.BaseWSGIServer.run", lambda server: None)
    monkeypatch.setattr("webbrowser.open", lambda address: True)
    offline = [command for command in commands(page) if not needs_corpora(command)]
    assert offline
    for command in offline:
        assert run(command) == 0, (command, capfd.readouterr().err)


def test_the_readmes_curve_is_drawn_by_its_command(shared, folder, capfd):
    (command,) = filter(needs_corpora, commands("README.md"))
    assert (
        run([str(shared / w) if w.startswith("corpora/") else w for w in [*command, "--json"]]) == 0
    )
    assert (folder / "docs" / "images" / "curve.png").stat().st_size > 10_000
    for result in json.loads(capfd.readouterr().out):
        assert f"| {result['average_precision']:.3f} |" in (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    "page", ["README.md", "docs/library.md", "docs/evaluation.md", "docs/formats.md"]
)
def test_the_library_examples_run(page, folder, capsys):
    for example in blocks(page, "python"):
        exec(example, {})
        assert capsys.readouterr().out


def test_every_public_name_and_flag_is_documented():
    flags = {
        flag
        for name in COMMANDS
        for parameter in group.get_command(None, name).params
        for flag in parameter.opts
        if flag.startswith("--")
    }
    names = {*charchunk.__all__, *COMMANDS, *flags}
    assert [name for name in sorted(names) if not re.search(rf"[` .]{name}\b", MANUAL)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
