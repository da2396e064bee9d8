"""Finding the command, and turning whatever stops it into a message and an exit status."""

import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from charchunk.cli.console import note, show_warning
from charchunk.cli.process import tune_process
from charchunk.errors import CharchunkError, CharchunkWarning, UsageError
from charchunk.version import __version__

# Each is a module here that defines `command`. Only the one that runs is imported.
COMMANDS = {
    "nbest": "List candidate mentions, most probable first.",
    "tag": "Give each sentence's best analysis, or its several best.",
    "train": "Train and calibrate a model on labelled text.",
    "calibrate": "Refit a model's recall cut-offs on your labelled sample.",
    "evaluate": "Score models on labelled text: curves, tables and errors.",
    "review": "Review the ranked list on a local page.",
    "export": "Write out a review's decisions.",
    "convert": "Show what was read, in another format.",
    "batch": "Search a large collection into a folder, resumably.",
    "merge": "Make one ranked list from such a folder.",
    "info": "Describe a model.",
    "posteriors": "Give each token's possible tags, with their probabilities.",
    "classify": "Give each document's likelihood under one or more HMMs.",
    "sample": "Make up labelled sentences from an HMM.",
}

_BAD_INPUT, _BAD_USAGE, _SIGNALLED = 1, 2, 128


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f"there is no command {cmd_name!r}; choose from {', '.join(COMMANDS)}")
        from charchunk.cli.compiling import prepare_numba

        prepare_numba()
        command: click.Command = import_module(f"charchunk.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="charchunk")
def charchunk() -> None:
    """Find gene mentions in biomedical text and rank them by probability.

    \b
    Start with:  charchunk nbest abstracts.txt --recall 0.9999
    """


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", CharchunkWarning)
            warnings.showwarning = show_warning
            with charchunk.make_context("charchunk", arguments) as context:
                charchunk.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        note(error.format_message())
        return _BAD_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "charchunk"
        note(f"error: {error.format_message()}\nSee `{command} --help`.")
        return _BAD_USAGE
    except CharchunkError as error:
        note(f"error: {error}")
        return _BAD_USAGE if isinstance(error, UsageError) else _BAD_INPUT
    except BrokenPipeError:
        # Whoever read our output has had enough, as `head` does. That is no failure.
        _discard_output()
    except OSError as error:
        note(f"error: {error.filename or 'cannot go on'}: {error.strerror or error}")
        _discard_output()
        return _BAD_INPUT
    except MemoryError:
        note("error: out of memory; try fewer --jobs, a higher cut-off or smaller documents")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    return 0


def main() -> NoReturn:
    tune_process()
    # Leave by an exception, so that unfinished files are removed.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(_SIGNALLED + number))
    status = run(sys.argv[1:])
    # Looking over every object once more at exit would take a tenth of a short run.
    gc.freeze()
    sys.exit(status)


def _discard_output() -> None:
    """Python flushes standard output at exit, and would complain of it again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
