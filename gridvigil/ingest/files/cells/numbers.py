"""Numbers: decimal marks, thousands separators, detection limits and units in the cell."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Literal

from gridvigil.ingest.files.cells.grid import BadCell, Cell, Figure, shown
from gridvigil.ingest.files.cells.units import UnitConversion, Units
from gridvigil.ingest.files.cells.words import is_absent, key

# "either": each cell must show its own mark.
Mark = Literal["point", "comma", "either"]
AS_WRITTEN = UnitConversion("")

_NOT_DETECTED = re.compile(
    r"n\.? ?[dn]\.?|bdl|(not|none) detected|no detectado|n[aã]o detectado|non d[ée]tect[ée]"
    r"|nicht nachweisbar|< ?(lo[dq]|l[dq]|m?dl|rl|bg|nwg)",
    re.IGNORECASE,
)
_PARTS = re.compile(
    r"(?P<bound>[<>≤≥]?)=? ?(?P<sign>[-+]?)[£$€]? ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)"
    r"(?P<exponent>[eE][-+]?\d+)?(?P<minus>-?) ?(?P<unit>[^\d\s.,+\-/:].*)?"
)
_WITH_POINT = re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?")
_WITH_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?")


def _whole_cells(digits: str) -> re.Pattern[str]:
    return re.compile(rf"^[ <>≤≥=+\-−(£$€]*(?:{digits})(?:[eE][-+]?\d+)?[^\d\n.,]*$", re.MULTILINE)


def _showing(mark: str, group: str) -> re.Pattern[str]:
    return _whole_cells(
        rf"\d*{mark}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}})?{mark}\d+"
        rf"|\d{{1,3}}(?:[{group}'’ \xa0\u202f]\d{{3}})+{mark}\d+|\d{{1,3}}(?:[{group}]\d{{3}}){{2,}}"
    )


# Each finds, among cells joined by newlines, one that proves a mark or one that could have either.
SHOWS: dict[Mark, re.Pattern[str]] = {"point": _showing(r"\.", ","), "comma": _showing(",", ".")}
AMBIGUOUS = _whole_cells(r"[1-9]\d{0,2}[.,]\d{3}")


def _digits(text: str, mark: Mark) -> str | None:
    point = re.sub("[,' ]", "", text) if mark != "comma" and _WITH_POINT.fullmatch(text) else None
    comma = None
    if mark != "point" and _WITH_COMMA.fullmatch(text):
        comma = re.sub("[.' ]", "", text).replace(",", ".")
    if point and comma and point != comma:
        raise BadCell(
            f"{shown(text)} has two readings, as the column has both decimal marks. "
            "Pass --decimal point or --decimal comma."
        )
    return point or comma


def read_figure(cell: Cell, mark: Mark) -> Figure | None:
    if isinstance(cell, Figure):
        return cell
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Figure(float(cell) if abs(cell) < 1e300 else math.inf)
    if is_absent(cell):
        return None
    text = unicodedata.normalize("NFKC", str(cell).replace("º", "°")).strip()
    text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    if _NOT_DETECTED.fullmatch(text):
        return Figure(math.nan, bound="<")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    parts = _PARTS.fullmatch(text) if isinstance(cell, str) and len(text) < 100 else None
    digits = parts and _digits(parts["digits"], mark)
    if not parts or not digits or (parts["sign"] and parts["minus"]):
        other = parts and mark != "either" and _digits(parts["digits"], "either")
        raise BadCell(f"{shown(cell)} is not a number" + (f" with a decimal {mark}" if other else ""))
    value = float(parts["sign"] + parts["minus"] + digits + (parts["exponent"] or ""))
    unit = (parts["unit"] or "").strip("£$€")
    return Figure(value, key(unit) or unit, parts["bound"].replace("≤", "<").replace("≥", ">"))


def number_reader(
    mark: Mark, unit: UnitConversion | None, units: Units, *, trace: bool = False
) -> Callable[[Cell], float | None]:
    """Reads a column written in `unit`, unless a cell names another of `units`.

    With no `unit`, each cell must name its own. A `trace` substance below its detection limit is zero.
    """

    def read_any_spelling(cell: Cell) -> float | None:
        figure = read_figure(cell, mark)
        if figure is None:
            return None
        if figure.bound == "<" and trace:
            return 0.0
        if figure.bound and math.isnan(figure.value):
            return None
        if not math.isfinite(figure.value):
            raise BadCell(f"{shown(cell)} is not a finite number")
        written = units.get(figure.unit) if figure.unit else unit
        if written is None:
            raise BadCell(f"{shown(cell)} is not a number in a unit that fits this column")
        return written.convert(figure.value)

    if unit is None or mark == "either":
        return read_any_spelling
    convert = None if unit[1:] == AS_WRITTEN[1:] else unit.convert
    point = mark == "point"

    def read_plain_first(cell: Cell) -> float | None:
        if type(cell) is not str or "_" in cell or not (point or "." not in cell):
            return read_any_spelling(cell)
        if not cell:
            return None
        try:
            value = float(cell if point else cell.replace(",", "."))
        except ValueError:
            return read_any_spelling(cell)
        if value - value:  # Not finite.
            return read_any_spelling(cell)
        return convert(value) if convert else value

    return read_plain_first
