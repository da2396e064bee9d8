"""When the set-up runs, and what it asks of pip. .ci/run tries it with the real pip."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tools import bootstrap


class Installer:
    """Stands in for venv and pip."""

    def __init__(self, root):
        self.root, self.steps, self.outcome, self.has_pip = root, [], 0, False

    def __call__(self, command, quiet=False):
        if "--version" in command:
            return 0 if self.has_pip else 1
        if "venv" in command:
            python = bootstrap.Environment(self.root).python
            python.parent.mkdir(parents=True, exist_ok=True)
            python.touch()
            self.has_pip = True
            self.steps.append("create")
            return 0
        step = "dev" if command[-1].endswith("[dev]") else "runtime"
        self.steps.append(step + " afresh" * ("--ignore-installed" in command))
        return self.outcome() if callable(self.outcome) else self.outcome

    def prepare(self, dev=False):
        self.steps = []
        bootstrap.Environment(self.root).prepare(dev)
        return self.steps


@pytest.fixture
def installer(tmp_path, monkeypatch):
    root = tmp_path / "checkout"
    root.mkdir()
    (root / "pyproject.toml").write_text("first")
    monkeypatch.setattr(bootstrap, "_call", Installer(root))
    return bootstrap._call


def test_installs_once_and_only_what_is_needed(installer, capsys):
    assert installer.prepare() == ["create", "runtime"]
    assert installer.prepare() == []
    assert installer.prepare(dev=True) == ["dev"]
    assert installer.prepare(dev=True) == installer.prepare() == []
    assert capsys.readouterr().out == ""


def test_notices_a_changed_project_and_a_moved_checkout(installer):
    installer.prepare(dev=True)
    (installer.root / "pyproject.toml").write_text("second")
    assert installer.prepare() == ["runtime"]
    assert installer.prepare(dev=True) == ["dev"]
    installer.root = installer.root.rename(installer.root.with_name("moved"))
    assert installer.prepare() == ["runtime"]


def test_recreates_an_environment_left_without_pip(installer):
    installer(["venv"])
    installer.has_pip = False
    assert installer.prepare() == ["create", "runtime"]


def test_an_interrupted_install_is_redone_even_after_a_failed_retry(installer):
    def interrupt():
        raise KeyboardInterrupt

    installer.outcome = interrupt
    with pytest.raises(KeyboardInterrupt):
        installer.prepare()
    installer.outcome = 1
    with pytest.raises(bootstrap.SetupError):
        installer.prepare()
    installer.outcome = 0
    assert installer.prepare() == ["runtime afresh"]
    assert installer.prepare() == []


def test_failing_to_add_the_development_tools_leaves_the_command_working(installer):
    installer.prepare()
    installer.outcome = 1
    with pytest.raises(bootstrap.SetupError, match="pip could not"):
        installer.prepare(dev=True)
    assert installer.prepare() == []


def test_two_first_runs_at_once_install_once(installer):
    installer.outcome = lambda: int(threading.Event().wait(0.2))  # a slow success
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(bootstrap.Environment(installer.root).prepare, [False, False]))
    assert installer.steps == ["create", "runtime"]


def test_an_old_python_is_told_so(installer, monkeypatch):
    monkeypatch.setattr(bootstrap, "OLDEST_PYTHON", (99, 0))
    with pytest.raises(bootstrap.SetupError, match=r"needs Python 99\.0"):
        installer.prepare()


@pytest.mark.skipif(os.name == "nt", reason="needs file modes")
def test_the_scripts_are_executable():
    scripts = [path for path in (bootstrap.ROOT / "bin").iterdir() if path.is_file()]
    assert {os.access(path, os.X_OK) for path in scripts} == {True}
