"""Prefilters for online `sf6` and `pd` feeds.

Fits and reference levels come from completed days, so within a day only the last three readings of each
quantity matter. A prefilter reads the history again when the day changes or anything unusual comes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.causes import DailyPeaks
from gridvigil.models.signals.monitored import CONFIRMING_READINGS, jumped_from
from gridvigil.models.signals.sf6 import Tightness, pressure_at_20c
from gridvigil.streams.assets.sf6.signals import (
    GAS_LEVELS,
    GAUGES,
    NEVER_ZERO,
    PD_LEVELS,
    Sf6Evidence,
    read_pd,
    read_sf6,
    without_dropouts,
)
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import TOP_UP

# All that the asset's figures and findings take from a field's confirmed value, such as its band.
Grade = Callable[[str, float], Hashable]


def exactly(_: str, value: float) -> Hashable:
    return value


class _EnclosurePrefilter(ABC):
    def __init__(self, history: History, kind: str, component: str, profile: Profile) -> None:
        self._history, self._component, self._signals = history, component, profile.sf6
        self._causes, self._peaks = profile.causes, DailyPeaks(profile.causes)
        self._series = history.series[kind, component, "online"]
        manual = history.series.get((kind, component, "manual"))
        self._tested_s = manual.times_s[-1] if manual and manual.times_s else -math.inf
        self._rows = self._reshapes = self._rebuilds = 0
        self._day = math.nan
        # The last three readings of each quantity that was read today, and after the last site test.
        self._recent: dict[Hashable, list[float]] = {}
        self._states: dict[Hashable, Hashable] = {}
        self._grade: Grade = exactly

    def digest(self) -> Hashable:
        series = self._series
        count = len(series.times_s)
        if count != self._rows or series.reshapes != self._reshapes:
            next_today = count == self._rows + 1 and series.times_s[-1] // DAY_S == self._day
            if not (next_today and series.reshapes == self._reshapes and self._take(self._newest())):
                self._rebuilds += 1
                self._day, self._recent, self._states = series.times_s[-1] // DAY_S, {}, {}
                self._peaks = DailyPeaks(self._causes)
                self._rebuild()
            self._rows, self._reshapes = count, series.reshapes
        return self._rebuilds, *self._states.values()

    @abstractmethod
    def _rebuild(self) -> None:
        """Starts again from the whole history."""

    @abstractmethod
    def _take(self, reading: dict[str, float]) -> bool:
        """Takes in one reading. False if it is unusual, so that the history must be read again."""

    def _newest(self) -> dict[str, float]:
        fields = self._series.fields
        row = self._series.values[-len(fields) :]
        return {name: value for name, value in zip(fields, row, strict=True) if not math.isnan(value)}

    def _follow(self, key: Hashable, newest_s: float, recent: list[float]) -> bool:
        settled = newest_s // DAY_S == self._day and newest_s > self._tested_s
        if settled and len(recent) == CONFIRMING_READINGS:
            self._recent[key] = recent
        return key in self._recent

    def _follow_levels(self, fields: tuple[str, ...]) -> None:
        online = without_dropouts(self._series.samples())
        for name in fields:
            if name in online.fields:
                values = online.column(name)
                rows = np.flatnonzero(~np.isnan(values))[-CONFIRMING_READINGS:]
                if len(rows) and self._follow(name, float(online.times_s[rows[-1]]), values[rows].tolist()):
                    self._note_level(name, self._recent[name])

    def _push(self, key: Hashable, value: float) -> list[float] | None:
        if recent := self._recent.get(key):
            recent[:] = recent[1], recent[2], value
        return recent

    def _note_level(self, name: str, recent: list[float]) -> None:
        difference = getattr(self._signals.differences, name, None)
        before = None if difference is None else jumped_from(recent, difference)
        jump, value = None if before is None else (before, recent[2]), sorted(recent)[1]
        self._states[name] = self._grade(name, value), jump, self._peaks.take(name, value)


class Sf6Prefilter(_EnclosurePrefilter):
    def __init__(
        self,
        history: History,
        component: str,
        profile: Profile,
        grading: Callable[[Sf6Evidence], Grade] = lambda _: exactly,
    ) -> None:
        super().__init__(history, "sf6", component, profile)
        self._grading = grading
        self._gauges: dict[Hashable, Tightness] = {}

    def _rebuild(self) -> None:
        gas = read_sf6(self._history, self._component, self._signals)
        self._grade = self._grading(gas)
        self._follow_levels(GAS_LEVELS)
        self._gauges = {(t.gauge.field, t.gauge.corrected): t for t in gas.gauges if t.gauge.online}
        for key, each in self._gauges.items():
            if self._follow(key, float(each.gauge.times_s[-1]), list(each.recent)):
                self._note_gauge(key, self._recent[key])

    def _take(self, reading: dict[str, float]) -> bool:
        if reading.get(TOP_UP):
            return False
        if 0 in reading.values() and any(reading.get(name) == 0 for name in NEVER_ZERO):
            reading = {name: value for name, value in reading.items() if value}
        for name, value in reading.items():
            if name in GAS_LEVELS:
                if not (recent := self._push(name, value)):
                    return False
                self._note_level(name, recent)
            elif name in GAUGES:
                key = name, name != "pressure_bar" or "gas_temp_c" in reading
                if key == ("pressure_bar", True):
                    value = pressure_at_20c(value, reading["gas_temp_c"])
                if not (recent := self._push(key, value)):
                    return False
                self._note_gauge(key, recent)
        return True

    def _note_gauge(self, key: Hashable, recent: list[float]) -> None:
        gauge, present = self._gauges[key], sorted(recent)[1]
        if gauge.floor is None or min(present, recent[2]) >= gauge.floor:
            self._states[key] = None
        else:
            lost_pct = gauge.lost_pct(present)
            self._states[key] = lost_pct and self._causes.following.stepped(lost_pct), recent[2] < gauge.floor


class PdPrefilter(_EnclosurePrefilter):
    """`grade` is asked about `magnitude_pc` only: pattern and growth are always followed."""

    def __init__(self, history: History, component: str, profile: Profile, grade: Grade = exactly) -> None:
        super().__init__(history, "pd", component, profile)
        self._grade = lambda name, value: grade(name, value) if name == "magnitude_pc" else value

    def _rebuild(self) -> None:
        pd = read_pd(self._history, self._component, self._signals)
        self._trend, self._grew = pd.monitor, pd.monitor_grew
        self._follow_levels(PD_LEVELS)
        if recent := self._recent.get("magnitude_pc"):
            self._note_growth(recent)

    def _take(self, reading: dict[str, float]) -> bool:
        for name, value in reading.items():
            if not (recent := self._push(name, value)):
                return False
            self._note_level(name, recent)
            if name == "magnitude_pc":
                self._note_growth(recent)
        return True

    def _note_growth(self, recent: list[float]) -> None:
        assert self._trend
        growing = bool(self._trend.rising) or self._trend.surging(sorted(recent)[1])
        if recent[2]:
            self._grew = growing
        # A site test's "no growth" stands only until the monitor next reads some discharge.
        self._states["trend"] = growing or self._grew
        self._states["active"] = bool(recent[2]) or self._states.get("active", False)
