import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from charchunk.errors import InputError
from tools import build_models, corpora

CONTENT = b"P1 p53 binds DNA.\r\n"
ENTRY = corpora.CorpusFile(
    "set/train.in", "owner/name", "c0ffee", "raw data/train.in", hashlib.sha256(CONTENT).hexdigest()
)
ROUTE = "/owner/name/c0ffee/raw%20data/train.in"


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Stands in for GitHub in every test here, with a list of one file."""
    state = SimpleNamespace(status=200, body=CONTENT, length=len(CONTENT), requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            self.send_response_only(state.status)
            self.send_header("Content-Length", str(state.length))
            self.end_headers()
            self.wfile.write(state.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(corpora, "GITHUB", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setattr(corpora, "DOWNLOADS", tmp_path / "downloads")
        monkeypatch.setattr(corpora, "listed_files", lambda: [ENTRY])
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        yield state
        http.shutdown()


def test_downloads_only_what_is_missing_or_damaged(server):
    path = corpora.corpus_folder(None) / ENTRY.file
    corpora.corpus_folder(None)
    assert (path.read_bytes(), server.requests) == (CONTENT, [ROUTE])
    path.write_bytes(b"damaged")
    corpora.corpus_folder(None)
    assert (path.read_bytes(), server.requests) == (CONTENT, [ROUTE, ROUTE])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"status": 404}, "cannot download.*404"),
        ({"body": CONTENT[:5]}, "cannot download"),
        ({"body": CONTENT.upper()}, "SHA-256"),
    ],
)
def test_a_bad_download_leaves_nothing(server, tmp_path, fault, message):
    vars(server).update(fault)
    with pytest.raises(InputError, match=message):
        corpora.corpus_folder(None)
    assert not list(tmp_path.iterdir())


def test_a_given_folder_is_checked_and_never_filled(server, tmp_path):
    with pytest.raises(InputError, match="owner/name at commit c0ffee"):
        corpora.corpus_folder(tmp_path)
    (tmp_path / "set").mkdir()
    (tmp_path / ENTRY.file).write_bytes(CONTENT.replace(b"\r", b""))
    with pytest.raises(InputError, match="SHA-256"):
        corpora.corpus_folder(tmp_path)
    (tmp_path / ENTRY.file).write_bytes(CONTENT)
    assert corpora.corpus_folder(tmp_path) == tmp_path
    assert server.requests == []


def test_build_models_builds_what_is_named_from_checked_corpora(tmp_path):
    def recipe(folder, progress):
        progress("counting", 1, None)
        content = (folder / ENTRY.file).read_bytes()
        return SimpleNamespace(save=lambda path: path.write_bytes(content))

    def invoke(*arguments):
        command = build_models.command({"one": recipe, "two": recipe}, tmp_path / "built")
        result = CliRunner().invoke(command, arguments, catch_exceptions=False)
        return result.exit_code, sorted(path.name for path in tmp_path.glob("built/*"))

    assert invoke("three") == (2, [])
    assert invoke("--corpora", str(tmp_path)) == (1, [])
    assert invoke("two") == (0, ["two.model"])
    assert invoke() == (0, ["one.model", "two.model"])
    assert (tmp_path / "built" / "one.model").read_bytes() == CONTENT
