"""What several writers share."""

import re

_BREAKS = re.compile("[\0\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029]")
_NOT_XML = re.compile("[\0-\x08\v\f\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Tabs and line breaks become spaces, one for one, so that offsets hold."""
    return _BREAKS.sub(" ", text)


def xml_text(text: str) -> str:
    """Escaped for XML. Characters that XML cannot hold become spaces, so that offsets hold."""
    escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _NOT_XML.sub(" ", escaped).replace("\r", "&#13;")


def probability_text(probability: float) -> str:
    return f"{probability:.9g}"
