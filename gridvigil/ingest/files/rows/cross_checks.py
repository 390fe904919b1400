"""Compares rows with each other, to warn of a table that may have been misread."""

from gridvigil.ingest.files.cells.grid import shown
from gridvigil.ingest.files.columns.cadence import DAILY_READINGS, is_frequent
from gridvigil.ingest.files.rows.events import RowEvent
from gridvigil.streams.events.components import BUSHING, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.fields.quantities import seconds

# Later events are not compared, which bounds the memory used.
_MOST_COMPARED = 50_000
_EXAMPLES = 3


class CrossRowChecks:
    def __init__(self) -> None:
        self._seen: dict[tuple[object, ...], tuple[int, RowEvent]] = {}
        self._sites: dict[str, object] = {}
        self._times: dict[tuple[str, str], set[float]] = {}
        self._clashes: list[str] = []
        self._clash_count = 0
        self._moved: dict[str, str] = {}
        self._serials: dict[str, object] = {}
        self._renumbered: dict[str, str] = {}
        self.unscored_tanks: set[str] = set()

    def add(self, line: int, event: RowEvent) -> None:
        if len(self._seen) >= _MOST_COMPARED:
            return
        asset, kind, fields = event.asset, event.kind, event.fields
        if kind == "asset":
            site = fields.get("site")
            if site and self._sites.setdefault(asset, site) != site:
                self._moved[asset] = f"{shown(asset)} is at {shown(self._sites[asset])} and at {shown(site)}"
            serial = fields.get("serial")
            if serial and (first_serial := self._serials.setdefault(asset, serial)) != serial:
                self._renumbered[asset] = (
                    f"{shown(asset)} has the serial numbers {shown(first_serial)} and {shown(serial)}"
                )
            return
        component = fields.get("component")
        is_other_tank = kind in ("dga", "oil") and component != MAIN_TANK
        if (
            is_other_tank
            and isinstance(component, str)
            and not (is_tap_changer(component) or component.startswith(BUSHING))
        ):
            self.unscored_tanks.add(component)
        identity = (asset, kind, event.time, component, fields.get("source"), fields.get("revision"))
        first_line, first = self._seen.setdefault(identity, (line, event))
        if first is not event and any(
            first.fields.get(name, value) != value for name, value in fields.items()
        ):
            self._clash_count += 1
            if len(self._clashes) < _EXAMPLES and f"{first_line} and {line}" not in self._clashes:
                self._clashes.append(f"{first_line} and {line}")
        if "source" not in fields and kind in ("dga", "sf6", "pd"):
            times = self._times.setdefault((asset, kind), set())
            if len(times) < DAILY_READINGS:
                times.add(seconds(event.time))

    def warnings(self) -> list[str]:
        warnings = []
        if self._clash_count:
            warnings.append(
                f"{self._clash_count:,} events have the asset, part and time of an earlier row but other "
                f"values, and correct it (lines {'; '.join(self._clashes)})"
            )
        if self._renumbered:
            warnings.append(
                f"{'; '.join(list(self._renumbered.values())[:_EXAMPLES])}. If these are different assets, "
                "map the serial number's column to the id: --column 'SERIAL=asset'"
            )
        if self._moved:
            warnings.append(
                f"{'; '.join(list(self._moved.values())[:_EXAMPLES])}. If these are different assets, map "
                "both columns to the id: --column 'SITE=asset' --column 'NAME=asset'"
            )
        if self.unscored_tanks:
            tanks = ", ".join(map(shown, sorted(self.unscored_tanks)[:10]))
            warnings.append(
                f"not scored, as neither the main tank nor a tap changer: {tanks}. See --mapping."
            )
        if any(map(is_frequent, self._times.values())):
            warnings.append(
                "the readings come daily or faster, as a monitor's do, but are trusted at once as manual "
                "samples. If they are a monitor's, pass --source online."
            )
        return warnings
