"""What monitors' last three readings show that cannot wait for midnight: a step, or a critical tan δ."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.bushings.capacitance import own_jump_pct
from gridvigil.streams.assets.bushings.evidence import CAPACITANCE, TAN_DELTA, BushingEvidence, Track
from gridvigil.streams.history.series import Series

_CONFIRMING = 3


class Sudden(NamedTuple):
    """The values are coarse, so that noise seldom changes them."""

    name: str
    field: str
    # The change of capacitance since midnight in whole per cent, or tan δ to the nearest 0.1 %.
    value: float


class _Newest(NamedTuple):
    first_s: float
    last_s: float
    lowest: float
    median: float
    highest: float


class SuddenChanges:
    """For the phases of one winding. It reads their feeds anew at each call, and holds for one day."""

    def __init__(self, group: Mapping[str, BushingEvidence], profile: Profile) -> None:
        self._group, self._tables = group, profile.bushings
        self._feeds = {name: series for name, each in group.items() if (series := each.record.monitor())}
        self._critical: dict[str, float] = {}
        self._own_pct: dict[str, float] = {}
        # Between these, no reading can be part of a sudden change.
        self._calm: list[tuple[Series, int, float, float]] = []
        for name, evidence in group.items():
            if track := evidence.monitor.get(CAPACITANCE):
                self._own_pct[name] = track.own_change_pct(self._tables) - track.start_pct
                self._add_calm_capacitances(name, track)
            if track := evidence.monitor.get(TAN_DELTA):
                least = track.start + self._tables.tan_delta.least_rise
                self._critical[name] = max(evidence.tan_delta_limits(track, profile)[1].value, least)
                highest = self._critical[name] + min(track.compared.references.item(0) - track.start, 0.0)
                self._calm.append(self._band(name, TAN_DELTA, -math.inf, highest))

    def are_calm(self) -> bool:
        """A quick way to know that nothing is found, with or without any feed's newest reading."""
        for series, place, low, high in self._calm:
            width = len(series.fields)
            values = series.values[-(_CONFIRMING + 1) * width :][place::width]
            if not (low < min(values) and max(values) < high):
                return False
        return True

    def found(self, before_newest_of: Series | None = None) -> list[Sudden]:
        found = []
        for field, judge in ((CAPACITANCE, self._step_pct), (TAN_DELTA, self._critical_tan_delta)):
            newest = {name: self._newest(name, field, before_newest_of) for name in self._feeds}
            for name, own in newest.items():
                if own and (track := self._group[name].monitor.get(field)):
                    sisters = [_if_beside(own, newest[each]) for each in track.sisters]
                    if any(sisters) or not self._waits(own, track, before_newest_of):
                        found += [Sudden(name, field, value) for value in judge(name, track, own, sisters)]
        return found

    def _step_pct(
        self, name: str, track: Track, own: _Newest, sisters: Sequence[_Newest | None]
    ) -> list[float]:
        """Each of its readings must be apart from each of its sisters', which may be a reading behind."""
        bases, references = track.compared.values[-1].tolist(), track.compared.references.tolist()
        if any(sisters) and all(
            math.isnan(base) for base, each in zip(bases[1:], sisters, strict=True) if each
        ):
            return []

        def jump_to(values: list[float]) -> tuple[float, float]:
            jumps = [100 * (now - base) / of for now, base, of in zip(values, bases, references, strict=True)]
            return own_jump_pct(jumps, self._tables.step)

        for sign in (1, -1):
            values = [own.lowest if sign > 0 else own.highest]
            values += [(each.highest if sign > 0 else each.lowest) if each else math.nan for each in sisters]
            jump_pct, limit_pct = jump_to(values)
            is_back = abs(self._own_pct[name] + jump_pct) < limit_pct / 2
            if sign * jump_pct >= limit_pct and not is_back:
                likely_pct = jump_to([each.median if each else math.nan for each in (own, *sisters)])[0]
                return [sign * float(round(max(sign * likely_pct, sign * jump_pct)))]
        return []

    def _critical_tan_delta(
        self, name: str, track: Track, own: _Newest, sisters: Sequence[_Newest | None]
    ) -> list[float]:
        row = [own.lowest, *(each.highest if each else math.nan for each in sisters)]
        if own.lowest - min(track.compared.references.item(0) - track.start, 0.0) <= self._critical[name]:
            return []
        least = track.own_tan_delta(self._tables, np.array([row]))[0].item(0)
        return [round(own.lowest, 3)] if least > self._critical[name] else []

    def _newest(self, name: str, field: str, before_newest_of: Series | None) -> _Newest | None:
        series, evidence = self._feeds[name], self._group[name]
        width, skipped = len(series.fields), series is before_newest_of
        if field not in series.fields or len(series.times_s) < _CONFIRMING + skipped:
            return None
        times_s = series.times_s[-_CONFIRMING - skipped :]
        rows = series.values[-(_CONFIRMING + skipped) * width :][: _CONFIRMING * width]
        values = rows[series.fields.index(field) :: width]
        is_dead = 0 in values or (series.fields[0] == CAPACITANCE and 0 in rows[::width])
        is_stuck = evidence.past and evidence.past.is_restless and rows[width:] == rows[:-width]
        if is_dead or is_stuck or math.isnan(sum(values)) or times_s[0] < evidence.record.monitor_from_s:
            return None
        return _Newest(times_s[0], times_s[_CONFIRMING - 1], *sorted(values))

    def _waits(self, own: _Newest, track: Track, before_newest_of: Series | None) -> bool:
        """Whether a sister's readings of the same time may be on their way, or have been passed."""
        since_s = own.last_s - self._tables.sisters.wait_days * DAY_S
        feeds = (self._feeds[name] for name in track.sisters)
        return any(each.times_s[-1 - (each is before_newest_of)] >= since_s for each in feeds)

    def _add_calm_capacitances(self, name: str, track: Track) -> None:
        bases, references = track.compared.values[-1].tolist(), track.compared.references.tolist()
        step = self._tables.step
        for each, base, reference in zip((name, *track.sisters), bases, references, strict=True):
            if not math.isnan(base):
                margin = reference * min(step.with_sisters_pct, step.alone_pct) / 200
                self._calm.append(self._band(each, CAPACITANCE, base - margin, base + margin))

    def _band(self, name: str, field: str, low: float, high: float) -> tuple[Series, int, float, float]:
        return self._feeds[name], self._feeds[name].fields.index(field), low, high


def _if_beside(own: _Newest, sister: _Newest | None) -> _Newest | None:
    return sister if sister and sister.last_s >= own.first_s and sister.first_s <= own.last_s else None
