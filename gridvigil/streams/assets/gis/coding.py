"""Gives each indicator of one enclosure its condition code."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.evidence import Reading
from gridvigil.models.gis.bay import CodedIndicator
from gridvigil.models.gis.indicators import ConditionCode, EnclosureRole, Norms, discharge_code
from gridvigil.models.signals.sf6 import Tightness
from gridvigil.models.signals.sf6_moisture import humidity_ppmv
from gridvigil.models.tables import Bands
from gridvigil.models.wording import as_given, number
from gridvigil.streams.assets.gis.fields import BayFields
from gridvigil.streams.assets.gis.work import BAY
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.sf6.signals import PdEvidence, Sf6Evidence
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.records import EventRecord

_GAS = {
    "purity_pct": "purity",
    "so2_ppmv": "so2",
    "air_pct": "by_products",
    "cf4_pct": "by_products",
    "by_products_ppmv": "by_products",
    "humidity_ppmv": "humidity",
    "dew_point_c": "dew_point",
}
# Field, indicator, and whether a fall counts as much as a rise.
_MEASURED = (
    ("contact_resistance_change_pct", "contact_resistance", False),
    ("replenishments_per_year", "compressor", False),
    ("contact_timing_change_pct", "contact_timing", True),
    ("motor_current_change_pct", "motor_current", True),
)
# Field, indicator, and the answer that passes.
_CHECKED = (
    ("hot_spot", "hot_spot", False),
    ("travel_ok", "contact_travel", True),
    ("motor_ok", "motor_current", True),
    ("cubicle_hot_spot", "cubicle_hot_spot", False),
    ("foundation_ok", "foundation", True),
)
_GRADED = {
    "cubicle_corrosion": "cubicle",
    "cubicle_dust": "cubicle",
    "control_check": "control_check",
    "corrosion": "weathering",
    "pollution": "weathering",
}


class GasCoding:
    """The norms for one enclosure's gas. The prefilter grades a monitor's readings by the same ones."""

    def __init__(self, gas: Sf6Evidence, role: EnclosureRole | None, profile: Profile) -> None:
        self._norms, self._magnus = profile.gis.norms, profile.sf6.magnus
        self._humidity, defaults = self._norms.humidity.bands(role), self._norms.defaults
        # If the role is unknown, assume the lower pressure, at which a dew point means more water.
        assumed_bar = defaults.breaker_pressure_bar if role == "breaker" else defaults.other_pressure_bar
        self.pressure_bar = gas.pressure_bar or assumed_bar
        self._urgent_dew_point_c = profile.gis.urgent.dew_point_c
        self._widened = 1 / (1 - defaults.deadband)

    def banded(self, field: str, value: float) -> tuple[Bands[ConditionCode], int, int]:
        """The table, the band, and the code allowing for the deadband."""
        table = self._humidity if field in ("humidity_ppmv", "dew_point_c") else getattr(self._norms, field)
        if field == "dew_point_c":
            value = humidity_ppmv(value, self.pressure_bar, self._magnus)
        worse = 100 - (100 - value) * self._widened if field == "purity_pct" else value * self._widened
        return table, table.index(value), table.lookup(worse)

    def condenses(self, field: str, value: float) -> bool:
        """Whether the gas is so wet that liquid water can form."""
        if field == "humidity_ppmv":
            return value >= humidity_ppmv(self._urgent_dew_point_c, self.pressure_bar, self._magnus)
        return field == "dew_point_c" and value >= self._urgent_dew_point_c

    def grade(self, field: str, value: float) -> Hashable:
        return *self.banded(field, value)[1:], self.condenses(field, value)


def gas_codes(
    enclosure: str, gas: Sf6Evidence, role: EnclosureRole | None, profile: Profile
) -> Iterator[CodedIndicator]:
    """Indicators D1.1 to D2.6, except partial discharge."""
    coding, moisture = GasCoding(gas, role, profile), []
    for field, reading in gas.levels.items():
        table, band, held = coding.banded(field, reading.value)
        held = held if reading.source == "online" else 0
        coded = CodedIndicator(enclosure, _GAS[field], table.values[band], reading, table, band, field, held)
        if field == "dew_point_c":
            ppmv = humidity_ppmv(reading.value, coding.pressure_bar, profile.sf6.magnus)
            coded.note = f"dew_point_c, which is {ppmv:.0f} ppmV at {coding.pressure_bar:.2f} bar"
        if coded.indicator in ("humidity", "dew_point"):
            coded.condenses = coding.condenses(field, reading.value)
            moisture.append(coded)
        else:
            yield coded
    if moisture:
        yield from _moisture(moisture, pressure_known=gas.pressure_bar is not None)
    for indicator, density in (("pressure_leak", False), ("density_leak", True)):
        table = profile.gis.norms.leak_pct_per_year
        if loss := gas.sudden_loss(density):
            reading = _gauge_reading(enclosure, loss[0], round(loss[1], 1), float(loss[0].gauge.times_s[-1]))
            yield CodedIndicator(
                enclosure, indicator, max(table.values), reading, table, note="% lost suddenly"
            )
        elif found := gas.leak(density):
            gauge, leak = found
            reading, band = (
                _gauge_reading(enclosure, gauge, leak.at_least_pct, leak.until_s),
                table.index(leak.at_least_pct),
            )
            held = (
                table.lookup(leak.at_least_pct / (1 - profile.sf6.leak_alert.deadband)) if leak.fitted else 0
            )
            note = f"% a year at least, since {iso(leak.from_s)[:10]}"
            yield CodedIndicator(enclosure, indicator, table.values[band], reading, table, band, note, held)


def discharge_codes(enclosure: str, pd: PdEvidence, norms: Norms) -> Iterator[CodedIndicator]:
    if found := discharge_code(pd.pattern, pd.growth, norms):
        newest = max(pd.levels.values(), key=lambda reading: reading.time_s)
        pattern = {True: "a pattern", False: "no pattern", None: "pattern unknown"}[pd.pattern]
        growth = {True: "growing", False: "not growing", None: "growth unknown"}[pd.growth]
        if pd.growing and pd.growing.usual_pc and pd.growing.present_pc is not None:
            growth += f" (usually {number(pd.growing.usual_pc)} pC, now {number(pd.growing.present_pc)})"
        reading = Reading(f"{pattern}, {growth}", newest.time_s, "pd", newest.source, enclosure)
        yield CodedIndicator(enclosure, "partial_discharge", found[0], reading, found[1])


def inspection_codes(
    enclosure: str, seen: dict[str, Reading[Any]], bay: BayFields, norms: Norms
) -> Iterator[CodedIndicator]:
    for field, indicator, either_way in _MEASURED:
        if reading := seen.get(field):
            value = abs(reading.value) if either_way else reading.value
            yield _banded(enclosure, indicator, value, reading, getattr(norms, field), field)
    for field, indicator, passes in _CHECKED:
        if reading := seen.get(field):
            code = norms.verdict.passed if reading.value == passes else norms.verdict.failed
            yield CodedIndicator(enclosure, indicator, code, reading, norms.verdict, note=field)
    for field, name in _GRADED.items():
        if reading := seen.get(field):
            grades = getattr(norms, name)
            yield CodedIndicator(enclosure, field, grades.values[reading.value], reading, grades)
    if reading := seen.get("operations"):
        limit = bay.operations_limit or norms.defaults.operations_limit
        yield _of_limit(enclosure, "operations", reading, limit, norms.operations_pct)


class _ShortCircuits:
    """The short circuits that one breaker has cleared. An interruption with no component counts for each."""

    def __init__(self, enclosure: str) -> None:
        self._enclosure = enclosure
        self.count, self.total_ka, self.any_without_current = 0, 0, False
        self.last: EventRecord | None = None
        # The last interruption that said whether it was a short circuit.
        self.last_stated: EventRecord | None = None

    def add(self, record: EventRecord) -> None:
        if record.component not in ("", self._enclosure) or "short_circuit" not in record.fields:
            return
        self.last_stated = record
        if record.fields["short_circuit"]:
            self.count, self.last = self.count + 1, record
            self.total_ka += record.fields.get("current_ka") or 0
            self.any_without_current |= "current_ka" not in record.fields


def short_circuit_codes(
    enclosure: str, resets: EvidenceResets, seen: dict[str, Reading[Any]], bay: BayFields, norms: Norms
) -> Iterator[CodedIndicator]:
    """P1.1 and P1.2: an inspection's counter plus the interruptions since, or those since the overhaul."""
    tally, work_s = resets.history.store.tally, resets.since_s("faults", enclosure, BAY)
    for indicator, field, limit in (
        ("short_circuit_count", "short_circuits", bay.short_circuit_limit),
        ("short_circuit_current", "short_circuit_total_ka", bay.short_circuit_limit_ka),
    ):
        if limit is None:
            continue
        counter = seen.get(field)
        if counter and bay.overhauled and counter.time_s < bay.overhauled:
            counter = None
        after_s = math.nextafter(counter.time_s if counter else bay.overhauled or -math.inf, math.inf)
        after_s = max(after_s, work_s)
        since = tally("interruption", _ShortCircuits, enclosure, use=(enclosure, field), since_s=after_s)
        stated = tally("interruption", _ShortCircuits, enclosure, use=enclosure, since_s=work_s).last_stated
        counts = field == "short_circuits"
        total = (counter.value if counter else 0) + (since.count if counts else since.total_ka)
        if not (total or counts) and since.any_without_current:
            continue  # Faults with no current recorded: nothing is known of the sum.
        if last := since.last or counter or stated:
            reading = Reading(total, last.time_s, last.kind, last.source, last.component)
            yield _of_limit(enclosure, indicator, reading, limit, norms.short_circuit_pct)


def _moisture(measured: list[CodedIndicator], pressure_known: bool) -> Iterator[CodedIndicator]:
    """Humidity and dew point measure the same water, so one stands for both (Table 4.7, D2.6)."""
    newest_day = max(coded.reading.time_s // DAY_S for coded in measured)
    current = [coded for coded in measured if coded.reading.time_s // DAY_S == newest_day]
    current = current if pressure_known else current[:1]
    yield from current
    if len(current) == 1:
        (one,) = current
        other = "dew_point" if one.indicator == "humidity" else "humidity"
        yield CodedIndicator(
            one.enclosure, other, one.code, one.reading, one.table, one.band, one.note, one.held
        )


def _gauge_reading(enclosure: str, gauge: Tightness, value: float, time_s: float) -> Reading[float]:
    return Reading(value, time_s, "sf6", "online" if gauge.gauge.online else "manual", enclosure)


def _of_limit(
    enclosure: str, indicator: str, reading: Reading[Any], limit: float, table: Bands[ConditionCode]
) -> CodedIndicator:
    share_pct = round(reading.value * 100 / limit, 9)
    return _banded(
        enclosure,
        indicator,
        share_pct,
        reading,
        table,
        f"{number(share_pct)} % of the limit of {as_given(limit)}",
    )


def _banded(
    enclosure: str,
    indicator: str,
    value: float,
    reading: Reading[Any],
    table: Bands[ConditionCode],
    note: str,
) -> CodedIndicator:
    band = table.index(value)
    return CodedIndicator(enclosure, indicator, table.values[band], reading, table, band, note)
