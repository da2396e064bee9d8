"""Where the time goes: each stage of `nbest` in turn, on one core, inside one process."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from charchunk.formats import read, write_table
from charchunk.lattice.chunks import chunks_above
from charchunk.lattice.forward_backward import chunk_chain
from charchunk.model_file import read_parts
from charchunk.models.model import LatticeModel
from charchunk.ranking.candidates import candidate_rows
from charchunk.ranking.listing import Listing, in_batches
from charchunk.ranking.request import Request
from tools.benchmarks import Measurement, Options, _inputs

_CUTOFFS = ("--min-prob 0.001", "--recall 0.99")
_NOTE = "Seconds of CPU. Potentials include scoring new tokens, and for a CRF its first pass."


def run(options: Options) -> list[Measurement]:
    text = _inputs.speed_text(options)
    path = _inputs.write_copies(text, 1, options.scratch)
    warm_up, output = options.scratch / "warm-up.txt", options.scratch / "output.tsv"
    warm_up.write_bytes(text[:20_000].encode())
    measurements = []
    for model in _inputs.models(options):
        for cutoff in options.cutoffs or _CUTOFFS:
            flag, value = cutoff.split()
            request = Request(float(value)) if flag == "--recall" else Request(None, float(value))
            _time_stages(model, request, warm_up, output)
            for stage, seconds in _time_stages(model, request, path, output).items():
                measurements.append(Measurement(f"{model} {cutoff}", stage, seconds, _NOTE))
    return measurements


def _time_stages(name: str, request: Request, path: Path, output: Path) -> dict[str, float]:
    seconds: dict[str, float] = defaultdict(float)

    @contextmanager
    def stage(title: str) -> Iterator[None]:
        start = time.process_time()
        yield
        seconds[title] += time.process_time() - start

    with stage("load"):
        parts = read_parts(name)
    model, listing = parts.model, Listing(parts.model, parts.calibration, request)
    if not isinstance(model, LatticeModel):
        raise SystemExit(f"{name} is not a lattice model, so it has other stages")
    with stage("read"):
        batches = list(in_batches(read(path)))
    blocks = []
    for batch in batches:
        with stage("tokenise"):
            tokens = model.tokenize(batch.documents)
        with stage("potentials"):
            lattice = model.lattice(tokens)
        with stage("lattice"):
            chain = chunk_chain(lattice, model.scheme.chunk_tags)
        with stage("list spans"):
            spans, probabilities = chunks_above(chain, model.longest, listing.cutoff)
            blocks.append(candidate_rows(tokens, model.types, spans, probabilities))
    with stage("sort"):
        table = list(listing.arranged(blocks))
    with stage("write"):
        write_table(table, output, "tsv")
    return seconds
