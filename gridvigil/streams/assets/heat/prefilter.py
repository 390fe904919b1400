"""The prefilter of the feeds that the `temperature` rule and its gauges depend on."""

from collections.abc import Hashable, Sequence

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.assets.heat.evaluation import recorded_max_temp
from gridvigil.streams.assets.heat.inputs import (
    PROBE,
    has_probe,
    heat_feeds,
    is_probes_first_day,
    probe_reading,
)
from gridvigil.streams.assets.heat.look_ahead import take_ahead
from gridvigil.streams.assets.prefilter import GaugedPrefilter, Prefilter
from gridvigil.streams.events.event import WHOLE, Event
from gridvigil.streams.history.history import History


class HeatPrefilter(GaugedPrefilter):
    """`other` follows whatever else the same feed affects."""

    def __init__(self, history: History, profile: Profile, other: Prefilter) -> None:
        self._history, self._profile, self._other = history, profile, other
        self._probe = history.series.get(PROBE)
        self._probe_s = self._newest_probe_s()
        self._heat = HeatAnalysis(history, profile)
        self._time_s, self._long_gaps = self._heat.time_s, 0
        self._day: float | None = None
        self._max_temp: Hashable = None

    def digest(self) -> Hashable:
        heat = self._caught_up()
        tables, found = heat.tables, heat.confirmed()
        # A reading after so long revives a finding that had gone stale.
        self._long_gaps += heat.time_s - self._time_s >= tables.readings.stale_hours * HOUR_S
        self._time_s, levels = heat.time_s, None
        if (holds := heat.severity(found, tables.alerts.deadband_k)) or heat.has_failed_cooling:
            levels = (
                holds,
                heat.severity(found),
                heat.critical_excess_k(found),
                heat.has_failed_cooling,
                self._long_gaps,
            )
        return self._other.digest(), levels, self._max_temp

    def gauges_digest(self) -> Hashable:
        heat = self._caught_up()
        gauged = heat.gauged
        figures = heat.shown(gauged), gauged.model, gauged.life_used_hours, heat.paper_water_pct
        return (gauged.time_s, figures) if gauged.readings else None

    def take_ahead(self, events: Sequence[Event]) -> int:
        """How many of these next readings would leave the digest as it is. The caller must add those."""
        return take_ahead(self._caught_up(), events)

    def _caught_up(self) -> HeatAnalysis:
        heat, history, probe_s = self._heat, self._history, self._newest_probe_s()
        has_new_probe = probe_s != self._probe_s
        has_new_water = has_new_probe and (
            probe_s // DAY_S != self._probe_s // DAY_S or is_probes_first_day(history)
        )
        if has_new_water or not heat.tracker.is_current:
            heat = self._heat = HeatAnalysis(history, self._profile)
        elif has_new_probe:
            heat.probe = probe_reading(history, self._profile)
        heat.catch_up()
        self._probe_s = probe_s
        if heat.state.readings and (day := heat.state.time_s // DAY_S) != self._day:
            found = recorded_max_temp(history, self._profile).values()
            self._day, self._max_temp = day, tuple(each.value for each in found)
        return heat

    def _newest_probe_s(self) -> float:
        return self._probe.times_s[-1] if self._probe and self._probe.times_s else 0.0


def with_heat_prefilter(
    other: Prefilter | None, history: History, component: str, profile: Profile
) -> Prefilter | None:
    if other is None or component != WHOLE or not (heat_feeds(history) or has_probe(history)):
        return other
    return HeatPrefilter(history, profile, other)
