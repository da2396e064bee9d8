"""Inputs for batches, and ways to watch a real run."""

import gzip
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
ABSTRACTS = [
    line.split("\t")[1]
    for line in (ROOT / "data" / "abstracts.txt").read_text(encoding="utf-8").splitlines()
]
CUTOFF = ("--min-prob", "0.01")
# Only to end a test that hangs.
PATIENCE = 300
ENVIRONMENT = {
    **os.environ,
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("holding")), str(ROOT)]),
}


def pmid_element(pmid):
    number, _, version = str(pmid).partition(".")
    return f'<PMID Version="{version}">{number}</PMID>' if version else f"<PMID>{number}</PMID>"


def write_pubmed(path, *items):
    """Each item is a record, as (PMID, title), or the PMID of a deletion. "7.2" is version 2."""
    elements = [
        f"<DeleteCitation>{pmid_element(item)}</DeleteCitation>"
        if not isinstance(item, tuple)
        else f"<PubmedArticle><MedlineCitation>{pmid_element(item[0])}<Article><ArticleTitle>"
        f"{item[1].replace('&', '&amp;').replace('<', '&lt;')}"
        "</ArticleTitle></Article></MedlineCitation></PubmedArticle>"
        for item in items
    ]
    content = "\n".join(["<PubmedArticleSet>", *elements, "</PubmedArticleSet>\n"]).encode()
    return write(path, gzip.compress(content, 1) if path.suffix == ".gz" else content)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def table(tsv):
    header, *lines = tsv.splitlines()
    return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]


def parts(folder):
    """Each part's identity on disk, which changes when it is made again."""
    files = sorted((folder / "parts").glob("*"))
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def start(*arguments, **options):
    command = [sys.executable, "-m", "charchunk", *map(str, arguments)]
    return subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True, **options)


def finish(process):
    """Its status and what it said. Standard error closes only when its workers have ended too."""
    try:
        errors = process.communicate(timeout=PATIENCE)[1]
    finally:
        process.kill()
    assert "Traceback" not in errors, errors
    return process.returncode, errors


def wait_for(condition, running):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert running.poll() is None, running.stderr.read() if running.stderr else "it ended"
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def start_and_hold(*arguments, out, **options):
    """A run with finished parts, and its worker that is held with a draft. See `holding`."""
    write(out.parent / "hold", "")
    process = start(*arguments, "-o", out, **options)
    try:
        [held] = wait_for(lambda: parts(out) and list(out.parent.glob("held-*")), process)
    except BaseException:
        process.kill()
        raise
    return process, psutil.Process(int(held.name.removeprefix("held-")))
