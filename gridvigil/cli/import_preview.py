"""Shows what an import changes, and some of its rows as they were understood."""

from collections.abc import Mapping, Sequence
from typing import Any

from gridvigil.cli.output import note
from gridvigil.ingest.comparison import ChangeOutcome, EventChange
from gridvigil.ingest.imports.results import ImportResult, PreviewRow

_SHOWN = 5
_ROWS_SHOWN_A_FILE = 3
_COUNTED = {
    "new": "new",
    "changed": "changed",
    "held": "already held",
    "not_taken": "not taken",
    "outranked": "outranked",
    "withdrawn": "withdrawn",
    "withdrawn_unmatched": "withdrawn but never held",
}
_LISTED: dict[ChangeOutcome, str] = {
    "not_taken": "Not taken, as these were corrected or withdrawn since. To take them, pass --overwrite",
    "changed": "Changed",
    "outranked": "Outranked by a dated registration",
    "withdrawn": "Withdrawn",
    "withdrawn_unmatched": "These withdrawals match nothing. A sample that comes later stays out",
    "held": "Already held",
}


def counted(counts: Mapping[Any, int]) -> str:
    return ", ".join(f"{counts[name]:,} {words}" for name, words in _COUNTED.items() if counts.get(name))


def show_changes(result: ImportResult) -> None:
    counts, new = result.counts, result.new_assets
    if counts:
        note(f"Events: {counted(counts) or 'none to compare'}.")
    elif new is not None:
        note(
            "The files were not compared with what is held, which needs --url. "
            "A value that was corrected or withdrawn since stays so, unless you pass --overwrite."
        )
    if new:
        more = f" and {len(new) - _SHOWN:,} more" if len(new) > _SHOWN else ""
        note(f"New assets: {', '.join(map(repr, new[:_SHOWN]))}{more}.")
    for outcome in _LISTED:
        if counts and (result.dry_run or outcome != "held"):
            _list(outcome, counts[outcome], result.changes)
    if not result.dry_run:
        note(f"This is import {result.id}. To take it back: gridvigil imports undo {result.id}")


def _list(outcome: ChangeOutcome, count: int, every_change: Sequence[EventChange]) -> None:
    if changes := [change for change in every_change if change.outcome == outcome]:
        note(f"{_LISTED[outcome]}:")
    for change in changes[:_SHOWN]:
        note(f"  {_described(change)}")
    if (rest := count - _SHOWN) > 0:
        note(f"  ... and {rest:,} more")


def show_rows(rows: Sequence[PreviewRow]) -> None:
    for file in dict.fromkeys(row.file for row in rows):
        note(f"{file} begins:")
        for row in [row for row in rows if row.file == file][:_ROWS_SHOWN_A_FILE]:
            values = ", ".join(f"{name} {shown_value(value)}" for name, value in row.values.items())
            what = event_label(row.kind, row.component, row.time)
            note(f"  line {row.line}: {row.asset!r} {what}: {values}")


def event_label(kind: str, component: str | None, time: str | None) -> str:
    day = time and time.removesuffix("T00:00:00Z")
    return " ".join(filter(None, (component, "registration" if kind == "asset" else kind, day)))


def shown_value(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else repr(value).replace("T00:00:00Z", "")


def _described(change: EventChange) -> str:
    place = f"{change.file} line {change.line}: " if change.file else ""
    values = "; ".join(_difference(name, held, given) for name, (held, given) in change.values.items())
    what = f"{place}{change.asset!r} {event_label(change.kind, change.component, change.time)}"
    return f"{what}: {values}" if values and change.outcome != "withdrawn" else what


def _difference(name: str, held: object, given: object) -> str:
    if name == "withdrawn":
        return "held as withdrawn" if held else "held as reinstated"
    return f"{name} held {shown_value(held)}, given {shown_value(given)}"
