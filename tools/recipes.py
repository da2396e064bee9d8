"""How each shipped model is trained, from a folder of the public corpora."""

from collections.abc import Callable
from pathlib import Path

import charchunk
from charchunk.progress import Progress

BC2GM_CREDIT = (
    "BioCreative II Gene Mention corpus, labelled by Tanabe, Smith and Wilbur's team at the "
    "US National Library of Medicine"
)
NCBI_CREDIT = "NLM-Gene, GNormPlus and BioRED corpora, labelled by their teams at the NLM and NCBI"


def _on_bc2gm(method: str) -> Callable[[Path, Progress], charchunk.Chunker]:
    def build(corpora: Path, progress: Progress) -> charchunk.Chunker:
        documents = charchunk.read(corpora / "bc2gm/train/train.in")
        return charchunk.train(documents, method=method, credit=BC2GM_CREDIT, progress=progress)

    return build


class _Named(list[charchunk.Document]):
    """Documents that tell `train` where they came from, as those from `read` do."""

    names = ("NLM-Gene (train)", "GNormPlus (train)", "BioRED (train and dev)")


def ncbi_training_documents(corpora: Path) -> list[charchunk.Document]:
    """One copy of each abstract, the first in this order, and none of NLM-Gene's test set."""
    taken = {document.id for document in charchunk.read(corpora / "ncbi/NLMgene_Test.PubTator")}
    documents = _Named()
    for name in ("NLMgene_Train", "GNormPlus_Train", "BioRED_TrainDev"):
        for document in charchunk.read(corpora / f"ncbi/{name}.PubTator"):
            if document.id not in taken:
                taken.add(document.id)
                documents.append(document)
    return documents


def _on_all_corpora(corpora: Path, progress: Progress) -> charchunk.Chunker:
    return charchunk.train(
        ncbi_training_documents(corpora),
        method="crf",
        types="Gene+FamilyName",
        background=charchunk.read(corpora / "bc2gm/train/train.in"),
        credit=f"{NCBI_CREDIT}; and as background, the {BC2GM_CREDIT}",
        progress=progress,
    )


RECIPES = {"genes-hmm": _on_bc2gm("hmm"), "genes-bc2": _on_bc2gm("crf"), "genes": _on_all_corpora}
