"""The prefilters of NARA's scores: a reading that stays in its band needs no evaluation."""

import math
from collections.abc import Callable, Hashable
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.causes import CauseTables, DailyPeaks
from gridvigil.models.nara.condition.discharge import PD_FIELDS, MagnitudeBands
from gridvigil.models.nara.condition.oil import OilScoreTables, OilTests, saturation_pct
from gridvigil.models.samples import TEST_CONDITIONS
from gridvigil.streams.assets.feeds import recent_results
from gridvigil.streams.assets.nara.gas_prefilter import dga_prefilter
from gridvigil.streams.assets.prefilter import Prefilter, unscored_prefilter
from gridvigil.streams.assets.sf6.prefilter import PdPrefilter, Sf6Prefilter
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.history.history import History, SeriesKey

ValuesByField = dict[str, float]
BandsOf = Callable[[ValuesByField, DailyPeaks], Hashable]


class BandPrefilter:
    """Sums a feed up by the day, and by the bands that its newest confirmed values fall in."""

    def __init__(
        self, history: History, kind: str, component: str, causes: CauseTables, bands: BandsOf
    ) -> None:
        self._series, self._bands = history.series[kind, component, "online"], bands
        self._causes, self._peaks = causes, DailyPeaks(causes)
        self._day: Hashable = None
        manual = history.series.get((kind, component, "manual"))
        work = history.records("intervention")
        # After a manual sample or an intervention, the next three readings are each evaluated.
        self._settled_from_s = max(
            manual.times_s[-1] if manual and manual.times_s else -math.inf,
            work[-1].time_s if work else -math.inf,
        )

    def digest(self) -> Hashable:
        series = self._series
        fields = [field for field in series.fields if field not in TEST_CONDITIONS]
        times_s, width = series.times_s, len(fields)
        if len(times_s) < 3 or times_s[-3] <= self._settled_from_s:
            return times_s[-1]
        last = recent_results(series, 3)
        if 0 in last:
            # A reading of nothing but zeros may be a dead monitor's, and then confirms nothing.
            blank = {not any(abs(value) > 0 for value in last[row * width :][:width]) for row in range(3)}
            if len(blank) > 1:
                return times_s[-1]
        confirmed = {}
        for place, field in enumerate(fields):
            three = last[place::width]
            if not math.isnan(sum(three)):
                confirmed[field] = sorted(three)[1]
            elif not all(map(math.isnan, three)):
                return times_s[-1]
        if (day := (times_s[-1] // DAY_S, series.reshapes)) != self._day:
            self._day, self._peaks = day, DailyPeaks(self._causes)
        return day, self._bands(confirmed, self._peaks)


class WholeDayPrefilter:
    """For a feed of which only whole days count."""

    def __init__(self, history: History, kind: str, component: str, source: str) -> None:
        self._series = history.series[kind, component, source]

    def digest(self) -> Hashable:
        return self._series.times_s[-1] // DAY_S, self._series.reshapes


class AfterInterventionPrefilter:
    """Bypasses a prefilter for some days after an intervention, while it would use earlier readings."""

    def __init__(self, inner: Prefilter, history: History, key: SeriesKey, days: float) -> None:
        self._inner, self._series = inner, history.series[key]
        work = history.records("intervention")
        self._from_s = work[-1].time_s + days * DAY_S if work else -math.inf

    def digest(self) -> Hashable:
        newest_s = self._series.times_s[-1]
        return self._inner.digest() if newest_s > self._from_s else newest_s


def prefilter_of(history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
    nara = profile.nara
    if kind == "dga" and history.type in (None, "transformer", "reactor"):
        return dga_prefilter(history, component, profile)
    if kind == "load":
        sources = [
            source
            for source in ("manual", "online")
            if (series := history.series.get((kind, component, source))) and series.times_s
        ]
        return WholeDayPrefilter(history, kind, component, sources[0]) if len(sources) == 1 else None
    tank = nara.tap_changer if is_tap_changer(component) else nara.main_tank
    tables = nara.circuit_breaker if history.type == "circuit_breaker" else tank
    if kind == "oil":
        return BandPrefilter(
            history, kind, component, profile.causes, partial(_oil_bands, tables.oil, nara.oil)
        )
    if kind == "pd" and history.type not in ("circuit_breaker", "cable"):
        return BandPrefilter(
            history, kind, component, profile.causes, partial(_pd_bands, tank.pd_magnitude_pc)
        )
    signals, key = profile.sf6, (kind, component, "online")
    if kind == "pd":
        table = nara.cable.pd_magnitude_pc if history.type == "cable" else tables.pd_magnitude_pc
        discharge = PdPrefilter(history, component, profile, lambda _, pc: table.index(pc))
        return AfterInterventionPrefilter(discharge, history, key, signals.pd_growth.fitting.window_days)
    if kind == "sf6":
        scored = vars(nara.circuit_breaker.sf6_condition)
        gas = Sf6Prefilter(
            history,
            component,
            profile,
            lambda _: lambda name, value: name in scored and scored[name].index(value),
        )
        return AfterInterventionPrefilter(gas, history, key, signals.leakage.fitting.window_days)
    return unscored_prefilter(kind)


def _oil_bands(tables: OilScoreTables, tests: OilTests, values: ValuesByField, peaks: DailyPeaks) -> Hashable:
    bands: list[Hashable] = [values.get("furan_ppb")]
    for field, value in values.items():
        if field == "moisture_ppm":
            temp_c = values.get("oil_temp_c", tests.sampling.default_temp_c)
            pct = saturation_pct(value, temp_c, tests.saturation)
            bands.append(tables.moisture_pct.index(pct))
            if "moisture_pct" not in values:
                bands.append(peaks.take("moisture_pct", pct))
        elif table := vars(tables).get(field):
            bands += table.index(value), peaks.take(field, value)
    return tuple(bands)


def _pd_bands(table: MagnitudeBands, values: ValuesByField, peaks: DailyPeaks) -> Hashable:
    pattern, growth, magnitude_pc = (values.get(field) for field in PD_FIELDS)
    if magnitude_pc is None:
        return pattern, growth
    return pattern, growth, table.index(magnitude_pc), peaks.take("magnitude_pc", magnitude_pc)
