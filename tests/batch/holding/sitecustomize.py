"""Holds a worker at a known moment, so that tests can kill it without a race.

Python runs this at start-up when its folder is on PYTHONPATH. If a file `hold` lies beside the
output folder, the first worker to write out file3's part stops just before finishing with it.
"""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path


def _hold(event, arguments):
    if event == "os.rename" and Path(arguments[0]).name.startswith(".file3.xml.gz.parquet."):
        request = Path(arguments[0]).parents[3] / "hold"
        held = request.with_name(f"held-{os.getpid()}")
        with suppress(FileNotFoundError):
            request.rename(held)
        while held.exists():
            time.sleep(0.05)


sys.addaudithook(_hold)
