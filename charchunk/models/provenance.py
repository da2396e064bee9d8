"""What a model was trained on, without the text itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from charchunk.models.corpus import fingerprint
from charchunk.text.document import Document
from charchunk.text.folding import fold_text
from charchunk.text.strings import Indices
from charchunk.version import __version__


@dataclass(frozen=True)
class Provenance:
    corpora: tuple[str, ...]
    credit: str
    document_count: int
    mention_count: int
    charchunk_version: str
    document_fingerprints: Indices
    name_fingerprints: Indices

    @classmethod
    def of(cls, documents: Sequence[Document], corpora: Sequence[str], credit: str) -> "Provenance":
        names = [d.text[mention.start : mention.end] for d in documents for mention in d.mentions]
        return cls(
            tuple(corpora),
            credit,
            len(documents),
            len(names),
            __version__,
            np.unique(_fingerprints([document.text for document in documents])),
            np.unique(_fingerprints(names)),
        )

    def saw_documents(self, documents: Sequence[Document]) -> NDArray[np.bool_]:
        texts = [document.text for document in documents]
        return np.isin(_fingerprints(texts), self.document_fingerprints)

    def saw_names(self, names: Sequence[str]) -> NDArray[np.bool_]:
        """Whether each is the text of a training mention, apart from spacing and folding."""
        return np.isin(_fingerprints(names), self.name_fingerprints)


def _fingerprints(texts: Sequence[str]) -> Indices:
    folded = (text if text.isascii() else fold_text(text) for text in texts)
    return np.fromiter(map(fingerprint, folded), np.int64, len(texts))
