"""What several writers share."""

import json
import re

from charchunk.text.document import Mention

_BREAKS = re.compile("[\0\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029]")
_UNICODE_BREAKS = re.compile("[\x85\u2028\u2029]")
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


def json_text(value: object) -> str:
    """On one line, even for programs that end lines where Unicode does."""
    text = json.dumps(value, ensure_ascii=False)
    return (
        text if text.isascii() else _UNICODE_BREAKS.sub(lambda end: json.dumps(end[0])[1:-1], text)
    )


def infons(mention: Mention) -> dict[str, str]:
    """What BioC says of an annotation."""
    if mention.probability is None:
        return {"type": mention.type}
    return {"type": mention.type, "probability": probability_text(mention.probability)}
