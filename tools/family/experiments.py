"""The rescorer, Collier's tagger, plain tagging and EM on the public corpora."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import charchunk
from charchunk.chunker import parts_of
from tools.family.reports import Documents, Rows, flags, scored, uncalibrated

_FEW, _MANY = 100, 10_000
_UNLABELLED = 5_000


def rescoring(corpora: Path) -> Rows:
    training, test = _bc2gm(corpora)
    yield "Method", "Official F1", "Strict F1", "AP", "Recall ceiling", "Ceiling in training"
    for method in ("hmm", "rescoring"):
        chunker = charchunk.train(training, method=method)
        result, calibration = scored(chunker, test), parts_of(chunker).calibration
        yield (
            method,
            result["official"]["f1"],
            result["strict"]["f1"],
            result["average_precision"],
            result["highest_recall"],
            calibration and float(calibration.highest_recall),
        )


def interpolated(corpora: Path) -> Rows:
    documents = list(charchunk.read(corpora / "ncbi/BioRED_TrainDev.PubTator"))
    plain, unified = (
        charchunk.cross_validate(
            documents, folds=5, method="interpolated", unity=unity, errors=0, resamples=0
        )
        for unity in (False, True)
    )
    yield "Type", "Precision", "Recall", "F1", "With Unity: precision", "Recall", "F1"
    for kind in [*plain["by_type"], None]:
        scores = [(run["by_type"][kind] if kind else run)["strict"] for run in (plain, unified)]
        yield (
            kind or "All",
            *(run[name] for run in scores for name in ("precision", "recall", "f1")),
        )


def parts_of_speech(corpora: Path) -> Rows:
    training, test = _genia(corpora)
    systems: list[tuple[str, dict[str, Any]]] = [
        ("tagger", {}),
        ("word-hmm", {}),
        ("word-hmm", {"rare_classes": "bikel", "rare_below": 2, "katz": 0.5}),
        ("word-emission", {}),
        ("baum-welch", {"states": 20}),
    ]
    yield "Method", "Settings", "Token accuracy"
    for method, settings in systems:
        result = scored(uncalibrated(training, method=method, **settings), test)
        yield method, flags(settings), f"{result['token_accuracy']:.2%}"


def semi_supervised(corpora: Path) -> Rows:
    """The labelled and the unlabelled sentences are disjoint random parts of the training set."""
    yield "Task", "Method", "Labelled sentences", "Without EM", "1 iteration", "3 iterations"
    for task, (training, test), methods in (
        ("BC2GM, strict F1", _bc2gm(corpora), ("hmm", "word-hmm")),
        ("GENIA tags, accuracy", _genia(corpora), ("tagger", "word-hmm")),
    ):
        shuffled = [training[n] for n in np.random.default_rng(0).permutation(len(training))]
        unlabelled = [replace(text, mentions=()) for text in shuffled[-_UNLABELLED:]]
        runs: list[dict[str, Any]] = [
            {},
            *({"unlabelled": unlabelled, "iterations": count} for count in (1, 3)),
        ]
        for method in methods:
            for size in (_FEW, _MANY):
                chunkers = (uncalibrated(shuffled[:size], method=method, **run) for run in runs)
                yield task, method, f"{size:,}", *(_quality(chunker, test) for chunker in chunkers)


def _quality(chunker: charchunk.Chunker, test: Documents) -> float:
    if len(chunker.types) == 1:
        return float(scored(chunker, test)["strict"]["f1"])
    # Counted here, so that a tag which the few labelled sentences lack is an error like any other.
    tagged = {(row.doc_id, row.start, row.type) for row in chunker.tag(test)}
    return float(np.mean([(d.id, m.start, m.type) in tagged for d in test for m in d.mentions]))


def _bc2gm(corpora: Path) -> tuple[Documents, Documents]:
    return _read(corpora / "bc2gm/train/train.in"), _read(corpora / "bc2gm/test/test.in")


def _genia(corpora: Path) -> tuple[Documents, Documents]:
    return _read(corpora / "genia-pos/train.tsv"), _read(corpora / "genia-pos/test.tsv")


def _read(path: Path) -> Documents:
    return list(charchunk.read(path))
