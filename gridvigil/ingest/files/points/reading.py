"""Reads a points list. Any bad row refuses the whole list, as a wrong point would give wrong readings."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from gridvigil.ingest.files.cells.grid import BadCell, Unreadable, shown
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.cells.numbers import AS_WRITTEN
from gridvigil.ingest.files.cells.units import UnitConversion, units_of
from gridvigil.ingest.files.cells.words import is_absent, key
from gridvigil.ingest.files.meaning.fields import content_of, kinds_by_field
from gridvigil.ingest.files.meaning.headings import meanings_of
from gridvigil.ingest.files.meaning.iec61850 import plain_heading
from gridvigil.ingest.files.meaning.points import COUNTER, MARKERS, TIME, Point, PointsList
from gridvigil.ingest.files.tables.named_columns import ParsedRow, WantedColumn, read_columns
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.events.fields.quantities import MAX_NAME_CHARACTERS
from gridvigil.streams.events.kinds import SERIES_KINDS
from gridvigil.streams.history.series import TOP_UP

_COLUMNS = (
    WantedColumn("point", "text", fallbacks=("tag", "tag name", "node", "node id", "register", "metric")),
    WantedColumn("field", "text"),
    WantedColumn("asset", "text", ("asset id",), required=False),
    WantedColumn("component", "text", required=False),
    WantedColumn("unit", "text", ("units",), required=False),
    WantedColumn("scale", "number", ("multiplier", "factor", "gain", "scaling"), required=False),
    WantedColumn("offset", "number", required=False),
    WantedColumn("format", "text", ("data type",), required=False, fallbacks=("type",)),
    WantedColumn("sentinel", "text", ("sentinels", "missing", "invalid", "no data"), required=False),
    WantedColumn("device", "text", required=False),
    WantedColumn("kind", "text", required=False),
)
_MARKER_NAMES = dict.fromkeys(("time", "timestamp", "sampletime", "analysistime"), TIME)
_MARKER_NAMES |= dict.fromkeys(("counter", "count", "samplecounter", "analysiscounter", "sequence"), COUNTER)
_GROUPED_DIGITS = re.compile(r"\d,\d{1,3}(?!\w)|(?<![\w.])[1-9]\d{0,2}\s\d{3}(?!\w)")
_FAULTS_SHOWN = 20


def load_points(path: Path, asset: str | None = None, component: str | None = None) -> PointsList:
    """`asset` and `component` are for the rows that name none. Raises `Unreadable`."""
    return points_list(read_points(path)[0], asset, component)


def read_points(path: Path) -> tuple[list[Point], list[str]]:
    """The rows as they are written, and notes on how the columns were read."""
    parsed, points = read_columns(path, _COLUMNS, Notation()), []
    faults = [Unreadable(each.reason, each.file, each.line) for each in parsed.rejected]
    for row in parsed.rows:
        try:
            points.append(_point(row))
        except BadCell as error:
            faults.append(Unreadable(str(error), row.file, row.line))
    refuse(faults)
    if not points:
        raise Unreadable.about(str(path), "lists no point")
    return points, parsed.notes


def refuse(faults: Sequence[Unreadable]) -> None:
    """Raises one error for all of them, if there are any."""
    lines = list(dict.fromkeys(str(each) for each in sorted(faults, key=lambda each: each.line or 0)))
    if more := lines[_FAULTS_SHOWN:]:
        lines[_FAULTS_SHOWN:] = [f"and {len(more):,} more rows"]
    if lines:
        raise Unreadable("\n".join(lines))


def points_list(rows: Sequence[Point], asset: str | None = None, component: str | None = None) -> PointsList:
    """Gives each row its asset, and the kind that the other rows of its component show."""
    by_part: dict[tuple[str, str], list[Point]] = {}
    for row in rows:
        part = row.component or component or WHOLE
        point = replace(row, asset=row.asset or asset or "", component=WHOLE if part == MAIN_TANK else part)
        by_part.setdefault((point.asset, point.component), []).append(point)
    return PointsList(point for points in by_part.values() for point in _with_kinds(points))


def _with_kinds(points: Sequence[Point]) -> Iterator[Point]:
    shown_kinds = {each.kind for each in points if each.field not in MARKERS} - {""}
    values = [
        each if each.kind else replace(each, kind=_likeliest_kind(each, shown_kinds))
        for each in points
        if each.field not in MARKERS
    ]
    yield from values
    for marker in (each for each in points if each.field in MARKERS):
        kinds = {each.kind for each in values if marker.device in ("", each.device)}
        # A gas monitor's load and temperatures are live, and no part of its analysis.
        dated = kinds & ({marker.kind} if marker.kind else {"dga", "oil"} if "dga" in kinds else kinds)
        if not dated:
            raise marker.refusal(f"no other row has the asset and component of this {marker.field}")
        yield from (replace(marker, kind=kind) for kind in sorted(dated))


def _likeliest_kind(point: Point, shown_kinds: set[str]) -> str:
    """For a field of two kinds: a tan δ is the oil's or a bushing's, and an ambient may come with a load."""
    kinds = _kinds_of(point.field)
    usual = "oil" if "oil" in kinds else "temperature"
    return next((kind for kind in (usual, *kinds) if kind in shown_kinds), usual)


def _point(row: ParsedRow) -> Point:
    cells = {name: "" if cell is None else cell for name, cell in row.values.items()}
    for name in ("asset", "component"):
        if len(cells[name]) > MAX_NAME_CHARACTERS or not cells[name].isprintable():
            raise BadCell(f"the {name} must be up to {MAX_NAME_CHARACTERS} printable characters")
    field, unit = _field_and_unit(cells["field"], "" if is_absent(cells["unit"]) else cells["unit"])
    kinds, kind = sorted(SERIES_KINDS) if field in MARKERS else _kinds_of(field), cells["kind"].lower()
    if kind and kind not in kinds:
        raise BadCell(f"the kind {shown(cells['kind'])} is not one of {', '.join(kinds)}")
    if cells["scale"] == 0:
        raise BadCell("a scale of 0 would make every value 0. Leave it empty for 1.")
    if field == TIME and (cells["scale"] not in ("", 1) or cells["offset"]):
        raise BadCell("a time takes no scale or offset. It may be in seconds or milliseconds since 1970.")
    return Point(
        name=cells["point"],
        device=cells["device"],
        asset=cells["asset"],
        component=cells["component"],
        kind=kind or (kinds[0] if len(kinds) == 1 else ""),
        field=field,
        unit=unit,
        scale=row.values["scale"] or 1.0,
        offset=row.values["offset"] or 0.0,
        format=cells["format"],
        sentinels=_sentinels(cells["sentinel"]),
        file=row.file,
        line=row.line,
    )


def _kinds_of(field: str) -> list[str]:
    """The kinds in which it is a measured number or flag. A top-up is work done, and must not be repeated."""
    kinds = (kind for kind in kinds_by_field().get(field, ()) if kind in SERIES_KINDS and field != TOP_UP)
    return [kind for kind in kinds if content_of(kind, field).holds in ("number", "flag")]


def _field_and_unit(name: str, unit: str) -> tuple[str, UnitConversion]:
    if marker := _MARKER_NAMES.get(key(name)):
        return marker, AS_WRITTEN
    if _kinds_of(field := name.lower()):
        units = units_of(field)
        if unit and key(unit) not in units:
            labels = list(dict.fromkeys(each.label.partition(",")[0] for each in units.values()))
            choices = f"Give one of: {', '.join(labels)}." if labels else "Leave it empty."
            raise BadCell(f"{shown(unit)} is not a unit of {field}. {choices}")
        return field, units[key(unit)] if unit else AS_WRITTEN
    # Any heading that a file's column could have will do.
    for meaning in meanings_of(plain_heading(f"{name} ({unit})" if unit else name)):
        if _kinds_of(meaning.field) and meaning.unit and not meaning.component:
            return meaning.field, meaning.unit
    close = difflib.get_close_matches(name.lower()[:60], filter(_kinds_of, kinds_by_field()), n=1, cutoff=0.5)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise BadCell(f"{shown(name)} is not a field that a monitor measures, nor time or counter.{hint}")


def _sentinels(text: str) -> frozenset[float] | None:
    if not text:
        return None
    if _GROUPED_DIGITS.search(text):
        raise BadCell(f"the sentinel {shown(text)} may be one number or two. Write -9999.5, or 0|999.")
    try:
        text = text.replace("−", "-")
        words = [] if text.lower() == "none" else [word for word in re.split(r"[\s;|,]+", text) if word]
        return frozenset(int(word, 16) if word.lower().startswith("0x") else float(word) for word in words)
    except ValueError:
        raise BadCell(f"the sentinel {shown(text)} must be numbers, such as -9999 0xFFFF, or none") from None
