"""A batch folder as one list, in bounded memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from charchunk.batch.folder import Folder
from charchunk.batch.manifest import Entry
from charchunk.batch.part import Footer, opened
from charchunk.batch.revisions import Revisions
from charchunk.errors import CharchunkError, InputError, UsageError
from charchunk.files import PathLike
from charchunk.lattice.lattice import Indices
from charchunk.progress import Progress, silent
from charchunk.ranking.candidates import DOCUMENT
from charchunk.ranking.listing import with_final_columns
from charchunk.ranking.ordering import by_probability, most_probable_first
from charchunk.ranking.request import Request
from charchunk.table import Block, compact, join, numbers, row_count, take


class Merge:
    """The parts that a folder has now. `missing` says why each other input has none.

    The counts, and with `top` the `cutoff`, are final once the table has been read.
    """

    def __init__(self, folder: PathLike, request: Request) -> None:
        self.folder, self._request = Folder(folder), request
        manifest = self.folder.read_manifest()
        self.settings = manifest.settings
        self.parts: list[tuple[Entry, Footer]] = []
        self.missing: list[str] = []
        for entry in manifest.inputs:
            try:
                self.parts.append((entry, self.folder.footer(entry, self.settings)))
            except InputError as error:
                self.missing.append(entry.error or str(error))
        self.calibration = self.folder.read_calibration() if self.settings.calibrated else None
        self.cutoff = self._cutoff()
        self.documents = sum(footer.documents for _, footer in self.parts)
        self.outdated = self.rows = 0

    def _cutoff(self) -> float:
        recall, least = self._request.recall, self._request.min_prob
        if recall is not None:
            if self.calibration is None:
                raise UsageError("the folder's model is not calibrated; use --min-prob or --top")
            least = self.calibration.cutoff(recall)
        if least is not None and least < self.settings.cutoff:
            raise UsageError(
                f"{self.folder.path} holds only the rows for {self.settings.cutoff_flag}; "
                "for a longer list, run `charchunk batch` into another folder"
            )
        return self.settings.cutoff if least is None else least

    def table(self, progress: Progress = silent, jobs: int | None = None) -> Iterator[Block]:
        if not self.parts:
            raise InputError(str(self.folder.path), "no input has been searched yet")
        blocks = self._standing_rows(progress)
        if self._request.top is not None:
            blocks = self._top_rows(blocks, self._request.top)
        blocks = self._counted(blocks)
        if self._request.order == "rank":
            blocks = by_probability(blocks, jobs)
        return with_final_columns(blocks, self.calibration)

    def _standing_rows(self, progress: Progress) -> Iterator[Block]:
        revisions = Revisions(self._histories(), len(self.parts))
        for number, (entry, _) in enumerate(self.parts):
            progress("Reading", number, len(self.parts))
            with opened(self.folder.part_path(entry)) as part:
                self._check_unchanged(number, part.footer)
                standing = revisions.standing(number, part.history())
                self.outdated += (outdated := int(np.count_nonzero(~standing)))
                for block in part.blocks():
                    documents = numbers(block, DOCUMENT)
                    del block[DOCUMENT]
                    keep = numbers(block, "probability") >= self.cutoff
                    if outdated:
                        keep &= standing[documents - 1]
                    yield block if keep.all() else compact(take(block, keep))

    def _histories(self) -> Iterator[Indices]:
        for number, (entry, _) in enumerate(self.parts):
            with opened(self.folder.part_path(entry)) as part:
                self._check_unchanged(number, part.footer)
                history = part.history()
            yield history

    def _check_unchanged(self, number: int, footer: Footer) -> None:
        if footer != self.parts[number][1]:
            raise CharchunkError(
                f"{self.folder.path} changed during the merge; merge when `batch` has ended"
            )

    def _top_rows(self, blocks: Iterable[Block], count: int) -> Iterator[Block]:
        held: list[Block] = []
        new_rows = 0
        for block in blocks:
            held.append(block)
            new_rows += row_count(block)
            if new_rows > count:
                held, new_rows = [self._best(join(held), count)], 0
        yield self._best(join(held), count)

    def _best(self, block: Block, count: int) -> Block:
        """Still by position. The cut-off rises, so that most later rows are dropped on reading."""
        probabilities = numbers(block, "probability")
        best = most_probable_first(probabilities)[:count]
        if len(best) == count:
            self.cutoff = float(probabilities[best[-1]])
        return compact(take(block, np.sort(best)))

    def _counted(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            self.rows += row_count(block)
            yield block
