"""The training methods by name. Each is imported only when it is used."""

from dataclasses import fields
from pkgutil import resolve_name
from typing import Any, NamedTuple

from charchunk.errors import UsageError
from charchunk.models.model import Model
from charchunk.models.trainer import Trainer


class _Method(NamedTuple):
    trainer: str
    model: str


METHODS = {
    "crf": _Method("crf.trainer:CrfTrainer", "crf.model:Crf"),
    "hmm": _Method("hmm:HmmTrainer", "hmm:CharHmm"),
    "rescoring": _Method("family.rescoring:RescoringTrainer", "family.rescoring:Rescorer"),
    "tagger": _Method("family.tagger:TaggerTrainer", "family.tagger:CharTagger"),
    "word-emission": _Method(
        "family.word_models:WordEmissionTrainer", "family.word_models:WordEmissionTagger"
    ),
    "word-hmm": _Method("family.word_models:WordHmmTrainer", "family.word_models:WordHmm"),
    "interpolated": _Method(
        "family.interpolated:InterpolatedTrainer", "family.interpolated:InterpolatedHmm"
    ),
    "baum-welch": _Method("family.baum_welch:BaumWelchTrainer", "family.baum_welch:InducedHmm"),
}
DEFAULT_METHOD = "crf"


def model_class(method: str) -> type[Model]:
    found: type[Model] = resolve_name(f"{__package__}.{METHODS[method].model}")
    return found


def make_trainer(method: str, settings: dict[str, Any]) -> Trainer:
    if method not in METHODS:
        raise UsageError(f"there is no method {method!r}; choose from {', '.join(METHODS)}")
    kind: type[Trainer] = resolve_name(f"{__package__}.{METHODS[method].trainer}")
    known = [field.name for field in fields(kind)]
    if unknown := sorted(set(settings) - set(known)):
        raise UsageError(
            f"the {method} method has no setting {unknown[0]}; it has {', '.join(known)}"
        )
    return kind(**settings)
