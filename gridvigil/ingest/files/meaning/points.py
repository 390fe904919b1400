"""A points list: what a device's registers, a server's nodes or a historian's tags mean."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import NamedTuple

from gridvigil.ingest.files.cells.dates import LocalClock, read_moment
from gridvigil.ingest.files.cells.grid import BadCell, Unreadable, shown
from gridvigil.ingest.files.cells.numbers import Mark, read_figure
from gridvigil.ingest.files.cells.units import UnitConversion
from gridvigil.ingest.files.cells.words import key, read_flag
from gridvigil.ingest.files.meaning.fields import fault_finder, is_trace
from gridvigil.streams.events.kinds import boolean_fields

# In place of a field: when the monitor made its analysis, or how many it has made.
TIME, COUNTER = MARKERS = "time", "counter"
# What historians and gateways write where they have no value.
_DIGITAL_STATES = frozenset(
    key(state)
    for state in (
        *(
            "Bad",
            "Bad Input",
            "Bad Data",
            "Bad Total",
            "Bad Output",
            "Bad Quality",
            "Invalid",
            "Invalid Data",
        ),
        *("No Data", "No Result", "No Sample", "No Lab Data", "No Good Data", "Pt Created", "Configure"),
        *("I/O Timeout", "Comm Fail", "Not Connect", "Intf Shut", "Shutdown", "Arc Off-line", "Scan Off"),
        *(
            "Scan Timeout",
            "Calc Failed",
            "Calc Off",
            "Failed",
            "Error",
            "Unit Down",
            "Out of Serv",
            "Set to Bad",
        ),
        *("Over Range", "Under Range", "Inp OutRange", "Substituted", "Uncertain", "Questionable"),
    )
)


class Feed(NamedTuple):
    """The points of one feed make one event."""

    asset: str
    component: str
    kind: str


@dataclass(frozen=True, slots=True, eq=False)
class Point:
    """One row of the list."""

    name: str
    # Which device or sender has it. Empty for any.
    device: str
    # Empty until the options or a device's name give one.
    asset: str
    component: str
    # A marker has the kind of each feed that it dates.
    kind: str
    field: str
    unit: UnitConversion
    scale: float
    offset: float
    format: str
    # The values, before scaling, that mean "no value". None if the list does not say.
    sentinels: frozenset[float] | None
    file: str
    line: int

    @property
    def feed(self) -> Feed:
        return Feed(self.asset, self.component, self.kind)

    @property
    def label(self) -> str:
        return f"{self.device} {self.name}".lstrip()

    @property
    def meaning(self) -> str:
        return " ".join(filter(None, (self.asset, self.component, self.field)))

    def refusal(self, reason: str) -> Unreadable:
        return Unreadable(reason, self.file, self.line)

    def read(self, raw: object, zone: tzinfo | None = None, mark: Mark = "point") -> float | bool | None:
        """In the field's own unit, or seconds since 1970. None for no value. Raises `BadCell`."""
        if raw is None or (isinstance(raw, str) and not raw[:1].isdigit() and key(raw) in _DIGITAL_STATES):
            return None
        if not isinstance(raw, str | int | float | datetime):
            raise BadCell(f"{shown(raw)} is not a single value")
        if raw in (self.sentinels or ()) or (isinstance(raw, float) and not math.isfinite(raw)):
            return None
        if self.field == TIME:
            # A monitor that has made no analysis yet gives zero.
            moment = None if raw in (0, "0") else read_moment(raw, None)
            return LocalClock(zone).to_utc(moment).timestamp() if moment else None
        if self.field in boolean_fields(self.kind):
            return read_flag(raw)
        return self._number(raw, mark)

    def _number(self, raw: str | float | datetime, mark: Mark) -> float | None:
        figure = read_figure(raw, mark)
        if figure is None or figure.value in (self.sentinels or ()):
            return None
        if figure.bound == "<" and is_trace(self.field):
            return 0.0
        if figure.unit or not math.isfinite(figure.value):
            raise BadCell(f"{shown(raw)} is not a number")
        value = self.unit.convert(UnitConversion("", self.scale, self.offset).convert(figure.value))
        if self.field != COUNTER and (fault := fault_finder(self.kind, self.field)(value)):
            raise BadCell(f"{value:.15g} is out of range: {fault}")
        return value


class PointsList:
    """Raises `Unreadable` if a point has no asset, or two points give one field."""

    def __init__(self, points: Iterable[Point]) -> None:
        self.points = tuple(points)
        self.feeds: dict[Feed, dict[str, Point]] = {}
        self._by_name: dict[str, dict[str, list[Point]]] = {}
        for point in self.points:
            if not point.asset:
                raise point.refusal("it names no asset. Fill in its asset, or pass --asset.")
            if (other := self.feeds.setdefault(point.feed, {}).setdefault(point.field, point)) is not point:
                raise point.refusal(
                    f"{point.meaning} is on line {other.line} too. Give one of them another component."
                )
            self._by_name.setdefault(point.name.casefold(), {}).setdefault(point.device, []).append(point)

    def __repr__(self) -> str:
        """Changes with what any point means, but not with its place in the file."""
        return repr(
            sorted(
                (p.label, p.meaning, p.kind, p.unit, p.scale, p.offset, sorted(p.sentinels or ()))
                for p in self.points
            )
        )

    def has(self, name: str) -> bool:
        return name.casefold() in self._by_name

    def named(self, name: str, senders: Collection[str] = ()) -> list[Point]:
        """`senders` are the names that the value's source goes by. Case matters only between two points."""
        by_device = self._by_name.get(name.casefold(), {})
        found = [point for device in {"", *senders} for point in by_device.get(device, ())]
        return [point for point in found if point.name == name] or found


def from_float32(value: float) -> float:
    """With the digits that it really has, so that 0.1 is not 0.10000000149."""
    return float(f"{value:.7g}")


def is_good(quality: object) -> bool:
    if isinstance(quality, dict):
        return not quality.get("test") and is_good(quality.get("validity"))
    if quality is None or isinstance(quality, bool):
        return quality is not False
    text = str(quality).strip().lower().removesuffix(".0")
    # 0 is the good of IEC 61850 and OPC UA, and 192 that of classic OPC. Telegraf spells out OPC UA's.
    return text in ("ok", "true", "192") or text.startswith("good") or "(0x0)" in text or not text.strip("0")
