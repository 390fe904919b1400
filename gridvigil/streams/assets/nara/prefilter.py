"""The signals that NARA scores, and their prefilters. A reading that stays in its band changes no score."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.causes import CauseTables, DailyPeaks
from gridvigil.models.nara.condition.discharge import PD_FIELDS, MagnitudeBands
from gridvigil.models.nara.condition.oil import OilScoreTables, OilTests
from gridvigil.models.nara.condition.sf6 import Sf6Condition
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.oil.methods import breakdown_method
from gridvigil.models.oil.water import saturation_pct
from gridvigil.models.samples import TEST_CONDITIONS
from gridvigil.models.tables import Parameters
from gridvigil.streams.assets.evaluation import BandsByField
from gridvigil.streams.assets.feeds import recent_results
from gridvigil.streams.assets.oil.prefilter import OilGrades
from gridvigil.streams.assets.prefilter import AfterInterventionPrefilter, Prefilter
from gridvigil.streams.assets.sf6.prefilter import PdPrefilter, Sf6Prefilter
from gridvigil.streams.history.history import History

ValuesByField = dict[str, float]
BandsOf = Callable[[ValuesByField, DailyPeaks], Hashable]
T = TypeVar("T")
# Picks the tables that score one component.
TablesOf = Callable[[NaraTables, str], T]


@dataclass(frozen=True, slots=True)
class Signal:
    """How a type treats one kind of series: the prefilter of its monitors, and the bands on its chart."""

    prefilter: Callable[[History, str, str, Profile], Prefilter | None]
    bands: TablesOf[BandsByField] | None = None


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
        if width < len(series.fields):
            # How a test was made needs no confirming.
            newest = zip(series.fields, series.values[-len(series.fields) :], strict=True)
            confirmed |= {
                name: value for name, value in newest if name in TEST_CONDITIONS and not math.isnan(value)
            }
        if (day := (times_s[-1] // DAY_S, series.reshapes)) != self._day:
            self._day, self._peaks = day, DailyPeaks(self._causes)
        return day, self._bands(confirmed, self._peaks)


class WholeDayPrefilter:
    """For a feed of which only whole days count."""

    def __init__(self, history: History, kind: str, component: str, source: str) -> None:
        self._series = history.series[kind, component, source]

    def digest(self) -> Hashable:
        return self._series.times_s[-1] // DAY_S, self._series.reshapes


def _demand(history: History, kind: str, component: str, _: Profile) -> Prefilter | None:
    """Only whole days of load count towards duty."""
    sources = [
        source
        for source in ("manual", "online")
        if (series := history.series.get(("load", component, source))) and series.times_s
    ]
    return WholeDayPrefilter(history, "load", component, sources[0]) if len(sources) == 1 else None


def _daily(history: History, kind: str, component: str, _: Profile) -> Prefilter:
    return WholeDayPrefilter(history, kind, component, "online")


# For a kind of series that the type does not score. Its monitor has the asset evaluated once a day.
UNSCORED = Signal(_daily)
DEMAND = Signal(_demand)


def oil_signal(tables_of: TablesOf[OilScoreTables]) -> Signal:
    def prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter:
        tests = profile.nara.oil.of_fluid(history.registration.get("fluid", "mineral"))
        tables, grades = tables_of(profile.nara, component), OilGrades(history, component, profile)

        def bands(values: ValuesByField, _: DailyPeaks) -> Hashable:
            return _oil_bands(tables, tests, values), grades(values)

        return BandPrefilter(history, kind, component, profile.causes, bands)

    return Signal(prefilter, partial(_bands_by_field, tables_of))


def sf6_signal(tables_of: TablesOf[Sf6Condition]) -> Signal:
    def prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter:
        scored = vars(tables_of(profile.nara, component))
        gas = Sf6Prefilter(
            history,
            component,
            profile,
            lambda _: lambda name, value: name in scored and scored[name].index(value),
        )
        days = profile.sf6.leakage.fitting.window_days
        return AfterInterventionPrefilter(gas, history, (kind, component, "online"), days)

    return Signal(prefilter, partial(_bands_by_field, tables_of))


def pd_signal(table_of: TablesOf[MagnitudeBands]) -> Signal:
    """For a type that scores the latest partial discharge and its growth, with `NaraInputs.measured_pd`."""

    def prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter:
        table = table_of(profile.nara, component)
        discharge = PdPrefilter(history, component, profile, lambda _, pc: table.index(pc))
        days = profile.sf6.pd_growth.fitting.window_days
        return AfterInterventionPrefilter(discharge, history, (kind, component, "online"), days)

    return Signal(prefilter)


def worst_pd_signal(table_of: TablesOf[MagnitudeBands]) -> Signal:
    """For a type that scores the worst partial discharge of a period, with `worst_pd_result`."""

    def prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter:
        bands = partial(_pd_bands, table_of(profile.nara, component))
        return BandPrefilter(history, kind, component, profile.causes, bands)

    return Signal(prefilter)


def _bands_by_field(tables_of: TablesOf[Parameters], nara: NaraTables, component: str) -> BandsByField:
    return {name: table for name, table in tables_of(nara, component) if name != "score"}


def _oil_bands(tables: OilScoreTables, tests: OilTests, values: ValuesByField) -> Hashable:
    bands: list[Hashable] = [values.get("furan_ppb")]
    for field, value in values.items():
        if field == "moisture_ppm":
            temp_c = values.get("oil_temp_c", tests.sampling.default_temp_c)
            bands.append(tables.moisture_pct.index(saturation_pct(value, temp_c, tests.saturation)))
        elif field == "breakdown_kv":
            ratio = tests.breakdown_to_iec.ratio(breakdown_method(values.get("breakdown_method")))
            bands.append(tables.breakdown_kv.index(value * ratio))
        elif table := vars(tables).get(field):
            bands.append(table.index(value))
    return tuple(bands)


def _pd_bands(table: MagnitudeBands, values: ValuesByField, peaks: DailyPeaks) -> Hashable:
    pattern, growth, magnitude_pc = (values.get(field) for field in PD_FIELDS)
    if magnitude_pc is None:
        return pattern, growth
    return pattern, growth, table.index(magnitude_pc), peaks.take("magnitude_pc", magnitude_pc)
