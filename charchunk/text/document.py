"""What readers produce and models consume."""

from dataclasses import KW_ONLY, dataclass, field


@dataclass(frozen=True, order=True, slots=True)
class Mention:
    """A labelled span: `document.text[start:end]`, counted in code points.

    A model's prediction also has a probability, which plays no part in comparisons.
    """

    start: int
    end: int
    type: str = "Gene"
    probability: float | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Document:
    """A text, with its labels if it has any.

    `alternatives` are other acceptable boundaries, which only official BioCreative scoring uses.
    `article` names the publication when several documents come from one, so that
    cross-validation keeps them together. `sentences` holds each token's start and end, sentence
    by sentence, when the file came already tokenised.
    """

    id: str
    text: str
    mentions: tuple[Mention, ...] = ()
    _: KW_ONLY
    alternatives: tuple[Mention, ...] = ()
    article: str | None = None
    sentences: tuple[tuple[tuple[int, int], ...], ...] = ()

    def __post_init__(self) -> None:
        for mention in (*self.mentions, *self.alternatives):
            if not 0 <= mention.start < mention.end <= len(self.text):
                raise ValueError(
                    f"document {self.id}: offsets {mention.start}-{mention.end} are not a span "
                    f"of its text of {len(self.text)} characters"
                )
