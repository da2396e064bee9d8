"""Documents laid end to end in arrays: the unit that moves through the pipeline."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from charchunk.text.document import Document
from charchunk.text.strings import Codes, Indices, Strings, bounds_of, to_codes

# Large enough to hide Python's overhead, small enough that a batch's arrays stay in cache.
BATCH_CHARACTERS = 250_000


@dataclass(frozen=True)
class TextBatch:
    """Document `d` begins at `codes[bounds[d]]` and is followed by one line feed."""

    codes: Codes
    bounds: Indices
    ids: Strings

    @classmethod
    def of(cls, documents: Sequence[Document]) -> "TextBatch":
        texts = [document.text for document in documents]
        return cls(
            to_codes("\n".join([*texts, ""])),
            bounds_of([len(text) + 1 for text in texts]),
            Strings.of([str(document.id) for document in documents]),
        )

    @property
    def size(self) -> int:
        return len(self.bounds) - 1


def in_groups(documents: Iterable[Document]) -> Iterator[list[Document]]:
    """Whole documents, about `BATCH_CHARACTERS` at a time."""
    group: list[Document] = []
    characters = 0
    for document in documents:
        group.append(document)
        characters += len(document.text) + 1
        if characters >= BATCH_CHARACTERS:
            yield group
            group, characters = [], 0
    if group:
        yield group
