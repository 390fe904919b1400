"""The prefilter of the feeds that the `temperature` rule and its gauges depend on."""

from collections.abc import Hashable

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
from gridvigil.streams.assets.prefilter import GaugedPrefilter, Prefilter
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History


class HeatPrefilter(GaugedPrefilter):
    """`other` follows whatever else the same feed affects."""

    def __init__(self, history: History, profile: Profile, other: Prefilter) -> None:
        self._history, self._profile, self._other = history, profile, other
        self._probe = history.series.get(PROBE)
        self._heat = HeatAnalysis(history, profile)
        self._deadband_k, self._stale_s = (
            profile.heat.alerts.deadband_k,
            profile.heat.readings.stale_hours * HOUR_S,
        )
        self._time_s = self._heat.time_s
        self._days: Hashable = None
        self._max_temp: Hashable = None
        self._probe_s = self._probe.times_s[-1] if self._probe and self._probe.times_s else None
        self._gaps = 0

    def digest(self) -> Hashable:
        heat = self._caught_up()
        # A reading after so long revives a finding that had gone stale.
        self._gaps += (time_s := heat.time_s) - self._time_s >= self._stale_s
        self._time_s, found = time_s, heat.confirmed()
        holds = heat.severity(found, self._deadband_k)
        is_failed = heat.has_failed_cooling
        levels = holds, holds and heat.severity(found), is_failed, (holds or is_failed) and self._gaps
        return self._other.digest(), levels, self._max_temp

    def gauges_digest(self) -> Hashable:
        heat = self._caught_up()
        gauged = heat.gauged
        return gauged.readings and (
            gauged.time_s,
            heat.shown(gauged),
            gauged.life_used_hours,
            gauged.load,
            gauged.ambient_c,
            heat.paper_water_pct,
        )

    def _caught_up(self) -> HeatAnalysis:
        heat, probe, history = self._heat, self._probe, self._history
        if not heat.tracker.is_current:
            heat = self._heat = HeatAnalysis(history, self._profile)
        heat.catch_up()
        if probe and probe.times_s and (probe_s := probe.times_s[-1]) != self._probe_s:
            if (
                self._probe_s is None
                or probe_s // DAY_S != self._probe_s // DAY_S
                or is_probes_first_day(history)
            ):
                heat = self._heat = HeatAnalysis(history, self._profile)
            self._probe_s, heat.probe = probe_s, probe_reading(history, self._profile)
        if (day := heat.state.time_s // DAY_S) != self._days and heat.state.readings:
            found = recorded_max_temp(history, self._profile).values()
            self._days, self._max_temp = day, tuple(each.value for each in found)
        return heat


def with_heat_prefilter(
    other: Prefilter | None, history: History, component: str, profile: Profile
) -> Prefilter | None:
    if other is None or component != WHOLE or not (heat_feeds(history) or has_probe(history)):
        return other
    return HeatPrefilter(history, profile, other)
