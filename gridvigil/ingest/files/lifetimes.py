"""Reads a table of lifetimes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from unicodedata import normalize

from gridvigil.calibration.lifetimes.records import Lifetime
from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.cells.words import is_absent, key
from gridvigil.ingest.files.failure_codes import FailureCodes, YesMeans, code_key, read_failure_codes
from gridvigil.ingest.files.tables.named_columns import (
    IGNORE,
    ParsedRow,
    ParsedRows,
    WantedColumn,
    read_columns,
)
from gridvigil.models.wording import as_given
from gridvigil.streams.events.event import Rejection

# A row with a count stands for that many units, and each is held in memory.
MAX_COUNTED_UNITS = 5_000_000
CENSORED = "censored"
_YES_IS_SUSPENDED = (CENSORED, "is censored", "right censored", "suspended", "survived", "in service")
# Programs differ on whether 1 is a failure under these.
_YES_IS_UNKNOWN = ("status", "state", "outcome", "censor", "censoring", "f or s", "f/s", "state f or s")
_TIME = WantedColumn(
    "time",
    synonyms=("age", "lifetime", "duration"),
    fallbacks=("life", "time to failure", "ttf", "end time", "state end time", "exit age", "age at exit"),
    unit="years",
)
_EVENT = WantedColumn("event", "text", ("failed", "failure"), fallbacks=_YES_IS_SUSPENDED + _YES_IS_UNKNOWN)
_ENTRY = WantedColumn(
    "entry",
    synonyms=("entry age",),
    fallbacks=("age at entry", "entry time", "start age", "truncation", "truncation age", "left truncation"),
    required=False,
    unit="years",
)
_MODE = WantedColumn("mode", "text", synonyms=("failure mode",), required=False)
_COUNT = WantedColumn(
    "count",
    synonyms=("quantity", "qty", "number of units", "number in state", "frequency", "freq"),
    fallbacks=("n", "units", "counts"),
    required=False,
)

_FileAndLine = tuple[str, int]


@dataclass(frozen=True)
class LifetimeFile:
    lifetimes: list[Lifetime]
    rejected: list[Rejection]
    notes: list[str]


@dataclass(frozen=True)
class LifetimeFileOptions:
    """What the user says of the file: columns as HEADING=FIELD, and the codes of the event column."""

    columns: Sequence[str] = ()
    failed: Sequence[str] = ()
    suspended: Sequence[str] = ()


def read_lifetimes(
    path: Path, modifiers: Sequence[str], notation: Notation, meanings: LifetimeFileOptions | None = None
) -> LifetimeFile:
    """`modifiers` name further columns, each of numbers or of labels. Raises `Unreadable`."""
    meanings, wanted = meanings or LifetimeFileOptions(), [_TIME, _EVENT, _ENTRY, _MODE]
    if taken := [name for name in modifiers if key(name) in {column.name for column in wanted}]:
        raise Unreadable(f"--modifier {taken[0]}: that column is the outcome, not a cause of it")
    if _COUNT.name not in map(key, modifiers):
        wanted.append(_COUNT)
    stated = _stated_columns(
        meanings.columns, [*(each.name for each in wanted), CENSORED, *modifiers, IGNORE]
    )
    named = {heading: "event" if name == CENSORED else name for heading, name in stated.items()}
    read = read_columns(
        path, [*wanted, *(WantedColumn(m, "text", required=False) for m in modifiers)], notation, named
    )
    failure_codes = _failure_codes(read, stated, meanings)
    counted = _counted_tables(read, stated) if _COUNT in wanted else set()
    columns = {name: _modifier(path, name, read, notation, named) for name in modifiers}
    modes = _spellings(row.values["mode"] for row in read.rows)

    lifetimes: list[Lifetime] = []
    for row in read.rows:
        values, place = row.values, (row.file, row.line)
        known = {name: column[place] for name, column in columns.items() if place in column}
        try:
            if (failed := failure_codes[row.file].failed.get(values["event"])) is None:
                heading = read.headings[row.file]["event"]
                raise ValueError(f"{heading}: {shown(values['event'])} is neither a failure nor a suspension")
            count = _count(row) if row.file in counted else 1
            unit = Lifetime(values["time"], failed, values["entry"] or 0.0, modes.get(values["mode"]), known)
        except ValueError as error:
            read.rejected.append(Rejection(str(error), row.file, row.line))
            continue
        if count > 1 and len(lifetimes) + count > MAX_COUNTED_UNITS:
            raise Unreadable(
                f"{row.file} line {row.line}: the counts add up to over {MAX_COUNTED_UNITS:,} units. "
                "If that column is not a count, pass --column HEADING=ignore."
            )
        lifetimes += [unit] * count
    read.rejected.sort(key=lambda rejection: (rejection.file or "", rejection.line or 0))
    notes = [*read.notes, *(note for each in failure_codes.values() for note in each.notes)]
    return LifetimeFile(lifetimes, read.rejected, notes)


def _stated_columns(pairs: Sequence[str], fields: Sequence[str]) -> dict[str, str]:
    by_key = {key(name): _COUNT.name for name in _COUNT.synonyms} | {key(name): name for name in fields}
    stated: dict[str, str] = {}
    for pair in pairs:
        heading, _, name = pair.rpartition("=")
        if not heading.strip() or by_key.get(key(name)) not in fields:
            raise Unreadable(f"--column {shown(pair)}: give HEADING=FIELD, with one of {', '.join(fields)}")
        if stated.setdefault(heading.strip(), by_key[key(name)]) != by_key[key(name)]:
            raise Unreadable(f"--column gives {shown(heading)} two meanings")
    return stated


def _failure_codes(
    read: ParsedRows, stated: dict[str, str], meanings: LifetimeFileOptions
) -> dict[str, FailureCodes]:
    """For each table, by its name."""
    given = {code_key(code): True for code in meanings.failed}
    if both := [code for code in meanings.suspended if given.setdefault(code_key(code), False)]:
        raise Unreadable(f"{shown(both[0])} is given as both --failed and --suspended")
    codes = defaultdict(list)
    for row in read.rows:
        codes[row.file].append(row.values["event"])
    present = {code_key(code) for found in codes.values() for code in set(found)}
    for option, named in (("--failed", meanings.failed), ("--suspended", meanings.suspended)):
        if absent := [code for code in named if code_key(code) not in present]:
            raise Unreadable(f"{option} {shown(absent[0])}: no row has that code")
    headings = {file: read.headings[file]["event"] for file in codes}
    return {
        file: read_failure_codes(codes[file], _yes_means(heading, stated), given, f"{file}: {shown(heading)}")
        for file, heading in headings.items()
    }


def _yes_means(heading: str, stated: dict[str, str]) -> YesMeans:
    if name := next((name for given, name in stated.items() if key(given) == key(heading)), None):
        return "suspended" if name == CENSORED else "failed"
    if key(heading) in map(key, _YES_IS_SUSPENDED):
        return "suspended"
    return "unknown" if key(heading) in map(key, _YES_IS_UNKNOWN) else "failed"


def _counted_tables(read: ParsedRows, stated: dict[str, str]) -> set[str]:
    """The tables that have a column of counts. Raises `Unreadable` if it may only number the rows."""
    counted = {file: found["count"] for file, found in read.headings.items() if "count" in found}
    for file, heading in counted.items():
        counts = [
            row.values["count"] for row in read.rows if row.file == file and row.values["count"] is not None
        ]
        if key(heading) in map(key, stated) or len(counts) < 4:
            continue
        in_turn = all(later - earlier == 1 for earlier, later in pairwise(sorted(counts)))
        if in_turn or (key(heading) == "n" and len(counts) >= 10 and len(set(counts)) == len(counts)):
            raise Unreadable(
                f"{file}: {shown(heading)} may count units, or only number the rows. "
                f"Pass --column {heading}=count or --column {heading}=ignore."
            )
    return set(counted)


def _count(row: ParsedRow) -> int:
    count = row.values["count"]
    if count is None:
        raise ValueError("count: a value is required")
    if count < 0 or count % 1:
        raise ValueError(f"count: units are counted in whole numbers from 0, not {as_given(count)}")
    return int(count)


def _modifier(
    path: Path, name: str, read: ParsedRows, notation: Notation, named: dict[str, str]
) -> dict[_FileAndLine, float | str]:
    """Numbers if every value is one, and otherwise labels."""
    cells = {(row.file, row.line): row.values[name] for row in read.rows if row.values[name] is not None}
    if read.rows and not cells:
        raise Unreadable(f"--modifier {name}: {path} has no column {name} with values in it")
    numbers = _numbers(path, name, notation, named)
    words = [text for place, text in cells.items() if place not in numbers and not is_absent(text)]
    if numbers and not words:
        return dict(numbers)
    if len(numbers) > len(words):
        read.notes.append(f"{path}: {name} is read as labels, as {shown(words[0])} is not a number")
    labels = _spellings(cells.values())
    return {place: labels[text] for place, text in cells.items()}


def _spellings(labels: Iterable[str | None]) -> dict[str, str]:
    """For each label, the commonest of those that differ from it only in case or spaces."""
    usual: dict[str, str] = {}
    return {
        label: usual.setdefault("".join(normalize("NFKC", label).casefold().split()), label)
        for label, _ in Counter(filter(None, labels)).most_common()
    }


def _numbers(path: Path, column: str, notation: Notation, named: dict[str, str]) -> dict[_FileAndLine, float]:
    """The cells of a column that read as numbers."""
    wanted = [_TIME, _EVENT, WantedColumn(column)]
    kept = {heading: name if name in ("time", "event", column) else IGNORE for heading, name in named.items()}
    try:
        rows = read_columns(path, wanted, notation, kept).rows
    except Unreadable:
        return {}
    return {(row.file, row.line): row.values[column] for row in rows}
