"""The HTML that Europe PMC, Scopus and Crossref leave in titles and abstracts."""

import html
import re

# Only known names count, and no attributes but quoted ones: prose has "<" and ">" of its own.
_INLINE = "i|b|u|em|strong|italic|bold|sc|scp|sub|sup|inf|span"
_BLOCK = "p|br|h[1-6]|title|sec"
_ATTRIBUTES = r'(?: [\w:-]+="[^"<>]*")* ?/?'
_INLINE_TAG = re.compile(rf"</?(?:jats:)?(?:{_INLINE}){_ATTRIBUTES}>", re.IGNORECASE)
_BLOCK_TAG = re.compile(rf"</?(?:jats:)?(?:{_BLOCK}){_ATTRIBUTES}>", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,10}|#[0-9]{2,7}|#x[0-9A-Fa-f]{2,6});")


def without_markup(text: str) -> str:
    """`p27<sup>Kip1</sup>` becomes `p27Kip1`, as it does in PubMed's own formats."""
    if "</" in text:
        blocks = _BLOCK_TAG.split(_INLINE_TAG.sub("", text))
        text = " ".join(filter(None, map(str.strip, blocks)))
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    character = html.unescape(entity[0])
    # Longer means that only the start of the name was known, as with "&notch;".
    if len(character) != 1:
        return entity[0]
    return " " if character in "\t\n\r" else character
