"""The development-set figures of two course reports on Collins's gene data.

A is "Trigram HMM Sequence Tagging" and B is "Report 3" (May 2019).
"""

from typing import Any, NamedTuple


class Printed(NamedTuple):
    """Figures are as the report prints them, and "" where it prints none."""

    report: str
    method: str
    settings: dict[str, Any]
    f1: str
    precision: str = ""
    recall: str = ""
    found: str = ""
    correct: str = ""
    classes: str = ""


_WORD, _HMM = "word-emission", "word-hmm"
_ONCE = {"rare_below": 2}
_BIKEL = {"rare_classes": "bikel"}
_LONG = {"rare_classes": "bikel-long", **_ONCE}

_B_SETTINGS: list[dict[str, Any]] = [
    {},
    {"rare_classes": "stem"},
    *({"rare_classes": "prefix", "prefix_length": length} for length in range(1, 8)),
]


def _b_table(method: str, precision: str, recall: str, f1: str) -> list[Printed]:
    classes = "1 1388 76 1059 1730 1549 1353 1131 864"
    columns = (column.split() for column in (f1, precision, recall, classes))
    return [
        Printed("B", method, settings, f, p, r, classes=count)
        for settings, f, p, r, count in zip(_B_SETTINGS, *columns, strict=True)
    ]


# `trial` names a class that report A tried and dropped, and that is not among our settings.
PRINTED = [
    Printed("A", _WORD, {}, "0.26", "0.16", "0.66", "2669", "424"),
    Printed("A", _WORD, _BIKEL, "0.29", "0.19", "0.62", "2111", "403"),
    Printed("A", _WORD, _ONCE, "0.2824", correct="428"),
    Printed("A", _WORD, _BIKEL | _ONCE, "0.3095", correct="414"),
    Printed("A", _WORD, _LONG, "0.3168", "0.2113", "0.6324", "1921", "406"),
    Printed("A", _WORD, {"trial": "varied-letters", **_ONCE}, "0.3132"),
    Printed("A", _WORD, {"trial": "rare-letter", **_ONCE}, "0.3095"),
    Printed("A", _WORD, {"trial": "long-with-rare-letter", **_ONCE}, "0.3095"),
    Printed("A", _HMM, {}, "0.398", "0.542", "0.315"),
    Printed("A", _HMM, _LONG, "0.450", "0.535", "0.388", "465", "249"),
    Printed("A", _HMM, _LONG | {"katz": 0.6}, "0.46", "0.54", "0.40", "465", "252"),
    Printed("A", _HMM, _LONG | {"tag_order": 4}, "0.45", "0.53", "0.40", "474", "251"),
    Printed("A", _HMM, _LONG | {"tag_order": 4, "katz": 0.6}, "0.46", "0.54", "0.40", "482", "258"),
    Printed("A", _HMM, _LONG | {"tag_order": 7, "katz": 0.8}, "0.48", "0.56", "0.43", "486", "273"),
    *_b_table(
        _WORD,
        "0.159 0.173 0.163 0.179 0.186 0.179 0.176 0.172 0.167",
        "0.660 0.668 0.645 0.634 0.648 0.656 0.662 0.670 0.667",
        "0.256 0.275 0.260 0.280 0.288 0.281 0.278 0.274 0.267",
    ),
    *_b_table(
        _HMM,
        "0.572 0.557 0.537 0.538 0.539 0.546 0.557 0.560 0.568",
        "0.313 0.327 0.307 0.361 0.344 0.333 0.321 0.321 0.319",
        "0.405 0.412 0.390 0.432 0.420 0.414 0.407 0.408 0.409",
    ),
    Printed("B", _HMM, {"good_turing": True}, "0.407", "0.587", "0.312"),
    Printed("B", _HMM, {"tag_order": 4}, "0.410", "0.569", "0.321"),
]
