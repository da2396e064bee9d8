import os
import subprocess
import sys

from charchunk.stale_kernels import drop_stale_kernels

KERNEL = """
from typing import NamedTuple
from numba import njit
class {name}(NamedTuple):
    value: int
@njit(cache=True)
def twice(box):
    return 2 * box.value
print(twice({name}(21)))
"""


def test_an_index_goes_when_a_kernel_beside_it_changes(tmp_path):
    cache = tmp_path / "lattice" / "__pycache__"
    cache.mkdir(parents=True)
    ages = {"../a.py": 1, "../b.py": 3, "../plain.py": 9, "a.f-1.nbi": 2, "b.g-1.nbi": 4}
    for name, when in ages.items():
        (cache / name).touch()
        os.utime(cache / name, (when, when))
    drop_stale_kernels(tmp_path)
    assert [path.name for path in cache.iterdir()] == ["b.g-1.nbi"]


def test_the_command_survives_an_index_that_names_a_vanished_type(tmp_path):
    start = "from charchunk.cli.compiling import prepare_numba; prepare_numba(); import kernel"
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    for name in ("Old", "Renamed"):
        (tmp_path / "kernel.py").write_text(KERNEL.format(name=name))
        result = subprocess.run(
            [sys.executable, "-B", "-c", start],
            env={**os.environ, "PYTHONPATH": paths},
            capture_output=True,
            text=True,
        )
        assert result.stdout == "42\n", result.stderr
