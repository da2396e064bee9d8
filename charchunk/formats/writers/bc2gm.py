"""BC2GM annotation lines, as the BioCreative scorer takes them: `ID|first last|text`."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from charchunk.formats.writers.common import one_line
from charchunk.text.document import Document


def render(documents: Iterable[Document]) -> Iterator[str]:
    for document in documents:
        if not document.mentions:
            continue
        name = re.sub(r"[\s|]", "_", document.id)
        visible = [0, *accumulate(not character.isspace() for character in document.text)]
        for mention in document.mentions:
            text = one_line(document.text[mention.start : mention.end])
            yield f"{name}|{visible[mention.start]} {visible[mention.end] - 1}|{text}\n"
