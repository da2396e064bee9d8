import copy
import pickle
import random
import struct
from pathlib import Path

import numpy as np
import pytest

import charchunk
from charchunk import CharchunkError
from charchunk.models.container import pack, unpack
from charchunk.models.methods import METHODS

FIXTURES = Path(__file__).parents[1] / "fixtures" / "models"
TEXT = "Loss of TP53 and insulin receptor (IR) signalling drives breast cancer. IR fell."


@pytest.fixture
def packed():
    return (FIXTURES / "hmm.model").read_bytes()


def load_bytes(data, folder):
    (folder / "m.model").write_bytes(data)
    return charchunk.load(folder / "m.model")


def test_every_method_has_a_stored_file():
    assert {charchunk.load(path).method for path in FIXTURES.glob("*.model")} == set(METHODS)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.model")), ids=lambda path: path.stem)
def test_stored_files_still_give_what_they_gave(path, tmp_path):
    """expected.tsv was written when each file was. Neither may change in a later release."""
    lines = [line.split("\t") for line in (FIXTURES / "expected.tsv").read_text().splitlines()]
    expected = [line[1:] for line in lines if line[0] == path.name]
    charchunk.load(path).save(tmp_path / "again.model")
    for chunker in (charchunk.load(path), charchunk.load(tmp_path / "again.model")):
        rows = list(chunker.tag(TEXT))
        assert [[str(r.start), str(r.end), r.type] for r in rows] == [e[:3] for e in expected]
        numbers = [value for row in rows for value in (row.probability, row.recall)]
        stored = [float(value) for line in expected for value in line[3:]]
        assert numbers == pytest.approx(stored, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "not a charchunk model"),
        (lambda data: pickle.dumps({"model": 1}), "not a charchunk model"),
        (lambda data: data[:10], "cut short"),
        (lambda data: data[:-1], "cut short"),
        (lambda data: data + b"\n", "damaged"),
        (lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:], "damaged"),
        (lambda data: data[:16] + struct.pack("<I", 2) + data[20:], "format 2.*upgrade"),
    ],
)
def test_a_bad_file_is_refused_by_name(packed, damage, message, tmp_path):
    with pytest.raises(CharchunkError, match=rf"m\.model: .*{message}"):
        load_bytes(damage(packed), tmp_path)


def test_a_missing_model_lists_the_shipped_ones(tmp_path):
    with pytest.raises(CharchunkError, match=r"no such model file.*genes-hmm"):
        charchunk.load("gene")
    with pytest.raises(CharchunkError, match="cannot read the model"):
        charchunk.load(tmp_path)


def test_arrays_come_back_exactly():
    arrays = {
        "counts": np.array([1.0, 300.0]),
        "tiny": np.array([1e-300, 0.1]),
        "signed": np.array([[-1, 2**40]]),
        "wrapping": np.array([2**32 - 1], np.uint32),
        "none": np.empty((0, 3), np.float32),
    }
    for name, array in unpack(pack({}, arrays))[1].items():
        assert array.dtype == arrays[name].dtype
        assert np.array_equal(array, arrays[name])


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize("name", ["hmm", "crf"])
def test_nonsense_under_a_good_checksum_is_refused_or_harmless(name, tmp_path):
    original = unpack((FIXTURES / f"{name}.model").read_bytes())
    del original[0]["arrays"]
    choose, refused = random.Random(0).choice, 0
    for _ in range(150):
        header, arrays = copy.deepcopy(original)
        if choose([True, False]):
            node, key = choose(list(places(header)))
            node[key] = choose([None, -1, 0, 10**30, 0.5, "x", [], {}, [[]], True])
        else:
            array = arrays[key := choose(list(arrays))]
            arrays[key] = choose([array[1:], array[:0], array[::-1], array * 100, array[None]])
        try:
            rows = load_bytes(pack(header, arrays), tmp_path).rank(TEXT, top=5)
        except CharchunkError:
            refused += 1
        else:
            assert all(0 < row.probability <= 1 for row in rows)
    assert refused > 50
