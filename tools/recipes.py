"""How each shipped model is trained, from a folder of the public corpora."""

from collections.abc import Callable
from pathlib import Path

import charchunk
from charchunk.progress import Progress

BC2GM_CREDIT = (
    "BioCreative II Gene Mention corpus, labelled by Tanabe, Smith and Wilbur's team at the "
    "US National Library of Medicine"
)


def _on_bc2gm(method: str) -> Callable[[Path, Progress], charchunk.Chunker]:
    def build(corpora: Path, progress: Progress) -> charchunk.Chunker:
        documents = charchunk.read(corpora / "bc2gm/train/train.in")
        return charchunk.train(documents, method=method, credit=BC2GM_CREDIT, progress=progress)

    return build


RECIPES = {"genes-hmm": _on_bc2gm("hmm")}
