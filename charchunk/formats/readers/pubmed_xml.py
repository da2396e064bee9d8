"""PubMed XML: E-utilities results and the baseline and update files, old and new."""

import re
from collections.abc import Iterator

from charchunk.formats.source import Source
from charchunk.formats.xml_records import Element, records, root_name, without_layout
from charchunk.text.document import Document

_ARTICLES = ("PubmedArticle", "PubmedBookArticle", "MedlineCitation", "BookDocument")
_DELETIONS = ("DeleteCitation", "DeleteDocument")
_SETS = ("PubmedArticleSet", "PubmedBookArticleSet", "MedlineCitationSet", "BookDocumentSet")
_TITLES = ("ArticleTitle", "VernacularTitle", "Book/BookTitle")
_VERSION = re.compile("[1-9][0-9]{0,3}")


def detect(source: Source) -> bool:
    return root_name(source) in _SETS + _ARTICLES


def read(source: Source) -> Iterator[Document]:
    for line, record in records(source, *_ARTICLES, *_DELETIONS):
        if record.tag in _DELETIONS:
            source.tally.deleted.extend(
                (_text(x), _version(x)) for x in record.iterchildren("PMID")
            )
            continue
        citation = _child(record, "MedlineCitation", "BookDocument")
        pmid = _child(citation, "PMID")
        if pmid is citation:
            source.reject("this record has no PMID", line)
            continue
        article = _child(citation, "Article")
        titles = (_text(title) for path in _TITLES for title in article.iterfind(path))
        abstracts = [*article.iterchildren("Abstract"), *citation.iterchildren("OtherAbstract")]
        sections = [part for each in abstracts for part in each.iterchildren("AbstractText")]
        source.version = _version(pmid)
        yield source.article(_text(pmid), next(filter(None, titles), ""), map(_section, sections))


def _child(element: Element, *names: str) -> Element:
    """The child of that name, or else the element itself: older layouts have fewer levels."""
    return next(element.iterchildren(*names), element)


def _text(element: Element) -> str:
    return without_layout("".join(element.itertext()) if len(element) else element.text or "")


def _version(pmid: Element) -> int:
    stated = pmid.get("Version", "").strip()
    return int(stated) if _VERSION.fullmatch(stated) else 1


def _section(element: Element) -> str:
    """With its label, as in PubMed's other formats and in PubTator."""
    label = element.get("Label", "").strip()
    return f"{label}: {_text(element)}" if label and label != "UNLABELLED" else _text(element)
