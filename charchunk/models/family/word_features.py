"""The orthographic class of a word, for Collier's tagger."""

import re

_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho|"
    "sigma|tau|upsilon|phi|chi|psi|omega"
)
_MARKS = {
    **{"Hyphen": "-", "Slash": "/", "OpenSquare": "[", "CloseSquare": "]", "Colon": ":"},
    **{"SemiColon": ";", "Percent": "%", "OpenParen": "(", "CloseParen": ")", "Comma": ","},
    "FullStop": ".",
}
# A word has the first feature that fits. Model files number them: only ever add to the end.
_PATTERNS = {
    "DigitNumber": r"\d+(?:\.\d+)?",
    "SingleCap": "[A-Z]",
    "GreekLetter": f"(?i:{_GREEK})",
    "Determiner": "[Tt]he|[Aa]n|a",
    "Conjunction": "and|or|but",
    "CapsAndDigits": r"(?=.*\d)[A-Z\d]+",
    "TwoCaps": "(?=.*[A-Z].*[A-Z])[A-Za-z]+",
    "LettersAndDigits": r"(?=.*\d)[A-Za-z\d]+",
    "InitCap": "[A-Z][a-z]+",
    "Lowercase": "[a-z]+",
    "LowCaps": "[A-Za-z]+",
    **{name: re.escape(mark) for name, mark in _MARKS.items()},
    "Other": "(?s:.*)",
}
FEATURES = tuple(_PATTERNS)
_ANY = re.compile("|".join(f"({pattern})" for pattern in _PATTERNS.values()))
# Longer tokens are sequences or junk, and some of the patterns would be slow on them.
_LONGEST = 100


def word_feature(word: str) -> int:
    found = _ANY.fullmatch(word[:_LONGEST])
    return (found.lastindex if found and found.lastindex else len(FEATURES)) - 1
