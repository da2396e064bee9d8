"""A review as a table of sites, or as annotated documents."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from charchunk.errors import CharchunkError, UsageError, counted
from charchunk.files import PathLike
from charchunk.formats import DOCUMENT_FORMATS, TABLE_FORMATS, write_documents, write_table
from charchunk.ranking.listing import with_final_columns
from charchunk.ranking.ordering import by_probability
from charchunk.review.database import Database
from charchunk.review.documents import stored_documents
from charchunk.review.sites import ACCEPTED, ADDED_SCORE, UNSEEN, Site, Stretch, in_runs, sites_in
from charchunk.table import BLOCK_ROWS, Block, numbers
from charchunk.text.document import Document, Mention
from charchunk.text.strings import Strings

SELECTIONS = ("all", "accepted", "corpus")

_CONTEXT = 60
_NUMBERS = {"start": np.int64, "end": np.int64, "probability": np.float64}
_COLUMNS = (
    *("doc_id", "start", "end", "text", "type", "probability"),
    *("status", "decided", "note", "time", "alternatives", "before", "after"),
)
_SCORES = ("probability", "recall")

Reviewed = Iterable[tuple[Document, list[Site]]]


def formats_for(selection: str) -> tuple[str, ...]:
    return DOCUMENT_FORMATS if selection == "corpus" else (*TABLE_FORMATS, *DOCUMENT_FORMATS)


def export(path: PathLike, target: PathLike | None, format: str, selection: str) -> list[str]:
    """Write one moment's state of a review, which may be in use. Returns lines for the user."""
    if format not in formats_for(selection):
        raise UsageError(f"use one of these formats: {', '.join(formats_for(selection))}")
    with Database(path) as database, database.reading():
        lines = _corpus_notes(database) if selection == "corpus" else [_tally(database, selection)]
        reviewed = _selected(database, selection)
        if selection != "corpus" and format in TABLE_FORMATS:
            query = "SELECT is_pmid FROM documents WHERE doc_id = ?"
            write_table(
                _table(database, reviewed),
                target,
                format,
                is_pmid=lambda doc_id: bool(database.value(query, doc_id)),
            )
        else:
            write_documents((_annotated(*each) for each in reviewed), target, format)
    return lines


def _tally(database: Database, selection: str) -> str:
    counts = database.run("SELECT status, sum(sites) FROM tallies WHERE sites GROUP BY status")
    wanted = [(status, n) for status, n in counts if selection == "all" or status == ACCEPTED]
    kinds = ", ".join(f"{count:,} {status}" for status, count in wanted)
    total = counted(sum(count for _, count in wanted), "site")
    return f"Exported {total}: {kinds}." if wanted else f"Exported {total}."


def _corpus_notes(database: Database) -> list[str]:
    counts = dict(database.run("SELECT finished, count(*) FROM document_states GROUP BY finished"))
    if not counts.get(1):
        raise CharchunkError(
            "no document is fully reviewed yet: each of its sites must be accepted or rejected"
        )
    reasons = {0: "with unseen or unsure sites", None: "with no candidates"}
    return [
        f"Exported {counted(counts[1], 'fully reviewed document')}.",
        *(
            f"Left out {counted(counts[state], 'document')} {reason}."
            for state, reason in reasons.items()
            if state in counts
        ),
        "Mentions below the list's cut-off are in the corpus only if you added them; "
        "without them, a calibration on it overstates recall.",
    ]


def _selected(database: Database, selection: str) -> Reviewed:
    documents = stored_documents(database)
    query = "SELECT finished FROM document_states WHERE document = ?"
    for run in in_runs(range(database.setting("documents"))):
        sites: dict[int, list[Site]] = {number: [] for number in run}
        for site in sites_in(database, map(Stretch, run)):
            if selection == "all" or site.leader.status == ACCEPTED:
                sites[site.leader.document].append(site)
        for number, document in zip(run, islice(documents, len(run)), strict=True):
            if selection != "corpus" or database.value(query, number):
                yield document, sites[number]


def _annotated(document: Document, sites: list[Site]) -> Document:
    """Any status but accepted is part of the type, so that no reader takes it for a mention."""
    mentions = tuple(
        Mention(
            leader.start,
            leader.end,
            leader.type if leader.status == ACCEPTED else f"{leader.type}_{leader.status}",
            leader.probability,
        )
        for leader, _ in sites
    )
    return replace(document, mentions=mentions)


def _table(database: Database, reviewed: Reviewed) -> Iterator[Block]:
    def unmarked(block: Block) -> Block:
        added = numbers(block, "probability") == ADDED_SCORE
        blanked = {name: np.where(added, np.nan, numbers(block, name)) for name in _SCORES}
        return {**block, **blanked}

    ordered = by_probability(_blocks(database, reviewed))
    return map(unmarked, with_final_columns(ordered, database.calibration))


def _blocks(database: Database, reviewed: Reviewed) -> Iterator[Block]:
    rows = (_row(database, document, site) for document, sites in reviewed for site in sites)
    while True:
        some = list(islice(rows, BLOCK_ROWS))
        columns = ([row[index] for row in some] for index in range(len(_COLUMNS)))
        yield {
            name: np.array(values, _NUMBERS[name]) if name in _NUMBERS else Strings.of(values)
            for name, values in zip(_COLUMNS, columns, strict=True)
        }
        if len(some) < BLOCK_ROWS:
            return


def _row(database: Database, document: Document, site: Site) -> tuple[Any, ...]:
    leader, text = site.leader, document.text
    decided = time = ""
    if leader.status != UNSEEN:
        decided = "bulk" if leader.bulk else "added" if leader.probability is None else "singly"
        query = "SELECT time FROM decisions d JOIN steps s ON s.id = step WHERE d.id = ?"
        time = database.value(query, leader.decision)
    alternatives = " ".join(
        f"{each.start}-{each.end}:{each.probability:.6g}"
        + ("" if each.type == leader.type else f":{each.type}")
        for each in site.members
        if each.id != leader.id and each.probability is not None
    )
    return (
        *(document.id, leader.start, leader.end, leader.text, leader.type),
        ADDED_SCORE if leader.probability is None else leader.probability,
        *(leader.status, decided, site.note, time, alternatives),
        text[max(leader.start - _CONTEXT, 0) : leader.start],
        text[leader.end : leader.end + _CONTEXT],
    )
