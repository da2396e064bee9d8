"""BioC XML, with one passage for each document and offsets in characters."""

from collections.abc import Iterable, Iterator

from charchunk.formats.writers.common import infons, xml_text
from charchunk.text.document import Document

# No date, so that the same input gives the same bytes.
_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE collection SYSTEM "BioC.dtd">
<collection>
<source>charchunk</source>
<date></date>
<key></key>
"""


def render(documents: Iterable[Document]) -> Iterator[str]:
    yield _OPENING
    for document in documents:
        yield (
            f"<document>\n<id>{xml_text(document.id)}</id>\n"
            f"<passage>\n<offset>0</offset>\n<text>{xml_text(document.text)}</text>\n"
        )
        for number, mention in enumerate(document.mentions, 1):
            start, end = mention.start, mention.end
            facts = (f'<infon key="{k}">{xml_text(v)}</infon>' for k, v in infons(mention).items())
            yield (
                f'<annotation id="{number}">{"".join(facts)}'
                f'<location offset="{start}" length="{end - start}"/>'
                f"<text>{xml_text(document.text[start:end])}</text></annotation>\n"
            )
        yield "</passage>\n</document>\n"
    yield "</collection>\n"
