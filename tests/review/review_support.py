"""Small reviews with known candidates, and a real server to talk to."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np

from charchunk.ranking.calibration import Calibration
from charchunk.review import api
from charchunk.review.database import Database
from charchunk.review.messages import Message
from charchunk.review.starting import add_candidates, create
from charchunk.text.document import Document
from charchunk.text.strings import Strings

ROOT = Path(__file__).resolve().parents[2]
ABSTRACTS = ROOT / "data" / "abstracts.txt"

PAIR = (
    Document("11111111", "Loss of BRCA1/BRCA2 is common. The p53 protein binds MDM2 in cells."),
    {
        "BRCA1/BRCA2": 0.6,
        "BRCA1": 0.3,
        "BRCA2": 0.2,
        "p53": 0.95,
        "p53 protein": 0.04,
        "cells": 0.01,
    },
)
SECOND = (
    Document("second", "TNF-α raises p53. Mutant p53 protein lacks the effect."),
    {"TNF-α": 0.99, "p53": 0.9, (25, 36): 0.5, (25, 28): 0.4, "effect": 0.001},
)


def block_of(documents, types=("Gene",)):
    """A candidate is a span, or a text that stands for its first occurrence."""
    rows = []
    for number, (document, candidates) in enumerate(documents):
        for span, probability in candidates.items():
            if isinstance(span, str):
                span = document.text.index(span), document.text.index(span) + len(span)
            rows.append((number, *span, probability, document.text[slice(*span)]))
    rows.sort()
    names = ("document", "start", "end", "probability")
    return {
        **{name: np.array([row[index] for row in rows]) for index, name in enumerate(names)},
        "type": Strings.of([types[0]] * len(rows)),
        "text": Strings.of([row[4] for row in rows]),
    }


class Review:
    """Makes the page's calls, without a server."""

    def __init__(self, database):
        self.database, self.path = database, database.path

    @classmethod
    def of(cls, path, documents, types=("Gene",), scores=None):
        calibration = None if scores is None else Calibration(np.sort(scores), "a sample")
        model = SimpleNamespace(types=types)
        parts = SimpleNamespace(model=model, calibration=calibration, checksum="none")
        database = Database(path, create=True)
        with database.writing():
            texts = [document for document, _ in documents]
            create(database, texts, parts, "genes-hmm", "sample", str.isdigit)
            add_candidates(database, [block_of(documents, types)], 1e-6)
        return cls(database)

    def call(self, call, /, **fields):
        return api.CALLS[call](self.database, Message({"order": "rank", "move": "here", **fields}))

    def rows(self, **fields):
        view = self.call("view", **fields)
        return (
            [*view["earlier"]["rows"], view["row"], *view["later"]["rows"]] if view["row"] else []
        )

    def texts(self, **filter):
        return [row["text"] for row in self.rows(filter=filter)]

    def revision(self, document):
        query = "SELECT revision FROM document_states WHERE document = ?"
        return self.database.value(query, document)

    def naming(self, text, document=0):
        query = "SELECT id FROM candidates WHERE text = ? AND document = ? ORDER BY start"
        candidate = self.database.value(query, text, document)
        return {"candidate": candidate, "revision": self.revision(document)}

    def decide(self, text, status, document=0):
        return self.call("decide", status=status, **self.naming(text, document))

    def add(self, text, document=0, type="Gene"):
        start = self.database.value("SELECT text FROM documents WHERE id = ?", document).index(text)
        span = {"start": start, "end": start + len(text), "type": type}
        return self.call("add", document=document, revision=self.revision(document), **span)

    def bulk(self, **fields):
        preview = self.call("preview", **fields)
        self.call("apply", revision=preview["revision"], **fields)
        return preview

    def progress(self):
        return self.call("view")["progress"]

    def undo(self):
        return self.call("undo", step=self.progress()["last_step"]["id"])


class RunningServer:
    def __init__(self, *arguments):
        command = [sys.executable, "-m", "charchunk", "review", "--no-browser"]
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)], stdout=subprocess.PIPE, text=True, cwd=ROOT
        )
        self.address = self.process.stdout.readline().strip()

    def call(self, call, /, **fields):
        body = json.dumps({"order": "rank", "move": "here", **fields}).encode()
        request = Request(f"{self.address}api/{call}", body, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return json.load(response)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
