"""BioC JSON, with one passage for each document and offsets in characters."""

from collections.abc import Iterable, Iterator

from charchunk.formats.writers.common import infons, json_text
from charchunk.text.document import Document


def render(documents: Iterable[Document]) -> Iterator[str]:
    yield '{"source": "charchunk", "date": "", "key": "", "infons": {}, "documents": ['
    for index, document in enumerate(documents):
        annotations = [
            {
                "id": str(number),
                "infons": infons(mention),
                "text": document.text[mention.start : mention.end],
                "locations": [{"offset": mention.start, "length": mention.end - mention.start}],
            }
            for number, mention in enumerate(document.mentions, 1)
        ]
        bare: dict[str, object] = {"infons": {}, "annotations": [], "relations": []}
        passage = {"offset": 0, "text": document.text, "sentences": [], **bare}
        record = {"id": document.id, "passages": [passage | {"annotations": annotations}], **bare}
        yield f"{',' if index else ''}\n{json_text(record)}"
    yield "\n]}\n"
