"""Gathering candidates into one row a site, or one row a name."""

from collections.abc import Iterable, Iterator

import numpy as np
from numba import njit

from charchunk.ranking.candidates import DOCUMENT
from charchunk.ranking.ordering import most_probable_first
from charchunk.table import Block, compact, join, numbers, row_count, strings, take
from charchunk.text.strings import Indices, Strings
from charchunk.text.vocabulary import Vocabulary


def site_leaders(block: Block) -> Indices:
    """For each row, the row that leads its site. Rows must be whole documents, by position.

    From the most probable down, a candidate leads a new site unless it overlaps a leader; then
    it joins the most probable of those. So a long, unlikely span cannot merge two genes.
    """
    document, starts, ends = (numbers(block, name) for name in (DOCUMENT, "start", "end"))
    stride = int(ends.max(initial=0)) + 1
    places, edges = np.unique(
        [document * stride + starts, document * stride + ends], return_inverse=True
    )
    leaders = np.empty(len(starts), np.int64)
    order = most_probable_first(numbers(block, "probability"))
    _claim(order, edges.reshape(2, -1), np.full(len(places), len(order)), leaders)
    return leaders


@njit(cache=True, nogil=True)
def _claim(order: Indices, edges: Indices, owners: Indices, leaders: Indices) -> None:
    """`owners` holds the rank of the leader that covers each stretch between two edges."""
    for rank in range(len(order)):
        row = order[rank]
        best = rank
        for stretch in range(edges[0, row], edges[1, row]):
            best = min(best, owners[stretch])
        leaders[row] = order[best]
        if best == rank:
            for stretch in range(edges[0, row], edges[1, row]):
                owners[stretch] = rank


def by_site(block: Block) -> Block:
    """Each site's leader, with the others as `start-end:probability` and as text."""
    leaders = site_leaders(block)
    leads = leaders == np.arange(len(leaders))
    order = most_probable_first(numbers(block, "probability"))
    others = order[~leads[order]]
    site_of = (np.cumsum(leads) - 1)[leaders[others]].tolist()
    sites = take(block, leads)
    site_types = sites["type"].tolist()
    spans: list[list[str]] = [[] for _ in site_types]
    texts: list[list[str]] = [[] for _ in site_types]
    rest = take(block, others)
    columns = (rest[name].tolist() for name in ("start", "end", "probability", "type", "text"))
    for site, start, end, probability, kind, text in zip(site_of, *columns, strict=True):
        other_type = "" if kind == site_types[site] else f":{kind}"
        spans[site].append(f"{start}-{end}:{probability:.6g}{other_type}")
        texts[site].append(text)
    return {
        **sites,
        "alternatives": Strings.of([" ".join(site) for site in spans]),
        "alternative_texts": Strings.of([" | ".join(site) for site in texts]),
    }


def name_leaders(block: Block) -> Indices:
    """For each row, the first of the most probable rows with the same text and type."""
    texts, types = (Vocabulary().add(strings(block, name)) for name in ("text", "type"))
    order = most_probable_first(numbers(block, "probability"))
    keys = (texts * (types.max(initial=0) + 1) + types)[order]
    _, firsts, names = np.unique(keys, return_index=True, return_inverse=True)
    leaders = np.empty(len(order), np.int64)
    leaders[order] = order[firsts][names]
    return leaders


def by_name(block: Block) -> Block:
    """Each name's best row, with its counts of `mentions` and `documents`."""
    leaders, size = name_leaders(block), row_count(block)
    _, first_in_document = np.unique(numbers(block, DOCUMENT) * size + leaders, return_index=True)
    documents = np.zeros(size, np.int64)
    documents[first_in_document] = 1
    return _summed({**block, "mentions": np.ones(size, np.int64), "documents": documents}, leaders)


def merge_names(blocks: Iterable[Block]) -> Iterator[Block]:
    """Merge what `by_name` made of separate documents. Memory grows with the distinct names."""
    held: list[Block] = []
    for block in blocks:
        held.append(block)
        if sum(map(row_count, held[1:])) > row_count(held[0]):
            held = [_merged(held)]
    yield _merged(held)


def _merged(blocks: list[Block]) -> Block:
    whole = join(blocks)
    return compact(_summed(whole, name_leaders(whole)))


def _summed(block: Block, leaders: Indices) -> Block:
    totals = {
        name: np.bincount(leaders, numbers(block, name), len(leaders)).astype(np.int64)
        for name in ("mentions", "documents")
    }
    return take({**block, **totals}, leaders == np.arange(len(leaders)))
