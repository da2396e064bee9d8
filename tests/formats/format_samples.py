"""One set of invented articles, saved in every format, and ways to read small files."""

import csv
import io
import json
import textwrap
import warnings
from html import escape

import openpyxl

from charchunk.errors import CharchunkWarning
from charchunk.formats import read

# PMID, title, and the abstract's sections with their labels.
ARTICLES = [
    (
        "90000001",
        "SEPT2 binds the “cold” form of p53 in Müller cells.",
        [
            ("BACKGROUND", 'Loss of BRCA1, or of "BRCA2", slows repair; cyclin D1 does not.'),
            ("RESULTS", "In 12 of 14 lines, MDM2 & p53 rose (P < 0.01) after µ-calpain was added."),
        ],
    ),
    ("90000002", "A letter on insulin, without an abstract.", []),
    (
        "90000003",
        "Is ERK signalling needed for IL-6 release?",
        [
            (
                "",
                "We raised SAMD9L-deficient mice and measured TNF-alpha in their serum. " * 3
                + "No.",
            )
        ],
    ),
]


def abstract_of(sections):
    return " ".join(f"{label}: {text}" if label else text for label, text in sections)


ROWS = [(pmid, title, abstract_of(sections)) for pmid, title, sections in ARTICLES]
EXPECTED = [(pmid, f"{title} {abstract}".strip()) for pmid, title, abstract in ROWS]


def wrap(text, **options):
    return textwrap.fill(text, 80, break_on_hyphens=False, **options)


def pubmed_text():
    records = []
    for number, (pmid, title, abstract) in enumerate(ROWS, 1):
        paragraphs = [
            f"{number}. J Invent Res. 2020 Jan;{number}(1):1-9. doi: 10.0000/jir.{number}.",
            wrap(title),
            "Abl A(1), van der Myc B(1).",
            "Author information:\n(1)Department of Genetics, Example University, Exampleton.",
            wrap(abstract),
            f"DOI: 10.0000/jir.{number}\nPMID: {pmid} [Indexed for MEDLINE]",
        ]
        records.append("\n\n".join(filter(None, paragraphs)))
    return "\n\n\n".join(records) + "\n"


def medline():
    return "\n".join(
        "".join(
            wrap(f"{tag:4}- {value}", subsequent_indent=" " * 6) + "\n"
            for tag, value in zip(
                ("PMID", "TI", "AB", "AU", "SO"), (*row, "Abl A", "J Invent Res."), strict=True
            )
            if value
        )
        for row in ROWS
    )


def ris():
    return "".join(
        f"TY  - JOUR\nAU  - Abl, A.\nTI  - {title}\nAB  - {abstract}\nAN  - {pmid}\nER  - \n\n"
        for pmid, title, abstract in ROWS
    )


def pubmed_article(pmid, title, abstract="", beside=""):
    return (
        f"<PubmedArticle><MedlineCitation><PMID>{pmid}</PMID>\n<Article>"
        f"<ArticleTitle>{title}</ArticleTitle>\n<Abstract>{abstract}</Abstract></Article>"
        f"{beside}</MedlineCitation></PubmedArticle>\n"
    )


def pubmed_set(*articles):
    return f'<?xml version="1.0"?>\n<PubmedArticleSet>\n{"".join(articles)}</PubmedArticleSet>\n'


def pubmed_xml():
    def section(label, text):
        return f'<AbstractText Label="{label}">{escape(text)}</AbstractText>'

    return pubmed_set(
        *(
            pubmed_article(pmid, title, "".join(section(*part) for part in sections))
            for pmid, title, sections in ARTICLES
        )
    )


def jats():
    articles = (
        f'<article><front><article-meta><article-id pub-id-type="pmid">{pmid}</article-id>\n'
        f"<title-group><article-title>{title}</article-title></title-group>\n"
        f"<abstract><p>{escape(abstract)}</p></abstract></article-meta></front></article>\n"
        for pmid, title, abstract in ROWS
    )
    return f"<pmc-articleset>\n{''.join(articles)}</pmc-articleset>\n"


def table(separator=",", header=("PMID", "Title", "Abstract")):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows([header, *ROWS])
    return stream.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets or [[("PMID", "Title", "Abstract"), *ROWS]]:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def jsonl():
    records = ({"pmid": int(p), "title": title, "abstract": text} for p, title, text in ROWS)
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


def bioc_json():
    documents = [
        {
            "id": pmid,
            "passages": [
                {"offset": 0, "text": title},
                {"offset": len(title) + 1, "text": abstract},
            ],
        }
        for pmid, title, abstract in ROWS
    ]
    return json.dumps({"PubTator3": documents}, indent=1, ensure_ascii=False)


def bioc_xml():
    documents = (
        f"<document><id>{pmid}</id>\n<passage><offset>0</offset><text>{title}</text></passage>\n"
        f"<passage><offset>{len(title) + 1}</offset><text>{escape(abstract)}</text></passage>"
        "</document>\n"
        for pmid, title, abstract in ROWS
    )
    return f"<collection><source/>\n{''.join(documents)}</collection>\n"


TEXT_FILES = {
    "pubmed-text": pubmed_text(),
    "medline": medline(),
    "ris": ris(),
    "pubmed-xml": pubmed_xml(),
    "jats": jats(),
    "csv": table(),
    "tsv": table("\t"),
    "jsonl": jsonl(),
    "bioc-json": bioc_json(),
    "bioc-xml": bioc_xml(),
    "pubtator": "".join(f"{p}|t|{title}\n{p}|a|{abstract}\n\n" for p, title, abstract in ROWS),
    "lines": "".join(f"{pmid}\t{text}\n" for pmid, text in EXPECTED),
}
FILES = {name: text.encode() for name, text in TEXT_FILES.items()} | {"xlsx": workbook()}


def save(folder, content, name="input.txt"):
    path = folder / name
    # Some file systems wait for the disk when a file is overwritten.
    path.unlink(missing_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def pairs(documents):
    return [(document.id, document.text) for document in documents]


def texts(folder, content, name="input.txt", **options):
    return [document.text for document in read(save(folder, content, name), **options)]


def quoted(document):
    return [(document.text[m.start : m.end], m.type) for m in document.mentions]


def quietly(reading):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CharchunkWarning)
        return list(reading)
