"""The yardstick for speed: an ordinary python-crfsuite gene tagger that finds the best analysis.

    python -m tools.baseline train BC2GM/train/train.in MODEL
    python -m tools.baseline tag MODEL TEXT OUTPUT

It imports nothing from charchunk, so that changes to charchunk cannot move it.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pycrfsuite

SETTINGS = {"c1": 0.1, "c2": 0.1, "max_iterations": 100}
_TOKEN = re.compile(r"\w+|\S")


def features(words: list[str]) -> list[dict[str, str | bool]]:
    sequence = []
    for i, word in enumerate(words):
        item: dict[str, str | bool] = {
            "lower": word.lower(),
            "first3": word[:3],
            "last2": word[-2:],
            "last3": word[-3:],
            "upper": word.isupper(),
            "title": word.istitle(),
            "digit": word.isdigit(),
            "alpha": word.isalpha(),
        }
        if i > 0:
            item["-1:lower"] = words[i - 1].lower()
            item["-1:upper"] = words[i - 1].isupper()
            item["-1:title"] = words[i - 1].istitle()
        if i + 1 < len(words):
            item["+1:lower"] = words[i + 1].lower()
            item["+1:upper"] = words[i + 1].isupper()
            item["+1:title"] = words[i + 1].istitle()
        sequence.append(item)
    return sequence


def bio_tags(words: list[str], mentions: list[tuple[int, int]]) -> list[str]:
    """Offsets are BC2GM's: they skip white space, and include the end."""
    tags, start = [], 0
    for word in words:
        last = start + len(word) - 1
        firsts = [first for first, end in mentions if first <= last and start <= end]
        tags.append("O" if not firsts else "B" if min(firsts) >= start else "I")
        start = last + 1
    return tags


def train(sentences: Path, model: Path) -> None:
    mentions = defaultdict(list)
    for line in sentences.with_name("GENE.eval").read_text("utf-8").splitlines():
        identifier, offsets, _ = line.split("|", 2)
        first, last = map(int, offsets.split())
        mentions[identifier].append((first, last))
    trainer = pycrfsuite.Trainer(params=SETTINGS, verbose=False)
    for line in sentences.read_text("utf-8").splitlines():
        identifier, _, text = line.partition(" ")
        words = _TOKEN.findall(text)
        trainer.append(features(words), bio_tags(words, mentions[identifier]))
    trainer.train(str(model))


def _mentions(tagger: pycrfsuite.Tagger, text: str) -> Iterator[tuple[int, int]]:
    tokens = list(_TOKEN.finditer(text))
    start = None
    for i, label in enumerate([*tagger.tag(features([token[0] for token in tokens])), "O"]):
        if start is not None and label != "I":
            yield start, tokens[i - 1].end()
            start = None
        if start is None and label != "O":
            start = tokens[i].start()


def tag(model: Path, text: Path, output: Path) -> None:
    """Write the line number, start, end and text of each mention."""
    tagger = pycrfsuite.Tagger()
    tagger.open(str(model))
    with text.open(encoding="utf-8") as lines, output.open("w", encoding="utf-8") as rows:
        for number, line in enumerate(lines, 1):
            for start, end in _mentions(tagger, line):
                rows.write(f"{number}\t{start}\t{end}\t{line[start:end]}\n")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["train", sentences_path, model_path]:
            train(Path(sentences_path), Path(model_path))
        case ["tag", model_path, text_path, output_path]:
            tag(Path(model_path), Path(text_path), Path(output_path))
        case _:
            sys.exit(__doc__)
