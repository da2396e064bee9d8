"""Serving the page to this computer's user, and to nobody else.

The token is the first part of every path. The page's relative addresses carry it along, and no
cookie is needed, which browsers would share with every other port of the host.
"""

import errno
import logging
import secrets
import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path

import waitress
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from charchunk.errors import CharchunkError
from charchunk.review import api
from charchunk.review.database import Conflict, Database, StoreError
from charchunk.review.exporting import SELECTIONS, export
from charchunk.review.messages import Message

LOOPBACK = "127.0.0.1"

_PAGE = Path(__file__).with_name("page")
# Stated here because on Windows `mimetypes` believes the registry, which may call scripts text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_LARGEST_REQUEST = 4 << 20
_DOWNLOAD_BYTES = 1 << 20


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = (
            "is in use" if error.errno == errno.EADDRINUSE else f"is not free ({error.strerror})"
        )
        remedy = "choose another with --port, or leave --port out to get any free one"
        raise CharchunkError(f"port {port} {cause}; {remedy}") from error


class Server:
    def __init__(self, database: Database, listener: socket.socket) -> None:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{port}/{token}/"
        # Requests that wait their turn are no cause for a warning.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = waitress.create_server(
            make_app(database, port, token),
            sockets=[listener],
            max_request_body_size=_LARGEST_REQUEST,
        )

    def run(self) -> None:
        """Returns on Ctrl+C."""
        self._server.run()


def make_app(database: Database, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
    files = {path.name: path for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES}

    @app.before_request
    def guard() -> None:
        host = request.headers.get("Host", "")
        if host not in hosts:
            abort(403, "This server answers only to its own address.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "This server answers only to its own page.")
        given = request.path[1:].partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            abort(403, "Open the address that `charchunk review` printed. It is new on each run.")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.get(f"/{token}/")
    @app.get(f"/{token}/<name>")
    def page(name: str = "index.html") -> Response:
        if name not in files:
            abort(404)
        return Response(files[name].read_bytes(), mimetype=_MEDIA_TYPES[files[name].suffix])

    @app.post(f"/{token}/api/<name>")
    def call(name: str) -> Response:
        if name not in api.CALLS:
            abort(404)
        return jsonify(api.CALLS[name](database, Message(request.get_json())))

    @app.post(f"/{token}/api/export")
    def download() -> Response:
        return _exported(database, Message(request.get_json()))

    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(CharchunkError, _refusal)
    app.register_error_handler(OSError, _refusal)
    return app


def _refusal(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return Response(error.description, error.code, mimetype="text/plain")
    is_ours = isinstance(error, StoreError | OSError)
    status = 409 if isinstance(error, Conflict) else 503 if is_ours else 400
    return Response(str(error), status, mimetype="text/plain")


def _exported(database: Database, message: Message) -> Response:
    """The file is written whole before any is sent, so a failure cannot pass for a short file."""
    format, selection = message.text("format"), message.choice("selection", SELECTIONS)
    if format == "brat":
        abort(400, "brat is a folder of files; write it with `charchunk export`.")
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="charchunk-"))
        target = Path(folder, "export")
        lines = export(database.path, target, format, selection)
        stream = cleanup.enter_context(target.open("rb"))
        response = Response(
            iter(lambda: stream.read(_DOWNLOAD_BYTES), b""),
            mimetype="application/octet-stream",
            headers={"Content-Length": str(target.stat().st_size), "X-Summary": " ".join(lines)},
        )
        response.call_on_close(cleanup.pop_all().close)
    return response
