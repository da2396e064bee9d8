"""Memory and speed of reading a PubMed XML file of 500 MB, against one of a tenth that size."""

from html import escape
from pathlib import Path

from charchunk.errors import CharchunkError
from charchunk.formats import read
from tools.benchmarks import Measurement, Options
from tools.bootstrap import ROOT
from tools.processes import CHARCHUNK, measure

_MEGABYTES = (50, 500)
_NOTE = (
    "`convert` to JSON Lines, timed once, on invented records with the authors, headings and "
    "references that make up most of a real one."
)
_AUTHOR = (
    '<Author ValidYN="Y"><LastName>Example</LastName><ForeName>Ada</ForeName>'
    "<Initials>A</Initials><AffiliationInfo><Affiliation>Department of Genetics, Example "
    "University, Exampleton.</Affiliation></AffiliationInfo></Author>\n"
)
_HEADING = '<MeshHeading><DescriptorName UI="D0">Genes</DescriptorName></MeshHeading>\n'
_REFERENCE = (
    "<Reference><Citation>J Invent Res. 2001;1:1-9.</Citation><ArticleIdList>"
    '<ArticleId IdType="pubmed">1</ArticleId></ArticleIdList></Reference>\n'
)
_RECORD = f"""<PubmedArticle><MedlineCitation><PMID Version="1">{{pmid}}</PMID><Article>
<ArticleTitle>Study {{pmid}} of <i>TP53</i>.</ArticleTitle>
<Abstract><AbstractText>{{abstract}}</AbstractText></Abstract>
<AuthorList>{_AUTHOR * 7}</AuthorList></Article>
<MeshHeadingList>{_HEADING * 12}</MeshHeadingList></MedlineCitation>
<PubmedData><ReferenceList>{_REFERENCE * 25}</ReferenceList></PubmedData></PubmedArticle>
"""


def run(options: Options) -> list[Measurement]:
    source, target = options.scratch / "pubmed.xml", options.scratch / "pubmed.jsonl"
    measurements = []
    for megabytes in _MEGABYTES:
        records = _write_records(source, megabytes * 10**6)
        cost = measure([*CHARCHUNK, "convert", source, "-o", target])
        with target.open("rb") as lines:
            if (found := sum(1 for _ in lines)) != records:
                raise CharchunkError(f"{found} of {records} records were read")
        subject = f"{megabytes} MB of XML"
        measurements += [
            Measurement(subject, "peak MB", cost.megabytes, _NOTE),
            Measurement(subject, "MB a second", megabytes / cost.seconds),
            Measurement(subject, "records a second", records / cost.seconds),
        ]
    return measurements


def _write_records(path: Path, size: int) -> int:
    abstracts = [escape(document.text) for document in read(ROOT / "data" / "abstracts.txt")]
    records = 0
    with path.open("wb") as stream:
        stream.write(b"<PubmedArticleSet>\n")
        while stream.tell() < size:
            records += 1
            abstract = abstracts[records % len(abstracts)]
            stream.write(_RECORD.format(pmid=records, abstract=abstract).encode())
        stream.write(b"</PubmedArticleSet>\n")
    return records
