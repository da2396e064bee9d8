"""Telling the paragraphs of a PubMed text record that are not prose."""

import re

_LABELLED = re.compile(
    r"(?:Author information|Collaborators?|Investigators?|Contributors?):"
    r"|\[Article in [A-Z]|\[No authors listed\]$"
    r"|(?:DOI:|doi:)? ?10\.\d{4,}/\S+$|DOI: \S+ ?\S*$|(?:DOI: \S+ )?PMCID: PMC\d+$"
    r"|Epub \d{4}.{0,9}$"
)
# The heading of a list of citations, alone on its line or before the first of them.
_NOTICE = re.compile(
    r"(?:Comment|Erratum|Retraction|Partial retraction|Update|Expression of concern|Reprint"
    r"|(?:Corrected and |Retracted and )?republished|Summary for patients|Original report"
    r"|Dataset (?:described|use reported)|Associated (?:dataset|publication))"
    r"(?: (?:in|on|of|for|from))?:?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"\((?:\d+|#)\)")
_INITIALS = re.compile(r"[^\W\d]{1,4}(?:-\w{1,2})?")
_NAME_SUFFIXES = {"Jr", "Sr", "2nd", "3rd", "4th", "II", "III", "IV"}
_PARTICLES = set(
    "al bin d da dal de degli del della den der des di do dos du e el i la le te ten ter "  # noqa: SIM905
    "van vom von y zu zur".split()
)
_COLLECTIVE = re.compile(
    r"\b(?:Group|Consortium|Committee|Collaborat\w+|Investigators|Network|Society|Association"
    r"|Organi[sz]ation|Cent(?:er|re)s?|Team|Force|Panel|Initiative|Project|College|Academy"
    r"|Council|Editors|Staff|Office|Institutes?|Program(?:me)?)\b"
)
_INSTITUTION = re.compile(
    r"\b(?:Dep(?:t|art[ae]ment)|Départ|Dipart|Division|Universi|In?stitut|Laborato|School|Hospital"
    r"|Facult|College|Cent(?:er|re|ro)|Clinic|Klinik|Unit[ée]?\b|Inc\b|Ltd\b)"
)
_BOOK = re.compile(
    r"In: .{0,600}?(?:editors?\.|\[Internet\])|[^.]{1,80}: [^;]{1,150}; \d{4}\b.{0,200}$"
)
_COPYRIGHT_OPENING = re.compile(
    r"\(?(?:Crown )?Copyright:? ?(?:©|\([cC]\)|\d{4})|©|\([cC]\) ?\d{4}|Published by [A-Z]"
    r"|This article is protected by copyright"
)
_COPYRIGHT_WORDS = re.compile(
    r"©|\bCopyright\b|[Rr]ights reserved|\bPublish(?:ers|ing|ed by)\b|\bVerlag\b|\bThieme\b"
    r"|Creative Commons|\bLicensee\b"
)
_SOURCE_LABEL = re.compile(r"(?:Publisher|Plain Language Summary):\s*")


def is_labelled(lines: list[str]) -> bool:
    """Addresses, notices and the like, which say what they are."""
    text = " ".join(line.strip() for line in lines[:3])
    return bool(_LABELLED.match(text) or (len(lines) > 1 and _NOTICE.fullmatch(lines[0].strip())))


def is_authors(text: str) -> bool:
    """For the paragraph after the title, which is the abstract if nobody is named."""
    if re.search(r"(?:\(\d+\)|\(#\))[,;.]", text[:200]) and _capitalised(text) > 0.75:
        return True
    people, _, _ = _FOOTNOTE.sub("", text).rstrip(".").partition(";")
    names = [name.split() for name in people.split(",") if name.strip() != "et al"]
    if names and sum(map(_is_name, names)) >= 0.7 * len(names):
        return True
    return len(text) < 600 and bool(_COLLECTIVE.search(text)) and _capitalised(text) > 0.75


def _is_name(words: list[str]) -> bool:
    if words and words[-1] in _NAME_SUFFIXES and len(words) > 2:
        words = words[:-1]
    if not 2 <= len(words) <= 7:
        return False
    *surname, initials = words
    named = all(word in _PARTICLES or not word.islower() for word in surname)
    return named and initials.isupper() and bool(_INITIALS.fullmatch(initials))


def _capitalised(text: str) -> float:
    """The share of the longer words that have a capital, which is low in prose."""
    words = [word for word in text.split() if len(word) > 3 and "@" not in word]
    return sum(not word.islower() for word in words) / len(words) if words else 1.0


def is_address(text: str) -> bool:
    """Exports from before 2014 give the first author's address with no label."""
    if re.match(r"\(\d+\)[A-Z]", text):
        return bool(_INSTITUTION.search(text)) and _capitalised(text) > 0.75
    placed = len(text) < 400 and "," in text and bool(_INSTITUTION.search(text))
    return placed and _capitalised(text) > 0.75


def is_book_citation(text: str) -> bool:
    return len(text) < 900 and bool(_BOOK.match(text)) and _capitalised(text) > 0.6


def is_copyright(text: str, *, after_abstract: bool) -> bool:
    if _COPYRIGHT_OPENING.match(text):
        return len(text) < (700 if after_abstract else 200)
    mentioned = after_abstract and len(text) < 300 and bool(_COPYRIGHT_WORDS.search(text))
    return mentioned and _capitalised(text) > 0.6


def without_source_label(text: str) -> str:
    """PubMed heads a second abstract with where it came from, which the XML does not."""
    label = _SOURCE_LABEL.match(text)
    return text[label.end() :] if label else text
