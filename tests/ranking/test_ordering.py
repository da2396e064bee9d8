import errno

import numpy as np
import pytest

from charchunk import CharchunkError
from charchunk.ranking import ordering
from charchunk.table import rows
from charchunk.text.strings import Strings


def random_blocks(seed):
    random = np.random.default_rng(seed)
    for size in random.integers(0, 40, 30):
        yield {
            "probability": random.integers(1, 2 + seed**3, size) / (2 + seed**3),
            "recall": random.normal(size=size),
            "start": random.integers(-1, 2 ** random.integers(1, 62), size),
            "text": Strings.of([random.choice(["", "p53", "α😀"]) + str(n) for n in range(size)]),
        }


@pytest.fixture
def tiny_memory(monkeypatch):
    monkeypatch.setattr(ordering, "MEMORY_BYTES", 700)
    monkeypatch.setattr(ordering, "MEMORY_ROWS", 35)
    monkeypatch.setattr(ordering, "RUN_BLOCK_ROWS", 7)
    monkeypatch.setattr(ordering, "MOST_RUNS", 3)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("spills", [False, True])
def test_the_order_is_that_of_a_stable_sort(seed, spills, request):
    if spills:
        request.getfixturevalue("tiny_memory")
    expected = sorted((row for b in random_blocks(seed) for row in rows(b)), key=lambda r: -r[0])
    assert [
        row for b in ordering.by_probability(random_blocks(seed)) for row in rows(b)
    ] == expected


def test_spilling_leaves_nothing_behind(tiny_memory, monkeypatch, tmp_path):
    monkeypatch.setattr(ordering.tempfile, "tempdir", str(tmp_path))
    table = ordering.by_probability(random_blocks(3))
    next(table)
    table.close()
    assert not list(tmp_path.iterdir())


def test_a_full_disk_is_explained(tiny_memory, monkeypatch):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(ordering.tempfile, "TemporaryFile", full)
    with pytest.raises(CharchunkError, match=r"No space left.*--order text"):
        list(ordering.by_probability(random_blocks(3)))


def test_the_last_bits_of_a_probability_count():
    random = np.random.default_rng(0)
    near = random.choice([1.0, 0.3, 1e-200], 5000) * (1 - random.integers(0, 40, 5000) * 2.0**-52)
    expected = np.argsort(-near, kind="stable")
    assert ordering.most_probable_first(near).tolist() == expected.tolist()
