"""One run of `charchunk batch`: bring a folder up to date with some files."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from charchunk.batch.cluster import run_on_cluster
from charchunk.batch.folder import Folder
from charchunk.batch.local import run_locally
from charchunk.batch.manifest import Manifest, Settings
from charchunk.batch.part import Footer
from charchunk.batch.planning import Plan, find_files, make_plan
from charchunk.batch.task import Outcome, Task
from charchunk.errors import CharchunkError, InputError, UsageError
from charchunk.files import PathLike, atomic_output
from charchunk.formats.source import Options
from charchunk.model_file import read_parts, write_parts
from charchunk.parallel import job_count
from charchunk.progress import Progress, silent
from charchunk.ranking.listing import Listing
from charchunk.ranking.request import Request
from charchunk.text.document import Document


@dataclass
class Report:
    """Counts are of files. `others` came from earlier runs, and this one did not name them."""

    settings: Settings
    promise: str | None
    current: int
    forgotten: int
    others: int
    others_unfinished: int
    searched: list[Footer] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)


class Batch:
    """`notes` is called with a line on each file that fails, or holds text that was not used."""

    def __init__(
        self,
        folder: PathLike,
        model: PathLike,
        request: Request,
        options: Options,
        notes: Callable[[str], object] = lambda line: None,
        progress: Progress = silent,
    ) -> None:
        self._folder, self._options = Folder(folder), options
        self._notes, self._progress = notes, progress
        self._parts = parts = read_parts(model)
        self._listing = Listing(parts.model, parts.calibration, request)
        self._settings = Settings(
            model=Path(model).name,
            model_checksum=str(parts.checksum),
            recall=request.wanted_recall,
            cutoff=float(self._listing.cutoff),
            context=request.context,
            calibrated=parts.calibration is not None,
        )

    def run(
        self,
        sources: Sequence[PathLike],
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        prune: bool = False,
    ) -> Report:
        folder = self._folder
        files = find_files(sources, folder)
        if all(files.values()):
            raise next(filter(None, files.values()))
        with folder.writing() as drafts:
            manifest = self._manifest()
            plan = make_plan(files, folder, manifest, self._options, prune)
            # Stale parts go before the manifest vouches for the files as they now are.
            for entry in (*plan.forgotten, *(entry for entry, _ in plan.pending)):
                folder.discard(entry)
            manifest.inputs = plan.inputs
            folder.write_manifest(manifest)
            if self._parts.calibration:
                folder.write_calibration(self._parts.calibration)
            report = self._report(plan)
            for error in plan.failures:
                self._fail(error, report)
            if plan.pending:
                try:
                    self._collect(self._start(plan, drafts, jobs, scheduler), plan, report)
                finally:
                    # All that is new is why files failed, which a full disk may leave unsaid.
                    with suppress(CharchunkError):
                        folder.write_manifest(manifest)
        return report

    def _manifest(self) -> Manifest:
        if not self._folder.manifest_path.exists():
            return Manifest(self._settings)
        manifest = self._folder.read_manifest()
        if difference := manifest.settings.difference(self._settings):
            raise UsageError(
                f"{self._folder.path} was made with {difference}; "
                "give the same again, or name another folder"
            )
        return manifest

    def _report(self, plan: Plan) -> Report:
        missing = sum(not self._folder.part_path(entry).exists() for entry in plan.others)
        calibration = self._parts.calibration
        return Report(
            self._settings,
            calibration.promise(self._settings.cutoff) if calibration else None,
            current=len(plan.current),
            forgotten=len(plan.forgotten),
            others=len(plan.others),
            others_unfinished=missing,
        )

    def _start(
        self, plan: Plan, drafts: Path, jobs: int | None, scheduler: str | None
    ) -> Generator[tuple[Task, Outcome]]:
        # Workers need this folder anyway. From it, one that joins late gets the model too.
        model = drafts / "model"
        try:
            with atomic_output(model) as stream:
                stream.write(write_parts(self._parts))
        except CharchunkError as error:
            cause = str(error).removeprefix(str(model))
            raise CharchunkError(f"{self._folder.path}{cause}") from error
        tasks = [
            Task(entry.name, path, drafts / entry.part, model, self._settings, self._options)
            for entry, path in plan.pending
        ]
        if scheduler is not None:
            return run_on_cluster(tasks, scheduler, self._notes)
        # Any kernels still to be compiled are compiled here once, and not in every worker.
        list(self._listing.blocks([Document("1", "A gene.")], 1))
        return run_locally(tasks, job_count(jobs))

    def _collect(
        self, outcomes: Generator[tuple[Task, Outcome]], plan: Plan, report: Report
    ) -> None:
        entries = {entry.name: entry for entry, _ in plan.pending}
        self._progress("Searching", 0, len(entries))
        with closing(outcomes):
            for done, (task, outcome) in enumerate(outcomes, 1):
                if isinstance(outcome, Footer):
                    self._folder.accept(task.draft, entries[task.name])
                    report.searched.append(outcome)
                    for line in outcome.noted():
                        self._notes(line)
                elif isinstance(outcome, InputError):
                    entries[task.name].error = str(outcome)
                    self._fail(outcome, report)
                else:
                    raise outcome
                self._progress("Searching", done, len(entries))

    def _fail(self, error: InputError, report: Report) -> None:
        report.failures.append(error)
        self._notes(f"error: {error}")
