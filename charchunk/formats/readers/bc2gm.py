"""BioCreative II Gene Mention: `ID sentence` lines, with GENE.eval and ALTGENE.eval beside them.

An annotation is `ID|first last|text`. Its offsets skip white space, and `last` is inclusive.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from charchunk.errors import InputError
from charchunk.formats.inputs import sibling, suffix
from charchunk.formats.labels import NUMBER, Labels
from charchunk.formats.source import Source
from charchunk.text.document import Document, Mention

_SENTENCE = re.compile(r"(P\d{8}[AT]\d{4}|BC2GM\d+) ")
_ARTICLE = re.compile(r"P0*([0-9]+)[AT][0-9]+")
_ANNOTATION = re.compile(rf"([^|\s]+)\|({NUMBER}) ({NUMBER})(?:\|.*|\s*)")


def detect(source: Source) -> bool:
    first = source.filled_head_lines[:3]
    if suffix(source.path) == ".in" and sibling(source.path, "GENE.eval"):
        return True
    return bool(first) and all(_SENTENCE.match(x) or _ANNOTATION.fullmatch(x) for x in first)


def read(source: Source) -> Iterator[Document]:
    if any(map(_ANNOTATION.fullmatch, source.filled_head_lines[:1])):
        raise InputError(source.name, "these are BC2GM annotations; name the .in file beside them")
    gold, alternatives = _Answers(source, "GENE.eval"), _Answers(source, "ALTGENE.eval")
    for number, line in source.lines():
        match line.strip().split(maxsplit=1):
            case [own_id, text]:
                article = _ARTICLE.fullmatch(own_id)
                yield Document(
                    source.identify(own_id, universal=True),
                    text,
                    gold.take(own_id, text),
                    alternatives=alternatives.take(own_id, text),
                    article=article[1] if article else None,
                )
            case [_]:
                source.reject("expected an identifier, a space and a sentence", number)
    gold.count_left_over()


class _Answers:
    """One annotation file, which lists sentences in any order."""

    def __init__(self, sentences: Source, name: str) -> None:
        path = sibling(sentences.path, name)
        self._source = sentences.beside(path) if path else sentences
        self._by_id: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        self._taken: set[str] = set()
        for number, line in self._source.lines() if path else ():
            if match := _ANNOTATION.fullmatch(line.strip()):
                self._by_id[match[1]].append((number, int(match[2]), int(match[3])))
            elif line.strip():
                self._source.reject("expected ID|start end|text", number)

    def take(self, own_id: str, text: str) -> tuple[Mention, ...]:
        if own_id not in self._by_id:
            return ()
        self._taken.add(own_id)
        positions = [index for index, character in enumerate(text) if not character.isspace()]
        labels = Labels(self._source, text)
        for number, first, last in self._by_id[own_id]:
            if first <= last < len(positions):
                # As in the official scorer, offsets count and the quoted text does not.
                labels.add(Mention(positions[first], positions[last] + 1), None, number)
            else:
                self._source.reject(f"offsets {first} {last} are outside sentence {own_id}", number)
        return labels.mentions()

    def count_left_over(self) -> None:
        # Not an error: people take the head of a .in file and keep the whole of GENE.eval.
        for own_id in self._by_id.keys() - self._taken:
            self._source.tally.unused["of sentences that are absent"] += len(self._by_id[own_id])
