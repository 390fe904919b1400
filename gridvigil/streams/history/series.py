"""The measurements of one kind, component and source, as a table in time order."""

import math
from array import array
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from functools import lru_cache
from sys import intern

import numpy as np

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.memo import remembered_by
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.signals.feed import MOST_RECENT_READINGS
from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.events.kinds import boolean_fields, choice_fields, series_fields
from gridvigil.streams.history.archive.archive import Archive, Slots
from gridvigil.streams.history.columns import packed_rows, unpacked_rows
from gridvigil.streams.history.corrections import EventVersions
from gridvigil.streams.history.thinning import FIRST_READINGS, thinning_of

# A top-up is work done, not a measurement, so it is never thinned away and needs no confirming.
TOP_UP = "topped_up_kg"
# Thinning walks the whole series, so late rows wait for it until they are read, or there are this many.
_MOST_LATE_ROWS = 2000
# What thinning keeps of ten years of hourly readings.
_HOURLY_ROWS = 410
# The rows last packed or unpacked, in both forms: they are usually read again at once.
_recent_rows: deque[tuple[bytes, bytes]] = deque(maxlen=4)


def _unpacked(packed: bytes, width: int) -> bytes:
    for known, rows in tuple(_recent_rows):
        if known is packed:
            return rows
    _recent_rows.append((packed, rows := unpacked_rows(packed, width)))
    return rows


@lru_cache(maxsize=1024)
def _interned(fields: tuple[str, ...]) -> tuple[str, ...]:
    """One copy of the names for the whole fleet."""
    return tuple(map(intern, fields))


def as_fields(kind: str, names: Sequence[str], values: Sequence[float]) -> FieldValues:
    """A row as its event had it."""
    booleans = boolean_fields(kind)
    row: FieldValues = {
        name: bool(value) if name in booleans else value
        for name, value in zip(names, values, strict=True)
        if not math.isnan(value)
    }
    return row | {name: words[int(row[name])] for name, words in choice_fields(kind).items() if name in row}


class FoldResult(Enum):
    """What adding an event did to a history."""

    NOTHING = "a repeat"
    NOTED = "a repeat that one more import now holds, or a likely repeat of a reading that was thinned"
    APPENDED = "a new newest row"
    COMPLETED = "further fields of the newest row"
    CHANGED = "anything else"


class Series:
    """One row of `fields` for each of `times_s`; NaN is 'not measured', and a choice is its number.

    `values` ends with the newest rows, at least `MOST_RECENT_READINGS` of them, for prefilters to read.
    Older ones may be in `packed`. `reshapes` counts every change other than an append.
    While `dropped` is a list, it gathers the rows that thinning drops.
    """

    __slots__ = (
        "_choices",
        "_completions",
        "_day_end_s",
        "_full_from_s",
        "_late_rows",
        "_thinning",
        "archive",
        "component",
        "dropped",
        "fields",
        "kind",
        "packed",
        "reshapes",
        "source",
        "times_s",
        "values",
        "versions",
    )

    def __init__(self, kind: str, component: str, source: str) -> None:
        self.kind, self.component, self.source = intern(kind), component, intern(source)
        self.fields: tuple[str, ...] = ()
        self.times_s = array("d")
        self.values = array("d")
        self.versions: dict[float, EventVersions] = {}
        self.reshapes = 0
        self.packed = b""
        self.archive: Archive | None = None
        self.dropped: list[Samples] | None = None
        self._late_rows = self._completions = 0
        self._thinning = thinning_of(kind, source)
        self._choices = choice_fields(kind)
        self._day_end_s = self._full_from_s = -math.inf

    def restore(self, fields: tuple[str, ...], times_s: bytes, values: bytes, packed: bytes = b"") -> None:
        self.fields, self.packed = _interned(fields), packed
        self.times_s.frombytes(times_s)
        self.values.frombytes(values)
        if self.times_s:
            self._mark_window()

    @property
    def size_bytes(self) -> int:
        archived = self.archive.size_bytes if self.archive else 0
        return len(self.packed) + 8 * (len(self.values) + len(self.times_s)) + archived

    def restore_archive(self, archive: Archive | None) -> None:
        """None is from format 1."""
        self.archive = archive if archive != Archive() else None
        if archive is None and self.times_s and self.times_s[0] < self._full_from_s:
            self.archive = Archive(unknown_until_s=self._full_from_s)

    def thin_late_rows(self) -> None:
        if self._late_rows:
            self.thin()

    def pack(self) -> None:
        """Compresses the older rows, which are read only about once a day."""
        width = len(self.fields)
        if len(self.values) > width * max(3 * MOST_RECENT_READINGS, len(self.times_s) // 8):
            recent = self.values[-MOST_RECENT_READINGS * width :]
            older = self.every_value()[: -8 * len(recent)]
            self.packed, self.values = packed_rows(older, width), recent
            _recent_rows.append((self.packed, older))

    def pack_for_store(self) -> None:
        """Also has a gas monitor's archive make room for the rows that an hourly feed would have."""
        self.thin_late_rows()
        if self.archive:
            self.pack()
            if self.times_s:
                self.archive.pack(self.slots())
            if self.kind == "dga" and self.times_s:
                row_bytes = len(self.packed) + 8 * len(self.values)
                self.archive.fit_beside(int(row_bytes * min(1, _HOURLY_ROWS / len(self.times_s))))

    def every_value(self) -> bytes:
        older = _unpacked(self.packed, len(self.fields)) if self.packed else b""
        return older + self.values.tobytes()

    def newest_values(self, rows: int) -> "array[float]":
        """The last rows, end to end."""
        wanted = rows * len(self.fields)
        values = self.values if wanted <= len(self.values) else array("d", self.every_value())
        return values[len(values) - wanted :]

    def samples(self) -> Samples:
        self.thin_late_rows()
        return self._samples()

    @remembered_by(lambda series: (len(series.times_s), series.reshapes, series._completions))
    def _samples(self) -> Samples:
        return self._as_samples(np.array(self.times_s), self._table())

    def before(self, time_s: float) -> "Series":
        """A copy with only the readings older than this."""
        self.thin_late_rows()
        rows, copy = bisect_left(self.times_s, time_s), Series(self.kind, self.component, self.source)
        values = self.every_value()[: 8 * rows * len(self.fields)]
        copy.restore(self.fields, self.times_s[:rows].tobytes(), values)
        return copy

    def row(self, index: int) -> FieldValues:
        width = len(self.fields)
        if (from_end := len(self.times_s) - index % len(self.times_s)) * width > len(self.values):
            self._unpack()
        start = len(self.values) - from_end * width
        return as_fields(self.kind, self.fields, self.values[start : start + width])

    def fold(self, time_s: float, fields: FieldValues, revision: int, overwrite: bool = False) -> FoldResult:
        times_s = self.times_s
        plain = not revision and tuple(fields) == self.fields and time_s not in self.versions
        if not (plain and times_s and time_s > times_s[-1]):
            return self._fold_anywhere(time_s, fields, revision, overwrite)
        times_s.append(time_s)
        self.values.extend((self._as_numbers(fields) if self._choices else fields).values())
        if self._thinning and (time_s >= self._day_end_s or len(times_s) > self._thinning.full_readings):
            self.thin_if_window_moved()
        return FoldResult.APPENDED

    def room(self) -> tuple[int, float]:
        """How many rows, and before what time, can be appended with nothing being thinned."""
        assert self._thinning
        return 0 if self.has_versions_ahead else self._thinning.spare_rows(self.times_s), self._day_end_s

    @property
    def has_versions_ahead(self) -> bool:
        """Whether a reading was withdrawn that is newer than any row."""
        return bool(self.versions) and max(self.versions) > self.times_s[-1]

    def extend(self, times_s: Iterable[float], values: Iterable[float]) -> None:
        """Appends rows. Unless there is `room` for them, call `thin_if_window_moved` next."""
        self.times_s.extend(times_s)
        self.values.extend(values)

    def versions_of(self, time_s: float) -> EventVersions | None:
        if time_s in self.versions:
            return self.versions[time_s]
        index, present = self._find(time_s)
        return EventVersions.starting_from(self.row(index)) if present else None

    def put(self, replacements: Mapping[float, EventVersions | None]) -> None:
        """Replaces all that is held of the events at some times. None forgets one."""
        self.thin_late_rows()
        self._unpack()
        times_s = np.array(self.times_s)
        kept = ~np.isin(times_s, list(replacements))
        self.values = array("d", self._table().compress(kept, axis=0).tobytes())
        self.times_s = array("d", times_s[kept].tobytes())
        for time_s, versions in replacements.items():
            self.versions.pop(time_s, None)
            if versions:
                self.versions[time_s] = versions
                if effective := versions.effective:
                    self._insert(self._find(time_s)[0], time_s, effective)
        self.reshapes += 1
        self._day_end_s = self._full_from_s = -math.inf
        self.thin_if_window_moved()

    def _find(self, time_s: float) -> tuple[int, bool]:
        index = bisect_left(self.times_s, time_s)
        return index, index < len(self.times_s) and self.times_s[index] == time_s

    def _fold_anywhere(
        self, time_s: float, fields: FieldValues, revision: int, overwrite: bool
    ) -> FoldResult:
        index, present = self._find(time_s)
        effective: FieldValues | None = fields
        completes = False
        if present or revision or time_s in self.versions or "withdrawn" in fields:
            before = self.versions_of(time_s) or EventVersions.starting_from(None)
            if (versions := before.corrected(fields, revision, overwrite)) is None:
                return FoldResult.NOTHING
            self.versions[time_s], effective = versions, versions.effective
            completes = present and index == len(self.times_s) - 1 and before.fields.keys().isdisjoint(fields)
            if self.archive and index < len(self.times_s) - 1 and (revision or effective is None):
                self.archive.forget(time_s, time_s)
        self._unpack()
        width = len(self.fields)
        if present:
            del self.times_s[index], self.values[index * width : (index + 1) * width]
        if effective:
            self._insert(index, time_s, effective)
        if effective and not present and index == len(self.times_s) - 1 and width == len(self.fields):
            self.thin_if_window_moved()
            return FoldResult.APPENDED
        if effective and completes and width == len(self.fields):
            self._completions += 1
            return FoldResult.COMPLETED
        self.reshapes += 1
        if time_s < self._full_from_s and self.times_s:
            self._late_rows += 1
            may_repeat = effective and not present and self.archive and self.archive.was_thinned_on(time_s)
            will_go = may_repeat and self._is_followed_in_its_slot(index)
            if self._late_rows >= _MOST_LATE_ROWS or (may_repeat and not will_go):
                self.thin()
            if will_go or (may_repeat and not self._find(time_s)[1]):
                return FoldResult.NOTED
        self.thin_if_window_moved()
        return FoldResult.CHANGED

    def _is_followed_in_its_slot(self, index: int) -> bool:
        """Whether thinning is sure to drop this row. It is far quicker to ask than to thin."""
        times_s, width = self.times_s, len(self.fields)
        if (
            TOP_UP in self.fields
            or self.kind == "bushing"
            or index >= len(times_s) - 4
            or not min(self.values[-1 - 2 * width :: width]) > 0
        ):
            return False
        assert self._thinning
        _, ends_s = self._thinning.slots_s(np.array(times_s[index : index + 1]), times_s[-1])
        following = self.values[(index + 1) * width : (index + 2) * width]
        return times_s[index + 1] < min(ends_s[0], self._full_from_s) and not math.isnan(sum(following))

    def _insert(self, index: int, time_s: float, fields: FieldValues) -> None:
        if fields.keys() - self.fields:
            wider = tuple(name for name in series_fields(self.kind) if name in fields or name in self.fields)
            samples = self._as_samples(np.array(self.times_s), self._table())
            self.values = array("d", samples.columns(wider).tobytes())
            self.fields = wider
        start, fields = index * len(self.fields), self._as_numbers(fields)
        self.times_s.insert(index, time_s)
        self.values[start:start] = array("d", [fields.get(name, math.nan) for name in self.fields])

    def _as_numbers(self, fields: FieldValues) -> FieldValues:
        chosen = {name: words.index(fields[name]) for name, words in self._choices.items() if name in fields}
        return fields | chosen

    def _as_samples(self, times_s: Floats, table: Floats) -> Samples:
        online = np.full(len(times_s), self.source == "online")
        return Samples(self.kind, self.component, self.fields, times_s, table, online)

    def slots(self) -> Slots:
        assert self._thinning
        return Slots(self._thinning, self.times_s[-1])

    def _table(self) -> Floats:
        return np.frombuffer(bytearray(self.every_value())).reshape(len(self.times_s), len(self.fields))

    def _unpack(self) -> None:
        if self.packed:
            self.values, self.packed = array("d", self.every_value()), b""

    def _mark_window(self) -> None:
        if thinning := self._thinning:
            self._full_from_s = thinning.full_from_s(self.times_s)
            self._day_end_s = day_start_s(self.times_s[-1]) + DAY_S

    def thin_if_window_moved(self) -> None:
        if self._thinning and self.times_s:
            before = self._full_from_s, self._day_end_s
            self._mark_window()
            if before != (self._full_from_s, self._day_end_s):
                self.thin()

    def thin(self) -> None:
        times_s, table, self._late_rows = np.array(self.times_s), self._table(), 0
        if not (self._thinning and len(times_s)):
            return
        kept = self._thinning.kept(times_s, table, self._full_from_s)
        if TOP_UP in self.fields:
            kept |= table[:, self.fields.index(TOP_UP)] > 0
        if self.kind == "bushing":
            kept[np.flatnonzero((np.abs(table) > 0).any(axis=1))[:FIRST_READINGS]] = True
        # Keep the last three non-zero readings. If the monitor now sends zeros, they are the best evidence.
        if table[-3:, -1].min() > 0:
            kept[-3:] = True
        else:
            kept[np.flatnonzero((np.abs(table) > 0).any(axis=1))[-3:]] = True
        if kept.all():
            return
        dropped = self._as_samples(times_s[~kept], table[~kept])
        self.archive = self.archive or Archive()
        self.archive.add(dropped, self.slots())
        if self.dropped is not None:
            self.dropped.append(dropped)
        if self.versions:
            for time_s in dropped.times_s.tolist():
                self.versions.pop(time_s, None)
        self.times_s = array("d", times_s[kept].tobytes())
        self.values = array("d", table.compress(kept, axis=0).tobytes())
        self.reshapes += 1
        # It is packed again after the batch, or a backlog would pack it once for each day.
        self.packed = b""
