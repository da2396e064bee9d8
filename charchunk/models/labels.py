"""Which of a corpus's labels count as which of a model's entity types."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from charchunk.errors import CharchunkError, UsageError, counted
from charchunk.text.document import Document, Mention

# The NCBI corpora label gene families apart from genes; other corpora do not.
_STANDS_IN_FOR = {"familyname": "gene"}


@dataclass(frozen=True)
class Labels:
    """`meanings` gives each known label's type, or None for a label that was left out."""

    types: tuple[str, ...]
    meanings: dict[str, str | None]

    @classmethod
    def choose(cls, documents: Iterable[Document], wanted: str | Sequence[str] | None) -> "Labels":
        """From a choice such as "Gene+FamilyName,Disease"; by default each label is a type."""
        found = sorted({mention.type for document in documents for mention in document.mentions})
        if not found:
            raise CharchunkError(
                "the corpus has no labelled mentions. It must be in a format with annotations, "
                "such as PubTator, BioC, brat, CoNLL or BC2GM"
            )
        if wanted is None:
            return cls(tuple(found), {label: label for label in found})
        parts = wanted.split(",") if isinstance(wanted, str) else wanted
        groups = [[label.strip() for label in part.split("+")] for part in parts]
        named = [label for group in groups for label in group]
        if not named or not all(named) or len(set(named)) < len(named):
            raise UsageError("name each type once, as in Gene,Disease or Gene+FamilyName")
        for group in groups:
            if not set(group) & set(found):
                raise CharchunkError(
                    f"the corpus has no {' or '.join(group)} mentions; "
                    f"its labels are {', '.join(found)}"
                )
        chosen = {label: group[0] for group in groups for label in group}
        return cls(tuple(group[0] for group in groups), {**dict.fromkeys(found), **chosen})

    def type_of(self, label: str) -> str | None:
        if label in self.meanings:
            return self.meanings[label]
        caseless = {known.lower(): meaning for known, meaning in self.meanings.items()}
        return caseless.get(label.lower(), caseless.get(_STANDS_IN_FOR.get(label.lower(), "")))

    def apply(self, documents: Iterable[Document]) -> tuple[list[Document], list[str]]:
        """The documents with only distinct mentions of these types, and notes on the rest.

        Fails if no mention is left.
        """
        left_out: Counter[str] = Counter()

        def typed(mentions: Sequence[Mention], tally: Counter[str]) -> tuple[Mention, ...]:
            kept = set()
            for mention in mentions:
                if (kind := self.type_of(mention.type)) is None:
                    tally[mention.type] += 1
                else:
                    kept.add(Mention(mention.start, mention.end, kind))
            return tuple(sorted(kept))

        relabelled = [
            replace(
                document,
                mentions=typed(document.mentions, left_out),
                alternatives=typed(document.alternatives, Counter()),
            )
            for document in documents
        ]
        others = ", ".join(f"{label} {count:,}" for label, count in left_out.most_common())
        if not any(document.mentions for document in relabelled):
            raise CharchunkError(
                f"the corpus has no mentions of the model's types ({', '.join(self.types)}); "
                + (f"its labels are {others}" if others else "it has no labels at all")
            )
        note = f"left out {counted(left_out.total(), 'mention')} of other types: {others}"
        return relabelled, [note] if others else []
