"""The flags that choose a training method and its settings."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from charchunk.cli.reading import Command
from charchunk.formats import read
from charchunk.models.family.word_classes import RARE_CLASSES
from charchunk.models.methods import DEFAULT_METHOD, METHODS


def _documents(_context: click.Context, _flag: click.Parameter, files: tuple[str, ...]) -> Any:
    return read(*files) if files else None


# Each is a field of some method's trainer, and reaches it only if it is given.
_SETTINGS: dict[str, dict[str, Any]] = {
    "ngram": {"type": int, "metavar": "N", "help": "Order of the character models."},
    "theta": {
        "type": float,
        "metavar": "X",
        "help": "Their Witten-Bell smoothing.  [default: the order; rescoring: 3 times that]",
    },
    "alphabet": {
        "type": int,
        "metavar": "N",
        "help": "How many characters they allow for.  [default: 256]",
    },
    "epochs": {"type": int, "metavar": "N", "help": "crf: passes over the corpus.  [default: 12]"},
    "background": {
        "multiple": True,
        "callback": _documents,
        "metavar": "CORPUS",
        "help": "crf: also learn from this corpus, which draws boundaries another way.",
    },
    "analyses": {
        "type": int,
        "metavar": "N",
        "help": "rescoring: how many of the HMM's analyses to rescore.  [default: 256]",
    },
    "rare_below": {
        "type": int,
        "metavar": "N",
        "help": "Word models: a word seen fewer times stands for its class.  [default: 5]",
    },
    "rare_classes": {
        "type": click.Choice(RARE_CLASSES),
        "help": "Word models: the classes of rare words.  [default: one]",
    },
    "prefix_length": {"type": int, "metavar": "N", "help": "Letters in a prefix.  [default: 3]"},
    "good_turing": {
        "is_flag": True,
        "default": None,
        "help": "word-emission, word-hmm: smooth emissions by Good-Turing.",
    },
    "tag_order": {
        "type": int,
        "metavar": "N",
        "help": "word-hmm: order of the tag n-grams, 2 to 7.  [default: 3]",
    },
    "katz": {"type": float, "metavar": "D", "help": "word-hmm: back off, with this discount."},
    "unity": {
        "is_flag": True,
        "default": None,
        "help": "interpolated: re-tag each word by its commonest class in the document.",
    },
    "unlabelled": {
        "multiple": True,
        "callback": _documents,
        "metavar": "FILE",
        "help": "hmm, tagger, word-hmm: also learn from this text, by EM. Repeat it for several.",
    },
    "iterations": {
        "type": int,
        "metavar": "N",
        "help": "Rounds of EM.  [default: 3; baum-welch: 30]",
    },
    "states": {"type": int, "metavar": "N", "help": "baum-welch: hidden states.  [default: 10]"},
    "seed": {
        "type": int,
        "metavar": "N",
        "help": "crf, baum-welch: for all that is random.  [default: 0]",
    },
}


def method_options(command: Command) -> Command:
    """Give a command `method`, `types` and `settings`, the keyword arguments of `train`."""

    @wraps(command)
    def run(*arguments: Any, **given: Any) -> Any:
        settings = {name: value for name in _SETTINGS if (value := given.pop(name)) is not None}
        return command(*arguments, settings=settings, **given)

    flags: list[Callable[[Command], Command]] = [
        click.option(
            "--method",
            type=click.Choice(list(METHODS)),
            default=DEFAULT_METHOD,
            show_default=True,
            help="The kind of model.",
        ),
        click.option(
            "--types",
            metavar="A,B",
            help="Labels to learn. Gene+FamilyName learns both as Gene.  [default: all]",
        ),
        *(click.option(f"--{name.replace('_', '-')}", **rest) for name, rest in _SETTINGS.items()),
    ]
    decorated: Command = run
    for flag in reversed(flags):
        decorated = flag(decorated)
    return decorated
