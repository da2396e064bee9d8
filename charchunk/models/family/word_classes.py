"""Classes for words too rare to have statistics of their own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from charchunk.models.family.settings import check_choice, check_whole

RARE_CLASSES = ("one", "bikel", "bikel-long", "stem", "prefix")

# Bikel, Schwartz and Weischedel (1999). A word has the first class that fits.
_BIKEL_SHAPES = re.compile(
    r"""(?P<twoDigitNum>\d\d)
    |(?P<fourDigitNum>\d{4})
    |(?P<containsDigitAndAlpha>(?=.*\d)(?=.*[^\W\d_]).*)
    |(?P<containsDigitAndDash>(?=.*\d)(?=.*-).*)
    |(?P<containsDigitAndSlash>(?=.*\d)(?=.*/).*)
    |(?P<containsDigitAndComma>(?=.*\d)(?=.*,).*)
    |(?P<containsDigitAndPeriod>(?=.*\d)(?=.*\.).*)
    |(?P<otherNum>\d+)
    |(?P<allCaps>[A-Z]+)
    |(?P<capAndPeriod>[A-Z]\.)""",
    re.VERBOSE,
)
_LONGEST_SHORT_WORD = 4


@dataclass(frozen=True)
class WordClasses:
    """A word seen fewer than `rare_below` times stands for its class."""

    rare_below: int = 5
    rare_classes: str = "one"
    prefix_length: int = 3

    def __post_init__(self) -> None:
        check_whole("rare_below", self.rare_below, 1, 1 << 30)
        check_choice("rare_classes", self.rare_classes, RARE_CLASSES)
        check_whole("prefix_length", self.prefix_length, 1, 100)

    @property
    def least_class_count(self) -> int:
        """Stems and prefixes can be rare themselves. Their words fall into the class of all."""
        return self.rare_below if self.rare_classes in ("stem", "prefix") else 1

    def classify(self, words: Sequence[str], is_first: Sequence[bool]) -> list[str]:
        """Each word's class, given whether it opens its sentence. "" is the class of all."""
        if self.rare_classes == "one":
            return [""] * len(words)
        if self.rare_classes == "prefix":
            return [word[: self.prefix_length] for word in words]
        if self.rare_classes == "stem":
            import snowballstemmer

            return list(snowballstemmer.stemmer("porter").stemWords(map(str.lower, words)))
        return list(map(self._bikel_class, words, is_first))

    def is_long(self, word: str) -> bool:
        return len(word) > _LONGEST_SHORT_WORD

    def _bikel_class(self, word: str, is_first: bool) -> str:
        if shape := _BIKEL_SHAPES.fullmatch(word):
            return str(shape.lastgroup)
        if is_first:
            return "firstWord"
        if self.rare_classes == "bikel-long" and self.is_long(word):
            return "longWord"
        if word[:1].isupper():
            return "capitalizedWord"
        return "lowercaseWord" if word.islower() else "other"
