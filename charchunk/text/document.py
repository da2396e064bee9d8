"""What readers produce and models consume."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True, order=True, slots=True)
class Mention:
    """A labelled span: `document.text[start:end]`, counted in code points."""

    start: int
    end: int
    type: str = "Gene"


@dataclass(frozen=True, slots=True)
class Document:
    """A text, with its labels if it has any.

    `alternatives` are other acceptable boundaries, which only official BioCreative scoring uses.
    `article` names the publication when several documents come from one, so that
    cross-validation keeps them together.
    """

    id: str
    text: str
    mentions: tuple[Mention, ...] = ()
    _: KW_ONLY
    alternatives: tuple[Mention, ...] = ()
    article: str | None = None

    def __post_init__(self) -> None:
        for mention in (*self.mentions, *self.alternatives):
            if not 0 <= mention.start < mention.end <= len(self.text):
                raise ValueError(
                    f"document {self.id}: offsets {mention.start}-{mention.end} are not a span "
                    f"of its text of {len(self.text)} characters"
                )
