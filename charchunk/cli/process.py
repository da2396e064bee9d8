"""Settings of the whole process that suit a command, and that a library must not impose."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

# From glibc's malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def tune_process() -> None:
    # OpenBLAS would start a thread a core, which costs time and which nothing here gains from.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(100_000)
    # Kernels need the interpreter between calls, and must not wait long for the reader to yield it.
    sys.setswitchinterval(0.0003)
    if sys.platform == "linux":
        # Reuse one batch's memory for the next, instead of having the system clear fresh pages.
        with suppress(OSError, AttributeError):
            set_option = ctypes.CDLL(None).mallopt
            set_option(_MMAP_THRESHOLD, 16 << 20)
            set_option(_TRIM_THRESHOLD, 64 << 20)
