"""What a Python caller may give as events: paths, data frames, dictionaries and JSON text, in any mix."""

import errno
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from gridvigil.calibration.loader import load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.formats.frames import frame_grid, is_frame
from gridvigil.ingest.files.formats.opening import TableSource
from gridvigil.ingest.files.reader import FileReport, ReadOptions, Unreadable, read_entries
from gridvigil.ingest.files.spool import FileEntry, Spool
from gridvigil.ingest.imports.causes import causes_of, describe_cause
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace, Rejection
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.studies.loading import load_fleet

if TYPE_CHECKING:
    import pandas as pd

FilePath: TypeAlias = str | os.PathLike[str]
Events: TypeAlias = (
    "FilePath | bytes | pd.DataFrame | pd.Series[Any] | Mapping[str, object] | Iterable[Events]"
)
_FILE_ENDINGS = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".json",
    ".jsonl",
    ".ndjson",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
)
_FRAME = "data frame "
_REMARKS_SHOWN = 5


class InputWarning(UserWarning):
    """Some rows were rejected, or were read in a way that a person should check."""


class ReadEvent(dict[str, Any]):
    """An event that knows its file and line. Ids are joined between files, and never within one."""

    place = EventPlace()
    # Shared by the events of one call of `read`, as each call has its own "data frame 1".
    call: object = None


class ReadEvents(list[dict[str, Any]]):
    """A list of events, with what was rejected and how each table was understood."""

    def __init__(self, events: Iterable[dict[str, Any]] = ()) -> None:
        super().__init__(events)
        self.rejected: list[dict[str, Any]] = []
        self.notes: list[str] = []


class InputReader:
    """Reads one call's input, and keeps the reports on its tables."""

    def __init__(self, events: Events, options: ReadOptions | None = None) -> None:
        self._events, self._options = events, options or ReadOptions()
        self.reports: list[FileReport] = []
        self._given = 0
        self._frame_names: dict[object, str] = {}

    def spool(self, now_s: float, until_s: float | None = None) -> Spool:
        self._options = replace(self._options, now_s=now_s)
        events = self._events
        if isinstance(events, str):
            events = events.splitlines() if events.lstrip().startswith("{") else Path(events)
        return Spool(self._entries(events), now_s, until_s)

    def fleet(self, as_of: str | date | None, profile: Profile | FilePath | None) -> InMemoryFleet:
        as_of_s = None if as_of is None else seconds(as_of if isinstance(as_of, str) else as_of.isoformat())
        if not isinstance(profile, Profile):
            profile = load_profile(None if profile is None else Path(profile))
        return load_fleet(self.spool, profile, as_of_s)[0]

    def warn(self, rejected: Iterable[Rejection] = (), to_check: Sequence[str] = ()) -> None:
        """One warning, at the line that called the public function."""
        remarks = [describe_cause(cause) for cause in causes_of(rejected)]
        tables = [table for report in self.reports for table in report.tables]
        remarks += [f"{table.name}: {warning}" for table in tables for warning in table.warnings]
        remarks += to_check
        if more := remarks[_REMARKS_SHOWN:]:
            remarks[_REMARKS_SHOWN:] = [f"... and {len(more):,} more, which gridvigil.read lists"]
        if remarks:
            warnings.warn("\n".join(remarks), InputWarning, stacklevel=3)

    def _entries(self, given: Any) -> Iterator[FileEntry]:
        if isinstance(given, ReadEvent):
            place = given.place
            if place.file and place.file.startswith(_FRAME):
                place = EventPlace(self._frame_name((given.call, place.file)), place.line)
            yield to_json(dict(given)), place
        elif is_frame(given):
            yield from self._table(frame_grid(given, self._frame_name(object())))
        elif isinstance(given, os.PathLike) or _names_a_file(given):
            yield from self._table(existing(given))
        elif isinstance(given, Mapping | str | bytes | bytearray | memoryview):
            self._given += 1
            raw = to_json(dict(given)) if isinstance(given, Mapping) else given
            yield raw.encode() if isinstance(raw, str) else bytes(raw), EventPlace(line=self._given)
        elif isinstance(given, Iterable):
            yield from (Rejection(**each) for each in getattr(given, "rejected", ()))
            for each in given:
                yield from self._entries(each)
        else:
            raise TypeError(
                f"events are paths, data frames, dictionaries or JSON text, not {type(given).__name__}"
            )

    def _frame_name(self, frame: object) -> str:
        return self._frame_names.setdefault(frame, f"{_FRAME}{len(self._frame_names) + 1}")

    def _table(self, source: TableSource) -> Iterator[FileEntry]:
        self.reports.append(FileReport())
        try:
            yield from read_entries(source, self._options, self.reports[-1])
        except Unreadable as error:
            if "--" in error.reason:
                error.add_note(
                    "In Python, these options are keywords of gridvigil.read, such as day_first=True."
                )
            raise


def existing(path: FilePath) -> Path:
    if not Path(path).exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return Path(path)


def _names_a_file(given: object) -> bool:
    """Among events, other text is JSON. So a bad line of a feed is rejected, and opens no file."""
    return isinstance(given, str) and given.lower().endswith(_FILE_ENDINGS) and "{" not in given
