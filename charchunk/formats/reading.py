"""Documents from files of any supported format."""

from collections import Counter
from collections.abc import Iterator, Sequence

from charchunk.errors import InputError, UsageError, warn
from charchunk.files import PathLike
from charchunk.formats.decoding import check_encoding
from charchunk.formats.detection import INPUT_FORMATS, choose_reader
from charchunk.formats.inputs import Input, find_inputs
from charchunk.formats.source import Options, Source
from charchunk.formats.tally import Tally
from charchunk.text.document import Document


def read(
    *sources: PathLike,
    format: str | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    id_column: str | None = None,
    text_columns: Sequence[str] = (),
) -> "Reading":
    """The documents in some files, folders or standard input ("-"), read as they are needed.

    Each file's format, encoding and compression are detected unless given. A bad record raises
    `InputError`; with `skip_bad` it is listed in the summary instead. `id_column` and
    `text_columns` name the columns of a table or the keys of JSON Lines.
    """
    if not sources:
        raise UsageError("name at least one file to read")
    if format is not None and format not in INPUT_FORMATS:
        raise UsageError(f"unknown input format {format!r}; use one of {', '.join(INPUT_FORMATS)}")
    if encoding is not None:
        check_encoding(encoding)
    if sources.count("-") > 1:
        raise UsageError("standard input (-) can be named only once")
    columns = (text_columns,) if isinstance(text_columns, str) else tuple(text_columns)
    inputs = [found for source in sources for found in find_inputs(source)]
    return Reading(inputs, Options(format, encoding, skip_bad, id_column, columns))


class Reading:
    """Documents that can be iterated over again and again. Counts are of the latest pass."""

    def __init__(self, inputs: Sequence[Input], options: Options) -> None:
        self._inputs = inputs
        self._options = options
        self._tally = Tally()
        self._warned: set[str] = set()
        sizes = [found.size for found in inputs]
        self._total = None if None in sizes else sum(filter(None, sizes))

    @property
    def names(self) -> list[str]:
        """The files, with folders expanded."""
        return [found.name for found in self._inputs]

    def is_pmid(self, document_id: str) -> bool:
        """Whether a document read so far has this id from PubMed, and not from being numbered."""
        return document_id in self._tally.pmids

    def summary(self) -> list[str]:
        """What has been read and what could not be, as lines for the user."""
        return self._tally.lines()

    def progress(self) -> tuple[int, int | None]:
        """Bytes read so far, and their total unless some come through a pipe."""
        return self._tally.bytes_read, self._total

    def __iter__(self) -> Iterator[Document]:
        tally = self._tally = Tally()
        for found, prefix in zip(self._inputs, self._prefixes(), strict=True):
            start = tally.bytes_read
            source = Source(found, self._options, tally, self._warn_once, prefix)
            try:
                yield from documents_in(source)
            except InputError as error:
                if error.place or len(self._inputs) == 1:
                    raise
                cause = f"{error.cause}. --skip-bad goes on without such files"
                raise InputError(error.file, cause) from error
            if found.size is not None:
                tally.bytes_read = start + found.size

    def _prefixes(self) -> list[str]:
        if len(self._inputs) == 1:
            return [""]
        short = [found.path.name if found.path else found.name for found in self._inputs]
        uses = Counter(short)
        return [
            f"{name if uses[name] == 1 else found.name}:"
            for name, found in zip(short, self._inputs, strict=True)
        ]

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message)


def documents_in(source: Source) -> Iterator[Document]:
    """One file's documents, counted in its tally."""
    tally = source.tally
    try:
        description, reader = choose_reader(source)
        tally.formats[description] += 1
        for document in reader(source):
            tally.documents += 1
            tally.annotations += len(document.mentions)
            yield document
    except InputError as error:
        if not source.options.skip_bad:
            raise
        lost = "the rest of the file" if error.place else "the whole file"
        tally.skipped.append(InputError(error.file, f"{error.cause} (skipped {lost})", error.place))
