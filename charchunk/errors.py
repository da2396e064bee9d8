"""What can go wrong in ways that a user can mend."""

import warnings


class CharchunkError(Exception):
    """The message is a line or two for the user: the cause and, if there is one, the remedy."""


class InputError(CharchunkError):
    """A file cannot be used. `place` is where in it, such as "line 12" or "record 3"."""

    def __init__(self, file: str, cause: str, place: str | None = None) -> None:
        super().__init__(file, cause, place)
        self.file, self.cause, self.place = file, cause, place

    def __str__(self) -> str:
        where = f"{self.file}, {self.place}" if self.place else self.file
        return f"{where}: {self.cause}"


class UsageError(CharchunkError, ValueError):
    """The arguments make no sense, whatever the files hold."""


class CharchunkWarning(UserWarning):
    """The work goes on, but its result may not be what the user expects."""


def warn(message: str) -> None:
    warnings.warn(message, CharchunkWarning, stacklevel=3)


def counted(number: int, noun: str) -> str:
    """For messages: "1 document", "1,204 documents"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
