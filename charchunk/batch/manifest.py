"""What a batch folder is meant to hold. Each part's own footer says that it does."""

import json
import re
from dataclasses import asdict, dataclass, field

from charchunk.batch.stored import MALFORMED, cause_of, record
from charchunk.errors import InputError

FORMAT = "charchunk batch"
FORMAT_VERSION = 1

# Nothing that could lead out of the folder, since stale parts are deleted by this name.
_PART_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]*\.parquet")


@dataclass(frozen=True)
class Settings:
    """What every part of a folder has in common. `recall` is None if a cut-off was given."""

    model: str
    model_checksum: str
    recall: float | None
    cutoff: float
    context: int
    calibrated: bool

    @property
    def fingerprint(self) -> str:
        """The same whenever the rows would be, however the model and cut-off were named."""
        return f"{self.model_checksum} {self.cutoff!r} {self.context}"

    @property
    def cutoff_flag(self) -> str:
        return f"--recall {self.recall}" if self.recall else f"--min-prob {self.cutoff}"

    def difference(self, asked: "Settings") -> str | None:
        """How these settings differ from those asked for, to follow "was made with"."""
        if asked.model_checksum != self.model_checksum:
            return (
                f"model {self.model} (checksum {self.model_checksum[:12]}), "
                f"not {asked.model} (checksum {asked.model_checksum[:12]})"
            )
        if asked.cutoff != self.cutoff:
            return f"{self.cutoff_flag}, not {asked.cutoff_flag}"
        if asked.context != self.context:
            return f"--context {self.context}, not --context {asked.context}"
        return None


@dataclass
class Entry:
    """One input. `path` is relative to the folder, so that the two can move together.

    `stamp` is the file's size and times when it was last looked at, or None if it never could be.
    """

    name: str
    path: str
    part: str
    stamp: str | None = None
    error: str | None = None

    def __post_init__(self) -> None:
        if not _PART_NAME.fullmatch(self.part):
            raise ValueError(f"{self.part!r} is not the name of a part")


@dataclass
class Manifest:
    """`inputs` are in the order in which later records replace earlier ones."""

    settings: Settings
    inputs: list[Entry] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        stored = {"format": FORMAT, "version": FORMAT_VERSION, **asdict(self)}
        return json.dumps(stored, indent=1).encode() + b"\n"

    @classmethod
    def parse(cls, content: bytes, name: str) -> "Manifest":
        try:
            stored = json.loads(content)
            if stored["format"] != FORMAT:
                raise ValueError("another program wrote it")
            if stored["version"] != FORMAT_VERSION:
                raise InputError(
                    name,
                    f"the folder has format version {stored['version']}, and this release reads "
                    f"version {FORMAT_VERSION}; upgrade charchunk",
                )
            inputs = [record(Entry, entry) for entry in stored["inputs"]]
            if len({entry.part for entry in inputs}) < len(inputs):
                raise ValueError("it lists a part twice")
            return cls(record(Settings, stored["settings"]), inputs)
        except MALFORMED as error:
            raise InputError(name, f"not the manifest of a batch: {cause_of(error)}") from error
