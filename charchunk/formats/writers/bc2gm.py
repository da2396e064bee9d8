"""BC2GM annotation lines, as the BioCreative scorer takes them: `ID|first last|text`."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from pathlib import Path

from charchunk.errors import CharchunkError, counted, warn
from charchunk.files import atomic_output
from charchunk.formats.writers.common import one_line
from charchunk.text.document import Document, Mention


def render(documents: Iterable[Document]) -> Iterator[str]:
    for document in documents:
        yield from _annotations(document, document.mentions)


def write(documents: Iterable[Document], target: Path) -> None:
    """A whole corpus: the sentences in `target`, with GENE.eval and ALTGENE.eval beside it."""
    gold_path, other_path = target.with_name("GENE.eval"), target.with_name("ALTGENE.eval")
    if not target.exists() and (gold_path.exists() or other_path.exists()):
        raise CharchunkError(
            f"{target}: its folder has another corpus's annotations; use a new one"
        )
    empty = 0
    with (
        atomic_output(target) as sentences,
        atomic_output(gold_path) as gold,
        atomic_output(other_path) as others,
    ):
        for document in documents:
            if not (text := one_line(document.text).strip()):
                empty += 1
                continue
            for stream, lines in (
                (sentences, [f"{_name(document)} {text}\n"]),
                (gold, _annotations(document, document.mentions)),
                (others, _annotations(document, document.alternatives)),
            ):
                stream.write("".join(lines).encode("utf-8", "replace"))
    if empty:
        warn(f"BC2GM cannot hold a document with no text: {counted(empty, 'document')} left out")


def _name(document: Document) -> str:
    return re.sub(r"[\s|]", "_", document.id)


def _annotations(document: Document, mentions: tuple[Mention, ...]) -> Iterator[str]:
    if not mentions:
        return
    name, text = _name(document), one_line(document.text)
    visible = [0, *accumulate(not character.isspace() for character in text)]
    for mention in mentions:
        quoted = text[mention.start : mention.end]
        yield f"{name}|{visible[mention.start]} {visible[mention.end] - 1}|{quoted}\n"
