"""What a model file holds, and where the shipped ones are. `models.container` has the bytes."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from charchunk.errors import InputError
from charchunk.files import PathLike
from charchunk.models.container import checksum, format_version, pack, read_verified, unpack
from charchunk.models.labels import Labels
from charchunk.models.methods import METHODS, model_class
from charchunk.models.model import Model, State
from charchunk.models.provenance import Provenance
from charchunk.models.stored import checked
from charchunk.ranking.calibration import Calibration

DEFAULT_MODEL = "genes"
SHIPPED_FOLDER = Path(__file__).parent / "pretrained"

_MODEL_PREFIX = "model."


@dataclass(frozen=True)
class Parts:
    """`checksum` and `format_version` are those of the file they were read from, if they were."""

    model: Model
    labels: Labels
    provenance: Provenance
    calibration: Calibration | None
    checksum: str | None = None
    format_version: int | None = None


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED_FOLDER.glob("*.model"))


def model_path(model: PathLike) -> Path:
    """A shipped name wins over a file of that name, which `./name` still reaches."""
    if isinstance(model, str) and model in shipped_names():
        return SHIPPED_FOLDER / f"{model}.model"
    return Path(model)


def read_parts(model: PathLike) -> Parts:
    name = os.fspath(model)
    try:
        with model_path(model).open("rb") as stream:
            return parse_parts(read_verified(stream, name), name)
    except FileNotFoundError:
        cause = f"no such model file; the shipped models are {', '.join(shipped_names())}"
        raise InputError(name, cause) from None
    except OSError as error:
        raise InputError(name, f"cannot read the model: {error.strerror}") from error


def write_parts(parts: Parts) -> bytes:
    """The same parts always give the same bytes."""
    settings, model_arrays = parts.model.state()
    provenance, calibration = parts.provenance, parts.calibration
    header = {
        "method": parts.model.method,
        "types": parts.model.types,
        "labels": parts.labels.meanings,
        "settings": settings,
        "provenance": {
            "corpora": provenance.corpora,
            "credit": provenance.credit,
            "documents": provenance.document_count,
            "mentions": provenance.mention_count,
            "charchunk": provenance.charchunk_version,
        },
        "calibrated_on": calibration and calibration.source,
    }
    arrays = {
        **{_MODEL_PREFIX + name: array for name, array in model_arrays.items()},
        "provenance.documents": provenance.document_fingerprints,
        "provenance.names": provenance.name_fingerprints,
        **({"calibration": calibration.scores} if calibration else {}),
    }
    return pack(header, arrays)


def parse_parts(packed: bytes, name: str) -> Parts:
    try:
        return _parse(packed, name)
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(name, f"the model file makes no sense: {cause}") from error


def _parse(packed: bytes, name: str) -> Parts:
    header, arrays = unpack(packed)
    if header["method"] not in METHODS:
        raise InputError(name, f"unknown method {header['method']!r}; upgrade charchunk")
    types = tuple(header["types"])
    meanings = {str(label): kind for label, kind in dict(header["labels"]).items()}
    if not types or not all(isinstance(kind, str) for kind in types):
        raise ValueError("its types are not names")
    if not set(meanings.values()) <= {*types, None}:
        raise ValueError("its labels are not for its types")
    model_arrays = {
        key.removeprefix(_MODEL_PREFIX): array
        for key, array in arrays.items()
        if str(key).startswith(_MODEL_PREFIX)
    }
    model = model_class(header["method"]).restore(types, State(header["settings"], model_arrays))
    origin, source = header["provenance"], header["calibrated_on"]
    provenance = Provenance(
        tuple(map(str, origin["corpora"])),
        str(origin["credit"]),
        int(origin["documents"]),
        int(origin["mentions"]),
        str(origin["charchunk"]),
        checked(arrays, "provenance.documents", np.int64, None),
        checked(arrays, "provenance.names", np.int64, None),
    )
    calibration = None
    if source is not None:
        calibration = Calibration(checked(arrays, "calibration", np.float64, None), str(source))
    labels = Labels(types, meanings)
    return Parts(model, labels, provenance, calibration, checksum(packed), format_version(packed))
