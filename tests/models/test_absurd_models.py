"""Values that once passed the loader under a good checksum, and then hung or broke a search."""

from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import charchunk
from charchunk.chunker import parts_of
from charchunk.errors import InputError
from charchunk.model_file import parse_parts, write_parts
from charchunk.models.container import pack, unpack
from charchunk.models.stored import checked

CORPUS = Path(__file__).parents[2] / "data" / "labelled.pubtator"


@pytest.fixture(scope="module")
def packed():
    documents = list(islice(charchunk.read(CORPUS), 20))
    return write_parts(parts_of(charchunk.train(documents, method="hmm", jobs=1)))


@pytest.mark.parametrize(
    ("name", "value"), [("bounded", 2**31), ("bounded", {}), ("theta", 1e308), ("theta", 5e-324)]
)
def test_ngram_settings(packed, name, value):
    header, arrays = unpack(packed)
    header["settings"]["ngrams"][name] = value
    with pytest.raises(InputError, match=f"makes no sense: {name} must be"):
        parse_parts(pack(header, arrays), "m")


def test_counts_that_would_overflow(packed):
    header, arrays = unpack(packed)
    arrays["model.emissions.counts"][:] = 1e308
    with pytest.raises(InputError, match="does not hold counts"):
        parse_parts(pack(header, arrays), "m")


@pytest.mark.filterwarnings("error")
def test_a_weight_too_large_for_its_type_is_refused_without_a_warning():
    with pytest.raises(ValueError, match="not finite"):
        checked({"w": np.array([1e308])}, "w", np.float32, 1)
