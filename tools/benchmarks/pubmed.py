"""`batch` and `merge` on gzipped PubMed XML, and what their rates would mean for all of PubMed.

The XML is made here: the speed text, cut into records and wrapped in invented authors, headings
and references, since most of a real file is such markup and reading it takes time.
"""

import gzip
import random
import shutil
import sys
import textwrap
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from xml.sax.saxutils import escape

from charchunk.errors import counted
from charchunk.parallel import job_count
from tools.benchmarks import Measurement, Options, _inputs
from tools.processes import CHARCHUNK, Cost, measure

CUTOFFS = ("--min-prob 0.001", "--recall 0.99")
# The 2025 baseline has 1,274 files of up to 30,000 records. The length of a record is assumed.
PUBMED_RECORDS = 38_000_000
RECORD_CHARACTERS = 1_000
_AUTHORS, _HEADINGS, _REFERENCES = 6, 12, 14


def run(options: Options) -> list[Measurement]:
    text = " ".join(_inputs.speed_text(options).split())
    texts = textwrap.wrap(text, RECORD_CHARACTERS, break_on_hyphens=False)
    copies = max(options.scales or (1,))
    cores = max(options.cores or (job_count(None),))
    texts *= copies
    xml_bytes = write_files(texts, cores, options.scratch / "xml")
    write_files(texts[:cores], cores, options.scratch / "tiny")
    note = (
        f"{counted(len(texts), 'record')} with {xml_bytes / len(texts):,.0f} bytes of XML each, "
        f"in {counted(cores, 'file')}, on {counted(cores, 'core')}. Rates leave out start-up. "
        f"Columns marked * are extrapolated to {PUBMED_RECORDS:,} records."
    )
    if copies > 1:
        note += f" The text is repeated {copies} times, which flatters a token cache."
    measurements = []
    for model, cutoff in product(_inputs.models(options), options.cutoffs or CUTOFFS):
        flags = ["--model", model, *cutoff.split()]
        figures = _figures(options, flags, cores, len(texts))
        subject = f"{model} {cutoff}"
        measurements += [Measurement(subject, *figure, note) for figure in figures.items()]
    return measurements


def _figures(options: Options, flags: list[str], cores: int, records: int) -> dict[str, float]:
    folder, merged = options.scratch / "parts", options.scratch / "list.tsv"

    def costs(inputs: str) -> tuple[Cost, Cost]:
        shutil.rmtree(folder, ignore_errors=True)
        batch = measure(
            [*CHARCHUNK, "batch", options.scratch / inputs, *flags, "-o", folder], cores
        )
        return batch, measure([*CHARCHUNK, "merge", folder, "-o", merged], cores)

    costs("tiny")  # so that no timed run compiles kernels
    rounds = [(*costs("tiny"), *costs("xml")) for _ in range(options.repeats)]
    batch_start, merge_start, batch, merge = map(Cost.of_runs, zip(*rounds, strict=True))
    print(f"{' '.join(flags)}: {batch.seconds:.1f} s, {merge.seconds:.1f} s", file=sys.stderr)
    searching, merging = _beyond(batch, batch_start), _beyond(merge, merge_start)
    with merged.open("rb") as lines:
        rows = sum(1 for _ in lines) - 1
    part_bytes = sum(path.stat().st_size for path in folder.glob("parts/*"))
    scale = PUBMED_RECORDS / records
    return {
        "records a second": records / searching,
        "rows a record": rows / records,
        "worker peak MB": batch.megabytes,
        "merge peak MB": merge.megabytes,
        "batch hours *": searching * scale / 3600,
        "parts GB *": part_bytes * scale / 1e9,
        "merge hours *": merging * scale / 3600,
        "TSV GB *": merged.stat().st_size * scale / 1e9,
    }


def _beyond(whole: Cost, start: Cost) -> float:
    """Seconds after start-up; or NaN if there are too few to tell from its noise."""
    seconds = whole.seconds - start.seconds
    return seconds if seconds > start.seconds / 4 else float("nan")


def write_files(texts: list[str], count: int, folder: Path) -> int:
    """Share the texts among gzipped files, and return the bytes of XML."""
    folder.mkdir()
    generator = random.Random(0)
    words = [escape(word) for text in texts[:200] for word in text.split()]
    size = 0
    for number in range(count):
        with gzip.open(folder / f"pubmed00n{number + 1:04}.xml.gz", "wb", 6) as stream:
            size += stream.write(b'<?xml version="1.0" encoding="utf-8"?>\n<PubmedArticleSet>\n')
            for index in range(number, len(texts), count):
                lines = _record(20_000_000 + index, texts[index], words, generator)
                size += stream.write("".join(f"    {line}\n" for line in lines).encode())
            size += stream.write(b"</PubmedArticleSet>\n")
    return size


def _record(pmid: int, text: str, words: list[str], generator: random.Random) -> Iterator[str]:
    def phrase(length: int) -> str:
        return " ".join(generator.choices(words, k=length))

    title, _, abstract = escape(text).partition(". ")
    yield from ("<PubmedArticle>", '<MedlineCitation Status="MEDLINE" Owner="NLM">')
    yield f'<PMID Version="1">{pmid}</PMID>'
    yield '<Article PubModel="Print">'
    yield f"<Journal><Title>{phrase(5)}</Title></Journal>"
    yield f"<ArticleTitle>{title}{'.' if abstract else ''}</ArticleTitle>"
    yield f"<Abstract><AbstractText>{abstract}</AbstractText></Abstract>"
    yield '<AuthorList CompleteYN="Y">'
    for _ in range(_AUTHORS):
        yield '<Author ValidYN="Y">'
        yield from (f"<{tag}>{phrase(1)}</{tag}>" for tag in ("LastName", "ForeName", "Initials"))
        yield from ("<AffiliationInfo>", f"<Affiliation>{phrase(14)}</Affiliation>")
        yield from ("</AffiliationInfo>", "</Author>")
    yield from ("</AuthorList>", "</Article>", "<MeshHeadingList>")
    for _ in range(_HEADINGS):
        attributes = f'UI="D{generator.randrange(10**6):06}" MajorTopicYN="N"'
        yield from ("<MeshHeading>", f"<DescriptorName {attributes}>{phrase(2)}</DescriptorName>")
        yield "</MeshHeading>"
    yield from ("</MeshHeadingList>", "</MedlineCitation>", "<PubmedData>", "<ReferenceList>")
    for _ in range(_REFERENCES):
        yield from ("<Reference>", f"<Citation>{phrase(12)}</Citation>", "<ArticleIdList>")
        yield f'<ArticleId IdType="pubmed">{generator.randrange(1, pmid)}</ArticleId>'
        yield from ("</ArticleIdList>", "</Reference>")
    yield from ("</ReferenceList>", "</PubmedData>", "</PubmedArticle>")
