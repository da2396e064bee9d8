from itertools import pairwise, product

import numpy as np
import pytest

from charchunk.lattice.chunks import Spans
from charchunk.models.scheme import TagScheme


def chunkings(length, types, start=0):
    """Every set of chunks that do not overlap."""
    if start == length:
        yield ()
        return
    yield from chunkings(length, types, start + 1)
    for last, kind in product(range(start, length), range(types)):
        for rest in chunkings(length, types, last + 1):
            yield ((start, last, kind), *rest)


def as_spans(chunks):
    return Spans(*np.array(chunks, np.int64).reshape(-1, 3).T)


def legal_paths(scheme, length):
    start, matrix, end = scheme.legal_moves()
    paths = [(tag,) for tag in np.flatnonzero(start)]
    for _ in range(length - 1):
        paths = [(*path, tag) for path in paths for tag in np.flatnonzero(matrix[path[-1]])]
    return {path for path in paths if end[path[-1]]}


@pytest.mark.parametrize("by_neighbour", [False, True])
@pytest.mark.parametrize("types", [1, 2])
@pytest.mark.parametrize("length", [1, 2, 3, 5])
def test_legal_paths_and_chunkings_match_one_to_one(by_neighbour, types, length):
    scheme = TagScheme(types, by_neighbour)
    encoded = {
        tuple(scheme.encode(as_spans(chunks), np.array([0, length]))): chunks
        for chunks in chunkings(length, types)
    }
    assert len(encoded) == len(list(chunkings(length, types)))
    assert set(encoded) == legal_paths(scheme, length)
    for tags, chunks in encoded.items():
        assert tuple(zip(*scheme.decode(np.array(tags)), strict=True)) == chunks


def test_sentences_are_tagged_as_if_alone():
    scheme, bounds = TagScheme(2, by_neighbour=True), np.array([0, 3, 4, 8])
    chunks = [(2, 2, 1), (4, 5, 0)]
    alone = [
        scheme.encode(
            as_spans([(f - a, e - a, k) for f, e, k in chunks if a <= f < b]), np.array([0, b - a])
        )
        for a, b in pairwise(bounds)
    ]
    assert scheme.encode(as_spans(chunks), bounds).tolist() == np.concatenate(alone).tolist()


def test_the_plain_scheme_has_the_papers_eight_tags():
    assert TagScheme(1, by_neighbour=False).size == 8
    scheme = TagScheme(3, by_neighbour=True)
    assert scheme.legal_moves().matrix.any(axis=0).sum() + 5 == scheme.size == 37
