"""The parts that several models store, and the checks on reading them back."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from charchunk.lm.counts import NgramCounts
from charchunk.models.model import Arrays


def checked(arrays: Arrays, name: str, dtype: DTypeLike, *shape: int | None) -> NDArray[Any]:
    """The named array, if it is finite and has this shape. None allows any length."""
    array = arrays[name]
    if array.ndim != len(shape) or any(
        wanted not in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
    ):
        raise ValueError(f"{name} has shape {array.shape}, not {shape}")
    with np.errstate(over="ignore"):
        converted = array.astype(dtype, casting="same_kind", copy=False)
    if converted.dtype.kind == "f" and not np.isfinite(converted).all():
        raise ValueError(f"{name} is not finite")
    return converted


def whole_number(settings: dict[str, Any], name: str, least: int, most: int) -> int:
    value = settings[name]
    if not (isinstance(value, int) and least <= value <= most):
        raise ValueError(f"{name} must be a whole number from {least:,} to {most:,}, not {value}")
    return value


def ngram_arrays(name: str, counts: NgramCounts) -> Arrays:
    arrays = {field.name: getattr(counts, field.name) for field in fields(counts)}
    # Sorted columns shrink to almost nothing as differences.
    for column in ("parents", "nodes"):
        arrays[column] = np.diff(arrays[column], prepend=0)
    return {f"{name}.{column}": array for column, array in arrays.items()}


def ngram_counts(name: str, arrays: Arrays) -> NgramCounts:
    parents, symbols, nodes, models = (
        checked(arrays, f"{name}.{column}", np.int64, None)
        for column in ("parents", "symbols", "nodes", "models")
    )
    counts = checked(arrays, f"{name}.counts", np.float64, None)
    if counts.max(initial=0) >= 1e15:
        raise ValueError(f"{name} does not hold counts")
    return NgramCounts(np.cumsum(parents), symbols, np.cumsum(nodes), models, counts)
