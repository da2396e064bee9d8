"""JATS, the XML of PubMed Central's full texts. A document is a whole article.

Title, abstracts, body, captions, tables and appendices are read; authors and references are not.
"""

from collections.abc import Iterator

from charchunk.formats.source import Source
from charchunk.formats.xml_records import Element, records, root_name, without_layout
from charchunk.text.document import Document

# Anything else is a block, and is set off by a space.
_INLINE = frozenset(
    "abbrev bold email ext-link fixed-case inline-formula inline-graphic italic monospace "  # noqa: SIM905
    "named-content overline roman sans-serif sc strike styled-content sub sup underline uri xref "
    "alternatives i b".split()
)
_LEFT_OUT = frozenset(
    "ref-list element-citation mixed-citation nlm-citation citation object-id contrib-group aff "  # noqa: SIM905
    "author-notes permissions journal-meta".split()
)
_MATHML = "{http://www.w3.org/1998/Math/MathML}"
_ID_TYPES = ("pmid", "pmcid", "pmc", "doi")


def detect(source: Source) -> bool:
    root = root_name(source)
    wrapped = root in ("OAI-PMH", "articles") and "<article" in source.head
    return root in ("article", "pmc-articleset") or wrapped


def read(source: Source) -> Iterator[Document]:
    for _, article in records(source, "article"):
        title, *parts = _parts(article)
        yield source.article(_identifier(article), title, parts)


def _identifier(article: Element) -> str:
    ids = {
        element.get("pub-id-type"): (element.text or "").strip()
        for element in article.iterfind("{*}front/{*}article-meta/{*}article-id")
    }
    if ids.get("pmc", "").isdigit():
        ids["pmc"] = f"PMC{ids['pmc']}"
    return next((ids[kind] for kind in _ID_TYPES if ids.get(kind)), "")


def _parts(article: Element) -> Iterator[str]:
    """The title, and then the rest."""
    front = [*article.iterfind("{*}front/{*}article-meta"), *article.iterfind("{*}front-stub")]
    groups = [group for meta in front for group in meta.iterchildren("{*}title-group")]
    yield " ".join(
        _text(title)
        for group in groups
        for title in group.iterchildren("{*}article-title", "{*}subtitle")
    )
    for meta in front:
        yield from map(_text, meta.iterchildren("{*}abstract", "{*}trans-abstract"))
    for child in article:
        if _name(child) in ("sub-article", "response"):
            yield from _parts(child)
        elif _name(child) not in ("front", "front-stub", "processing-meta"):
            yield _text(child)


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _text(element: Element) -> str:
    pieces = ["\n"]
    _collect(element, pieces)
    return without_layout("".join(pieces))


def _collect(element: Element, pieces: list[str]) -> None:
    name = _name(element)
    if name == "tex-math":
        # PMC wraps each formula in a LaTeX preamble, and often gives it in MathML as well.
        if not any(True for _ in element.getparent().iterchildren("{*}math")):
            formula = (element.text or "").rpartition(r"\begin{document}")[2]
            _add(pieces, formula.partition(r"\end{document}")[0].strip("$ \n"))
        return
    inline = name in _INLINE or str(element.tag).startswith(_MATHML)
    # A citation number would otherwise join the name before it: p53<xref>12</xref>.
    if name == "xref" and element.get("ref-type") == "bibr":
        inline = not pieces[-1][-1].isalnum()
    edge = "" if inline else "\n"
    _add(pieces, edge)
    if name not in _LEFT_OUT:
        _add(pieces, element.text)
        for child in element:
            _collect(child, pieces)
            _add(pieces, child.tail)
    _add(pieces, edge)


def _add(pieces: list[str], text: str | None) -> None:
    """No piece is empty, so the last character so far is always at hand."""
    if text:
        pieces.append(text)
