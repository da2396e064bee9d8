"""Models that make no sense but have a valid checksum, and what they must not do. See `fuzz`.

An input only seeds the choice of a small model and of the changes to its header and arrays.
"""

import copy
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import charchunk
from charchunk.chunker import Chunker, parts_of
from charchunk.errors import UsageError
from charchunk.model_file import parse_parts, write_parts
from charchunk.models.container import pack, unpack
from charchunk.models.methods import METHODS

_CORPUS = Path(__file__).parents[1] / "data" / "labelled.pubtator"
_TEXTS = ["p53 regulates human insulin-like growth factor II. TNF-α binds p53 (TP53).", "", "x"]
_NUMBERS = (-1, 0, 1, 2, 3, 7, 255, 256, 10**4, 0x110000, 2**31 - 1, 2**31, 2**62, -(2**62))
_FRACTIONS = (0.5, -0.5, 1e-300, 5e-324, 1e14, 1e30, 1e308)
_OTHERS: tuple[Any, ...] = (None, True, "", "a", "\ud800", [], [0], ["a", "a"], {}, 10**400)


def prepare() -> tuple[list[bytes], Callable[[bytes], None]]:
    documents = list(islice(charchunk.read(_CORPUS), 4))
    settings: dict[str, Any] = {
        "crf": {"epochs": 1},
        "rescoring": {"analyses": 4},
        "baum-welch": {"iterations": 1, "states": 3},
    }
    models = []
    for method in METHODS:
        chunker = charchunk.train(documents, method=method, jobs=1, **settings.get(method, {}))
        # Compiling now keeps it out of the time allowed.
        _use(chunker)
        models.append(unpack(write_parts(parts_of(chunker))))

    def check(data: bytes) -> None:
        generator = random.Random(data)
        header, arrays = copy.deepcopy(generator.choice(models))
        del header["arrays"]
        changes = [header["method"]]
        for _ in range(generator.choice([1, 1, 2, 3])):
            if generator.random() < 0.4:
                changes.append(_change_header(header, generator))
            else:
                name = generator.choice(list(arrays))
                arrays[name] = _changed(arrays[name], generator)
                changes.append(name)
        try:
            _use(Chunker(parse_parts(pack(header, arrays), "the model")))
        except Exception as error:
            error.add_note(f"Changed: {changes}")
            raise

    return [b"seed"], check


def _use(chunker: Chunker) -> None:
    tables = [chunker.tag(_TEXTS, jobs=1).to_pandas()]
    # Not every method can do these.
    with suppress(UsageError):
        tables.append(chunker.tag(_TEXTS, analyses=3, jobs=1).to_pandas())
    with suppress(UsageError):
        tables.append(chunker.rank(_TEXTS, min_prob=1e-6, jobs=1).to_pandas())
        list(islice(chunker.chunks(_TEXTS[0]), 5))
        chunker.rank(_TEXTS, recall=0.9, jobs=1).to_pandas()
    for table in tables if parts_of(chunker).model.has_span_scores else ():
        # An analysis with no chunks has an empty span, and that has no probability.
        if not table.probability[table.end > table.start].between(0, 1 + 1e-6).all():
            raise AssertionError("a probability is not between 0 and 1")


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Each container in some JSON, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def _change_header(header: dict[str, Any], generator: random.Random) -> str:
    settings = list(_places(header.get("settings"))) if generator.random() < 0.7 else []
    container, key = generator.choice(settings or list(_places(header)))
    if generator.random() < 0.05:
        del container[key]
        return f"no {key}"
    container[key] = copy.copy(generator.choice(_NUMBERS * 2 + _FRACTIONS + _OTHERS))
    return f"{key} = {container[key]!r:.30}"


def _changed(array: NDArray[Any], generator: random.Random) -> NDArray[Any]:
    if not array.size or not array.ndim:
        return np.ones(2, array.dtype)
    if generator.random() < 0.3:
        shapes = array[:0], array[1:], array[:-1], array[..., :-1], array[::-1], array.T
        others = array.ravel(), array[None], np.concatenate([array, array[-1:]])
        return np.array(generator.choice([*shapes, *others, array > 0, array + 0.5]))
    is_float = array.dtype.kind == "f"
    changed = array.astype(np.float64 if is_float else np.int64)
    at = generator.choice([0, array.size - 1, generator.randrange(array.size)])
    size = generator.choice([1, 1, 1, 20, array.size])
    near = changed.flat[at] + 1, changed.flat[at] - 1, changed.max() + 1
    extremes = (*_FRACTIONS, np.nan, np.inf) if is_float else ()
    changed.flat[at : at + size] = generator.choice([*_NUMBERS, *extremes, *near * 3])
    return changed
