"""Removing compiled kernels that an upgrade has outdated.

Numba notices only a change to a kernel's own file, not to a kernel that it calls. And it fails on
an old index that names a type which has since gone, before it sees that the index is old.
"""

import time
from contextlib import suppress
from pathlib import Path


def drop_stale_kernels(package: Path) -> None:
    """In each folder, drop the indexes that are older than any module there that has kernels."""
    for cache in (*package.glob("*/__pycache__"), *package.glob("*/*/__pycache__")):
        # A read-only installation keeps its kernels elsewhere; another process may be here too.
        with suppress(OSError):
            indexes = list(cache.glob("*.nbi"))
            modules = {cache.with_name(index.name.split(".")[0] + ".py") for index in indexes}
            times = [module.stat().st_mtime for module in modules if module.exists()]
            changed = max((when for when in times if when <= time.time()), default=0)
            for index in indexes:
                if index.stat().st_mtime < changed:
                    index.unlink()
