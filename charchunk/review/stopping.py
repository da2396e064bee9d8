"""What tells a curator when to stop: counts, the yield so far, and an estimate of recall.

The calibration says what share of all true mentions scores within each band of probability.
Deciding a fraction of a band's sites is taken to find that fraction of its share, and the sum over
the bands is the estimated recall R. Working down the list, R is the `recall` column of `nbest`;
in any other order it still makes sense. If F sites were accepted, F / R mentions are expected in
all.

R takes no credit for a mention met early, as an improbable boundary of a probable site. That makes
it err low. The credit would make it err high for a curator whose boundaries are not the corpus's,
and stopping too soon is the worse mistake.
"""

from collections import Counter
from typing import Any

import numpy as np

from charchunk.ranking.calibration import Calibration
from charchunk.review.database import Database
from charchunk.review.indexing import ADDED_BAND
from charchunk.review.log import STANDING, last_step, revision
from charchunk.review.sites import ACCEPTED, REJECTED, STATUSES

_CHART_POINTS = 200
_RECENT = 50
# With fewer than this behind it, the estimate of the total would be mostly noise.
_LEAST_ACCEPTED = 5


def bands_of(calibration: Calibration | None) -> list[float]:
    """Each band holds a hundredth of the true mentions; fewer in the tail, where curators stop."""
    if calibration is None:
        return [0.0]
    shares = np.concatenate([np.linspace(0, 1, 101), np.geomspace(1e-5, 0.1, 100)])
    floors = np.quantile(calibration.scores, shares, method="lower")
    return [float(floor) for floor in np.unique(np.append(floors, 0.0))]


def progress(database: Database) -> dict[str, Any]:
    tallies = database.records("SELECT * FROM tallies WHERE sites")
    counts = Counter(dict.fromkeys((*STATUSES, "bulk"), 0))
    for tally in tallies:
        counts[tally["status"]] += tally["sites"]
        counts["bulk"] += tally["sites"] * tally["bulk"]
    recent = database.run(
        f"""SELECT kind FROM steps s WHERE kind IN ('accepted', 'rejected', 'unsure') AND {STANDING}
            ORDER BY id DESC LIMIT {_RECENT}"""
    ).fetchall()
    return {
        "revision": revision(database),
        "last_step": last_step(database),
        "counts": dict(counts),
        "finished": database.value("SELECT count(*) FROM document_states WHERE finished = 1"),
        "recent": {"decided": len(recent), "accepted": recent.count((ACCEPTED,))},
        "chart": _chart(database),
        "estimate": _estimate(database, tallies, counts[ACCEPTED]),
    }


def _chart(database: Database) -> list[tuple[int, int, int]]:
    """Sites reviewed, accepted and decided in bulk, after each of a sample of the steps."""
    last = last_step(database)
    if last is None:
        return []
    sample = np.linspace(1, last["id"], _CHART_POINTS).round().astype(int).tolist()
    return database.run(
        f"""SELECT reviewed, accepted, in_bulk FROM steps s
            WHERE id IN (SELECT value FROM json_each(?)) AND {STANDING} ORDER BY id""",
        sample,
    ).fetchall()


def _estimate(
    database: Database, tallies: list[dict[str, Any]], found: int
) -> dict[str, Any] | None:
    calibration = database.calibration
    if calibration is None:
        return None
    sites, decided = np.zeros((2, len(database.bands)))
    for tally in tallies:
        if tally["band"] != ADDED_BAND:
            sites[tally["band"]] += tally["sites"]
            decided[tally["band"]] += tally["sites"] * (tally["status"] in (ACCEPTED, REJECTED))
    reach = calibration.recall_at(np.maximum(database.bands, database.setting("cutoff")))
    # A band with no sites is passed together with the nearest one above it that has some.
    filled = np.flatnonzero(sites)
    shares = -np.diff(reach[np.append(0, filled + 1)[:-1]], append=0)
    recall = float(shares @ (decided[filled] / sites[filled]))
    is_known = recall > 0 and found >= _LEAST_ACCEPTED
    return {
        "reach": float(reach[0]),
        "source": calibration.description,
        "recall": recall if is_known else None,
        "remaining": found / recall - found if is_known else None,
    }
