import os
import threading
from itertools import count, islice

import numpy as np
import pytest

from charchunk import table
from charchunk.errors import CharchunkError, UsageError
from charchunk.files import atomic_output
from charchunk.parallel import ordered_map
from charchunk.text.strings import Strings


def test_output_appears_whole_or_not_at_all(tmp_path):
    path = tmp_path / "out.tsv"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    with atomic_output(path) as stream:
        stream.write(b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"new"]


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links and modes")
def test_output_keeps_a_link_and_a_mode(tmp_path):
    path, link = tmp_path / "out.tsv", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    with atomic_output(link) as stream:
        stream.write(b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (
        True,
        b"new",
        0o600,
    )


@pytest.mark.parametrize("name", ["missing/out.tsv", "."])
def test_an_unwritable_place_is_a_clear_error(tmp_path, name):
    with pytest.raises(CharchunkError, match="cannot write"), atomic_output(tmp_path / name):
        pass


def test_output_may_have_a_long_name_beyond_ascii(tmp_path):
    path = tmp_path / ("漢" * 82 + ".tsv")
    with atomic_output(path) as stream:
        stream.write(b"new")
    assert path.read_bytes() == b"new"


def test_threads_keep_the_order_and_read_only_a_little_ahead():
    second_is_done, source = threading.Event(), count()

    def work(number):
        if number == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return -number

    assert list(islice(ordered_map(work, source, 2), 5)) == [0, -1, -2, -3, -4]
    assert next(source) < 10


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_failure_in_a_thread_reaches_the_caller(jobs):
    with pytest.raises(ZeroDivisionError):
        list(ordered_map(lambda number: 1 / number, [2, 1, 0, 1], jobs))


def test_jobs_must_be_positive():
    with pytest.raises(UsageError, match="1 or more"):
        list(ordered_map(abs, [1], 0))


def test_tables_are_reordered_in_blocks_and_always_have_one(monkeypatch):
    monkeypatch.setattr(table, "BLOCK_ROWS", 2)
    block = {"n": np.arange(3), "text": Strings.of(["a", "bb", ""])}
    blocks = [table.compact(each) for each in table.in_order(block, np.array([2, 0, 1]))]
    assert [table.row_count(each) for each in blocks] == [2, 1]
    assert list(table.rows(table.join(blocks))) == [(2, ""), (0, "a"), (1, "bb")]
    [empty] = table.in_order(block, np.arange(0))
    assert (list(empty), table.row_count(empty)) == (["n", "text"], 0)


def test_a_write_that_fails_in_the_background_is_not_lost(tmp_path, monkeypatch):
    failed = threading.Event()

    def fail_once(descriptor):
        if not failed.is_set():
            failed.set()
            raise OSError(5, "Input/output error")

    monkeypatch.setattr("charchunk.files._SYNC_BYTES", -1)
    monkeypatch.setattr("os.fsync", fail_once)
    with pytest.raises(CharchunkError, match="Input/output"), atomic_output(tmp_path / "out"):
        assert failed.wait(30)
    assert not list(tmp_path.iterdir())
