"""Find gene mentions in biomedical text and rank them by probability.

What this module exports is the public interface. Submodules are free to change.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from charchunk.errors import CharchunkError, CharchunkWarning
from charchunk.stale_kernels import drop_stale_kernels
from charchunk.version import __version__

if TYPE_CHECKING:
    from charchunk.chunker import Chunk, Chunker, load
    from charchunk.evaluation.evaluating import cross_validate, evaluate, evaluate_predictions
    from charchunk.evaluation.result import Evaluation
    from charchunk.formats import read
    from charchunk.ranking.results import Ranking
    from charchunk.sequences import classify, log_likelihood, posteriors, sample
    from charchunk.text.document import Document, Mention
    from charchunk.training import calibrate, train

__all__ = [
    "CharchunkError",
    "CharchunkWarning",
    "Chunk",
    "Chunker",
    "Document",
    "Evaluation",
    "Mention",
    "Ranking",
    "__version__",
    "calibrate",
    "classify",
    "cross_validate",
    "evaluate",
    "evaluate_predictions",
    "load",
    "log_likelihood",
    "posteriors",
    "read",
    "sample",
    "train",
]

# Imported on first use, so that `charchunk --help` need not wait for Numba.
_HOMES = {
    "Chunk": "chunker",
    "Chunker": "chunker",
    "Document": "text.document",
    "Evaluation": "evaluation.result",
    "Mention": "text.document",
    "Ranking": "ranking.results",
    "calibrate": "training",
    "classify": "sequences",
    "cross_validate": "evaluation.evaluating",
    "evaluate": "evaluation.evaluating",
    "evaluate_predictions": "evaluation.evaluating",
    "load": "chunker",
    "log_likelihood": "sequences",
    "posteriors": "sequences",
    "read": "formats",
    "sample": "sequences",
    "train": "training",
}

drop_stale_kernels(Path(__file__).parent)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'charchunk' has no attribute {name!r}")
    return getattr(import_module(f"charchunk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
