"""The models and text that measurements share."""

import gzip
import hashlib
import sys
import tempfile
import zlib
from pathlib import Path

from charchunk.errors import CharchunkError, InputError
from tools.benchmarks import Options
from tools.bootstrap import ROOT
from tools.build_models import PRETRAINED
from tools.processes import measure

BASELINE = (sys.executable, "-m", "tools.baseline")
CACHE = ROOT / ".benchmark_cache"


def models(options: Options) -> list[str]:
    names = list(options.models) or sorted(path.stem for path in PRETRAINED.glob("*.model"))
    if not names:
        raise CharchunkError("there are no shipped models; run bin/build-models")
    return names


def bc2gm_training(options: Options) -> Path:
    return options.corpora / "bc2gm" / "train" / "train.in"


def baseline_model(options: Options) -> Path:
    """Trained once for each version of the baseline's code."""
    version = hashlib.sha256((ROOT / "tools" / "baseline.py").read_bytes()).hexdigest()[:12]
    model = CACHE / f"baseline-{version}.crfsuite"
    if not model.exists():
        sentences = bc2gm_training(options)
        print("Training the baseline, once", file=sys.stderr)
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            draft = Path(folder, model.name)
            measure([*BASELINE, "train", sentences, draft])
            draft.replace(model)
    return model


def speed_text(options: Options) -> str:
    """The text to time, ending in a line feed."""
    if options.text is None and options.given_corpora is None:
        raise CharchunkError("name a text to time with --text, or a folder with --corpora")
    path = options.text or options.corpora / "speed" / "abstracts.txt.gz"
    try:
        content = path.read_bytes()
        text = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).decode()
    except (OSError, EOFError, zlib.error, UnicodeDecodeError) as error:
        cause = f"cannot be read as UTF-8 text ({error}); name another file with --text"
        raise InputError(str(path), cause) from error
    text = text[: options.characters].strip()
    if not text:
        raise InputError(str(path), "holds no text to time")
    return text + "\n"


def write_copies(text: str, copies: int, folder: Path) -> Path:
    path = folder / f"text-{copies}.txt"
    with path.open("wb") as stream:
        stream.writelines([text.encode()] * copies)
    return path
