"""What the thermal model takes from a history: the readings, the unit's numbers and the state of its oil."""

import math
import zlib
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, YEAR_S, day_start_s
from gridvigil.models.heat.bubbling import paper_water_pct
from gridvigil.models.heat.tracking import UNKNOWN_C, HeatReading
from gridvigil.models.heat.unit import ThermalUnit, thermal_unit
from gridvigil.models.oil.water import saturation_pct
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.signals.feed import MOST_RECENT_READINGS
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.events.event import WHOLE, FieldValues
from gridvigil.streams.history.history import History
from gridvigil.streams.history.registrations import changes_in
from gridvigil.streams.history.series import Series

# Where two have a value for one time, the later one's counts.
_FEEDS = [(kind, WHOLE, source) for kind in ("load", "temperature") for source in ("online", "manual")]
PROBE = "oil", WHOLE, "online"


class UnitPeriod(NamedTuple):
    from_s: float
    unit: ThermalUnit
    # Whether it is another transformer than before.
    is_new: bool


class ProbeReading(NamedTuple):
    time_s: float
    oil_temp_c: float


NO_PROBE = ProbeReading(-math.inf, UNKNOWN_C)


def heat_feeds(history: History) -> list[Series]:
    return [series for key in _FEEDS if (series := history.series.get(key)) and series.times_s]


def measures(history: History, *fields: str) -> bool:
    return any(field in series.fields for series in heat_feeds(history) for field in fields)


def uses_site_ambient(history: History) -> bool:
    return measures(history, "demand_mva", "demand_mw") and not measures(history, "ambient_temp_c")


def has_probe(history: History) -> bool:
    return PROBE in history.series and "oil_temp_c" in history.series[PROBE].fields


def readings_after(feeds: list[Series], after_s: float) -> list[HeatReading]:
    """One for each time, with whatever any of the feeds measured then."""
    readings: dict[float, HeatReading] = {}
    for series in feeds:
        times_s, width = series.times_s[bisect_right(series.times_s, after_s) :], len(series.fields)
        values, manual = series.newest_values(len(times_s)), series.source == "manual"
        for time_s in times_s:
            readings.setdefault(time_s, HeatReading(time_s, True)).manual &= manual
        for column, field in enumerate(series.fields):
            for time_s, value in zip(times_s, values[column::width], strict=True):
                if not math.isnan(value):
                    setattr(readings[time_s], field, value)
    return [readings[time_s] for time_s in sorted(readings)]


def unit_periods(history: History, profile: Profile) -> list[UnitPeriod]:
    """A period begins with other numbers, a replacement or work on a monitor. The cooling is fitted anew."""
    resets, changes = EvidenceResets(history, profile), dict(changes_in(history.records("asset")))
    new_s, monitor_s = set(resets.times_s("age", WHOLE, history.type)), set(resets.times_s("monitor", WHOLE))
    stated: FieldValues = {}
    periods: list[UnitPeriod] = []
    for from_s in sorted({-math.inf, *changes, *new_s, *monitor_s}):
        stated |= changes.get(from_s, {})
        unit = thermal_unit(stated, profile.heat)
        if not periods or unit != periods[-1].unit or from_s in new_s | monitor_s:
            periods.append(UnitPeriod(from_s, unit, from_s in new_s))
    return periods


def bases_of(periods: list[UnitPeriod], profile: Profile) -> list[tuple[float, int]]:
    """For each period, a checksum of the numbers that a day's figures depend on."""
    tables = profile.heat
    shared = tables.ageing, tables.defaults, tables.readings, tables.failed_cooling
    return [(each.from_s, zlib.crc32(repr((each[1:], shared)).encode())) for each in periods]


def probe_reading(history: History, profile: Profile) -> ProbeReading:
    """The confirmed temperature at the moisture probe. Wherever that sits, the top oil is no cooler."""
    if not has_probe(history):
        return NO_PROBE
    series, hottest_c = history.series[PROBE], profile.heat.readings.hottest_oil_c
    rows = min(len(series.times_s), MOST_RECENT_READINGS)
    values = series.newest_values(rows)[series.fields.index("oil_temp_c") :: len(series.fields)]
    last = [each for each in zip(series.times_s[-rows:], values, strict=True) if each[1] <= hottest_c][-3:]
    return ProbeReading(last[-1][0], sorted(value for _, value in last)[1]) if len(last) == 3 else NO_PROBE


def water_in_paper_pct(history: History, profile: Profile) -> float | None:
    """The wetter of the last warm lab sample and the probe's usual level. None with neither."""
    if not any(key[:2] == ("oil", WHOLE) for key in history.series):
        return None
    oil = EvidenceResets(history, profile).samples("oil", "oil")
    if not len(oil) or "oil_temp_c" not in oil.fields:
        return None
    today_s, water_pct = day_start_s(float(oil.times_s[-1])), _by_equilibrium_pct(oil, history, profile)
    known = ~np.isnan(water_pct)
    by_lab = known & ~oil.online & (oil.times_s >= today_s - profile.nara.oil.sampling.valid_years * YEAR_S)
    by_probe = known & oil.online & (oil.times_s >= today_s - profile.heat.paper_water.probe_days * DAY_S)
    if not is_probes_first_day(history):
        # Water takes days to leave or enter the paper, so today's readings add little.
        by_probe &= oil.times_s < today_s
    found = water_pct[by_lab][-1:].tolist()
    if by_probe.any():
        found.append(float(np.median(water_pct[by_probe])))
    return round(max(found), 1) if found else None


def is_probes_first_day(history: History) -> bool:
    times_s = history.series[PROBE].times_s if PROBE in history.series else None
    return bool(times_s and times_s[0] >= day_start_s(times_s[-1]))


def _by_equilibrium_pct(oil: Samples, history: History, profile: Profile) -> Floats:
    """NaN for a sample that shows nothing of the paper."""
    tables, temps_c, saturation = (
        profile.heat.paper_water,
        oil.column("oil_temp_c"),
        oil.column("moisture_pct"),
    )
    temps_c = np.where((temps_c >= tables.coolest_oil_c) & (temps_c <= tables.hottest_oil_c), temps_c, np.nan)
    if len(by_ppm := np.flatnonzero(np.isnan(saturation) & ~np.isnan(temps_c + oil.column("moisture_ppm")))):
        solubility = profile.nara.oil.of_fluid(history.registration.get("fluid", "mineral")).saturation
        pairs = zip(oil.column("moisture_ppm")[by_ppm].tolist(), temps_c[by_ppm].tolist(), strict=True)
        saturation = saturation.copy()
        saturation[by_ppm] = [saturation_pct(ppm, temp_c, solubility) for ppm, temp_c in pairs]
    return paper_water_pct(saturation, temps_c, tables)
