"""Start an installed `charchunk review`, and fetch every file of its page over loopback.

Usage: python .ci/check_review.py CHARCHUNK FILE
"""

import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

PAGE = Path(__file__).resolve().parents[1] / "charchunk" / "review" / "page"
PATIENCE_SECONDS = 300


def fetch_page(address):
    if urlsplit(address).hostname != "127.0.0.1":
        sys.exit(f"review printed {address!r}, not a loopback address")
    files = [path for path in PAGE.iterdir() if path.suffix in (".css", ".js", ".svg")]
    routes = {"": PAGE / "index.html", **{path.name: path for path in files}}
    opener = build_opener(ProxyHandler({}))
    for route, source in routes.items():
        with opener.open(address + route, timeout=PATIENCE_SECONDS) as response:
            if response.read() != source.read_bytes():
                sys.exit(f"the served {source.name} differs from the checkout's")
    print(f"review served all {len(routes)} files of its page")


def main(charchunk, file):
    command = [charchunk, "review", file, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        watchdog = threading.Timer(PATIENCE_SECONDS, server.kill)
        watchdog.start()
        try:
            fetch_page(server.stdout.readline().strip())
        finally:
            watchdog.cancel()
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
