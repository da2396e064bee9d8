"""The review server's waits with a million candidates, over HTTP, as the page meets them."""

import json
import random
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from charchunk.errors import CharchunkError
from charchunk.model_file import read_parts
from charchunk.ranking.listing import Listing
from charchunk.ranking.request import Request
from charchunk.review.database import Database
from charchunk.table import row_count
from charchunk.text.batch import in_groups
from charchunk.text.document import Document
from tools.benchmarks import Measurement, Options, _inputs
from tools.bootstrap import ROOT
from tools.processes import CHARCHUNK

CANDIDATES = 1_000_000

_ROUNDS_A_REPEAT = 30
_SYMBOLS = "TP53 BRCA1 BRCA2 EGFR TNF-alpha IL-6 KRAS MYC AKT1 PTEN"
_LISTS: dict[str, dict[str, Any]] = {
    "page of unseen sites": {"filter": {"status": "unseen"}},
    "page in text order": {"order": "text"},
    "page of names": {"order": "name"},
    "page of 10 gene symbols": {"filter": {"symbols": _SYMBOLS}},
    "search, common word": {"filter": {"search": "kinase"}},
    "search, no match": {"filter": {"search": "qqzzqq"}},
}


class _Client:
    def __init__(self, address: str) -> None:
        self._address = urlsplit(address)
        self._connection = HTTPConnection(self._address.netloc)
        self.milliseconds: dict[str, list[float]] = defaultdict(list)

    def ask(self, subject: str, call: str, **message: Any) -> Any:
        body = json.dumps({"order": "rank", "move": "here", **message}).encode()
        started = time.perf_counter()
        path, headers = f"{self._address.path}api/{call}", {"Content-Type": "application/json"}
        self._connection.request("POST", path, body, headers)
        response = self._connection.getresponse()
        answer = response.read()
        self.milliseconds[subject].append(1000 * (time.perf_counter() - started))
        if response.status != 200:
            raise CharchunkError(f"{call} was refused: {answer.decode()}")
        return json.loads(answer)


def run(options: Options) -> list[Measurement]:
    model = options.models[0] if options.models else "genes-hmm"
    source, path = _enough_text(options, model), options.scratch / "review.db"
    started = time.perf_counter()
    with _serving(source, path, model) as address, Database(path) as database:
        starting = time.perf_counter() - started
        candidates = database.value("SELECT count(*) FROM candidates")
        cursors = database.run("SELECT place, id FROM sites").fetchall()
        client = _Client(address)
        _work(client, cursors, options.repeats)
    note = (
        f"{candidates:,} candidates of {model} at {len(cursors):,} sites. The first start took "
        f"{starting:.0f} s and the database has {path.stat().st_size / 1e6:,.0f} MB. A page comes "
        "with its current document and the progress; a decision is committed to the disk."
    )
    return [
        Measurement(subject, quantity, summarise(times), note)
        for subject, times in client.milliseconds.items()
        for quantity, summarise in (("median ms", statistics.median), ("slowest ms", max))
    ]


def _work(client: _Client, cursors: list[tuple[float, int]], repeats: int) -> None:
    for cursor in random.Random(1).sample(cursors, _ROUNDS_A_REPEAT * repeats):
        detail = client.ask("page, at any depth", "view", cursor=cursor)["detail"]
        site = {"candidate": detail["site"]["members"][-1]["id"], "revision": detail["revision"]}
        client.ask("decision", "decide", status="accepted", **site)
        view = client.ask("page at the next unseen site", "view", cursor=cursor, move="unseen")
    for _ in range(repeats):
        client.ask("undo", "undo", step=view["progress"]["last_step"]["id"])
        for subject, wanted in _LISTS.items():
            view = client.ask(subject, "view", move="unseen", **wanted)
    step = {"status": "accepted", "above": 0.99}
    preview = client.ask("bulk preview", "preview", **step)
    subject = f"bulk step of {preview['sites']:,} sites"
    client.ask(subject, "apply", revision=preview["revision"], **step)


def _enough_text(options: Options, model: str) -> Path:
    """As much of the text as gives the candidates, repeated if it is too short."""
    parts = read_parts(model)
    listing = Listing(parts.model, parts.calibration, Request())
    lines = filter(str.strip, _inputs.speed_text(options).split("\n"))
    path, found = options.scratch / "text.txt", 0
    with path.open("w", encoding="utf-8") as stream:
        for group in in_groups(Document("", line) for line in cycle(lines)):
            stream.writelines(f"{document.text}\n" for document in group)
            found += sum(map(row_count, listing.blocks(group)))
            if not found:
                raise CharchunkError("the text has too few candidates to time a review")
            if found >= CANDIDATES:
                break
    return path


@contextmanager
def _serving(source: Path, database: Path, model: str) -> Iterator[str]:
    flags = ["--db", str(database), "--model", model, "--input-format", "lines", "--no-browser"]
    command = [*CHARCHUNK, "review", str(source), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as server:
        try:
            address = server.stdout.readline().strip() if server.stdout else ""
            if not address:
                raise CharchunkError("the review server did not start")
            yield address
        finally:
            server.terminate()
