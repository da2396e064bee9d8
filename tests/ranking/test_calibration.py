import numpy as np
import pytest
from scipy.stats import beta

from charchunk import CharchunkError, CharchunkWarning
from charchunk.ranking.calibration import Calibration, mentions_needed, round_down


def evenly(count, unreachable=0):
    scores = np.arange(1, count + 1) / (count + 1)
    scores[:unreachable] = 0
    return Calibration(scores, "sample")


@pytest.mark.parametrize(
    ("count", "recall", "place"),
    [(9, 0.9, 1), (99, 0.9, 10), (9_999, 0.9999, 1), (3_061, 0.99, 30)],
)
def test_the_cutoff_is_the_kth_smallest_score(count, recall, place):
    calibration = evenly(count)
    assert calibration.cutoff(recall) == calibration.scores[place - 1]
    assert calibration.recall_at(calibration.scores[[place - 1]])[0] >= recall
    assert calibration.lower_bound(calibration.cutoff(recall)) == pytest.approx(
        beta.ppf(0.05, count + 1 - place, place), abs=1e-9
    )


def test_the_recall_is_delivered_on_average_and_the_bound_mostly_holds():
    random, delivered, bounds = np.random.default_rng(0), [], []
    for _ in range(600):
        # Scores that are badly scaled, but whose true recall at a cut-off is known.
        calibration = Calibration(np.sort(random.random(199) ** 20), "sample")
        cutoff = calibration.cutoff(0.95)
        delivered.append(1 - cutoff ** (1 / 20))
        bounds.append(calibration.lower_bound(cutoff))
    assert np.mean(delivered) == pytest.approx(0.95, abs=0.002)
    assert np.mean(np.array(delivered) >= bounds) == pytest.approx(0.95, abs=0.025)


def test_too_few_mentions_give_the_most_that_they_support():
    with pytest.warns(CharchunkWarning, match=r"cannot support recall 0\.9999.*9,999.*0\.9980"):
        assert evenly(499).cutoff(0.9999) == 1 / 500
    assert evenly(mentions_needed(0.999)).supports(0.999)
    assert not evenly(mentions_needed(0.999) - 1).supports(0.999)


def test_mentions_that_cannot_be_proposed_count_as_missed():
    calibration = evenly(999, unreachable=20)
    with pytest.warns(CharchunkWarning, match=r"cannot propose 20.*0\.979"):
        assert calibration.cutoff(0.99) == 0.021
    assert calibration.recall_at(np.array([0.0]))[0] == 0.979
    assert calibration.lower_bound(0.0) < 0.979


@pytest.mark.parametrize("recall", [0, 1, -0.5, 100, float("nan")])
def test_impossible_recalls(recall):
    with pytest.raises(CharchunkError, match="above 0 and below 1"):
        evenly(10).cutoff(recall)


def test_a_recall_is_never_rounded_up():
    shown = [round_down(recall) for recall in (0, 0.9, 0.98999, 0.99, 0.9999459)]
    assert shown == ["0.000", "0.900", "0.989", "0.990", "0.999945"]
