"""One writer for a folder. The system drops the lock however its holder ends."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from charchunk.errors import CharchunkError, warn


@contextmanager
def locked(path: Path) -> Iterator[None]:
    # The file stays: if it were removed, two later runs could each lock a file of this name.
    with path.open("ab") as file:
        try:
            _lock(file.fileno())
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise CharchunkError(
                    f"{path.parent}: another `charchunk batch` is working in this folder; "
                    "wait for it to end, or stop it"
                ) from None
            warn(f"{path.parent} cannot be locked ({error.strerror}); start no second run on it")
        yield


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
