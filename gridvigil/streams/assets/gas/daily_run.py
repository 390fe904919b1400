"""Finds, for a backlog of a daily monitor's readings at once, those that change no finding of a tank.

A daily reading moves the baseline and thins the history, so one at a time each costs a whole day's work.
This claims nothing for a gas that is rising or near a warning. Those readings go through the rules.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from gridvigil.models.ages import DAY_S, age_years
from gridvigil.models.dga.activity import usual_past_changes_s
from gridvigil.models.dga.baseline import MonitorBaseline, baselines_on, rise_limits
from gridvigil.models.dga.gases import GASES, NITROGEN, OXYGEN, PpmByGas
from gridvigil.models.dga.guide import level_limits
from gridvigil.models.samples import Floats, Mask, Samples
from gridvigil.streams.assets.gas.evidence import GasEvidence, GasSamples
from gridvigil.streams.assets.gas.past import NO_PAST
from gridvigil.streams.assets.gas.tank_level import calm_ppm
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.thinning import MONTH_S, READINGS

Rows = NDArray[np.intp]


class DailyRun(NamedTuple):
    """A monitor's kept readings and then some new ones, no two of the recent ones on one day."""

    readings: Samples
    # The newest stored reading, and each new one. Every array of results has an item for each of these.
    rows: Rows
    # Once that reading is the newest: the first row from which thinning has dropped none.
    whole_from: Rows

    @property
    def times_s(self) -> Floats:
        return self.readings.times_s[self.rows]

    def first(self, count: int) -> "DailyRun":
        """With only so many of the new readings."""
        rows = self.rows[: count + 1]
        return DailyRun(self.readings.rows(slice(rows[-1] + 1)), rows, self.whole_from[: count + 1])

    def is_whole_from(self, rows: Rows) -> Mask:
        return np.asarray(np.maximum(rows, 0) >= self.whole_from)

    def monthly_rows(self) -> Rows:
        """The rows that thinning keeps of those before `whole_from`."""
        months = self.readings.times_s[: self.whole_from[-1] + 1] // MONTH_S
        return np.flatnonzero(months[1:] != months[:-1])


def daily_run(stored: Samples, live: Samples, events: Sequence[Event]) -> DailyRun | None:
    """As many of `events` as are ordinary. `live` are those of the `stored` readings that count."""
    if not events or math.isnan(live.values.sum()):
        return None
    times_s = np.concatenate([live.times_s, [event.time_s for event in events]])
    new = np.fromiter(chain.from_iterable(event.fields.values() for event in events), float)
    values = np.vstack([live.values, new.reshape(len(events), -1)])
    days, rows = times_s // DAY_S, np.arange(len(live) - 1, len(times_s))
    whole_from = np.maximum(days.searchsorted(days[rows] - READINGS.daily_days) - 1, 0)
    first = int(whole_from[0])
    if not np.array_equal(live.times_s[first:], stored.times_s[first - len(live) :]):
        return None
    # A reading that equals the last, or the one before that once thinning has been, may be a repeat.
    is_ordinary = np.asarray(values.any(axis=1))
    is_ordinary[1:] &= (days[1:] > days[:-1]) & (values[1:] != values[:-1]).any(axis=1)
    is_ordinary[2:] &= (values[2:] != values[:-2]).any(axis=1)
    if (count := first + leading(is_ordinary[first:]) - len(live)) <= 0:
        return None
    readings = replace(live, times_s=times_s, values=values, online=np.ones(len(times_s), bool))
    return DailyRun(readings, rows, whole_from).first(count)


class Outlook(NamedTuple):
    """How far the present evidence settles a tank's findings, but for its gases' levels and baselines."""

    until_s: float
    # By gas: the highest level that can be no warning, and the highest baseline that can be no slow rise.
    calm_ppm: dict[str, float]
    steady_ppm: dict[str, float]


def outlook(samples: GasSamples, evidence: GasEvidence) -> Outlook | None:
    """None unless the findings are at most notices of a level, or of a lab that disagrees."""
    dga, past, limits, monitor = evidence.dga, evidence.past, evidence.rise_limits, samples.monitor
    degassed_s = samples.degassing.time_s if samples.degassing else -math.inf
    if (
        evidence.taps
        or evidence.composites
        or evidence.is_rising_in_lab
        or evidence.newest_s <= degassed_s + dga.activity.degassing.regassing_days * DAY_S
        or not limits
        or limits.keys() != set(GASES).intersection(monitor.fields)
        or monitor.times_s[-1] != evidence.monitor_s
    ):
        return None
    lab_days = (time_s // DAY_S for gas, (_, time_s) in evidence.lab.items() if gas in limits)
    until_s = (min(lab_days, default=math.inf) + int(dga.sources.lab_counts_days) + 1) * DAY_S
    steady = {gas: evidence.high_ppm.get(gas, math.inf) for gas in limits}
    calm = calm_ppm(evidence, NO_PAST._replace(followed=past.followed))
    if calm is None or any(limits[gas].median_ppm > steady[gas] for gas in limits):
        # High gas is judged by its past, which is as it is now only for the rest of the month.
        until_s = min(until_s, usual_past_changes_s(monitor, dga.activity.periods))
        calm = calm_ppm(evidence, past)
        for gas in limits:
            steady[gas] = max(
                steady[gas], past.slow_limits[gas].holds_ppm if gas in past.slow_limits else math.inf
            )
    if calm is None or any(limits[gas].median_ppm > steady[gas] for gas in limits):
        return None
    return Outlook(until_s, calm, steady)


def unchanged_findings(run: DailyRun, samples: GasSamples, evidence: GasEvidence, ahead: Outlook) -> Mask:
    """For each new reading, whether it leaves the findings as they were. It ends where `ahead` does."""
    dga, readings, gases = evidence.dga, run.readings, tuple(evidence.rise_limits)
    of_monitor = len(samples.online) - len(samples.monitor)
    starts, usual = baselines_on(readings.rows(slice(of_monitor, None)), run.times_s, dga.baseline)
    columns = [readings.fields.index(gas) for gas in gases]

    def each_gas(ppm: PpmByGas) -> Floats:
        return np.array([ppm[gas] for gas in gases])

    parts: list[Any] = [each[:, columns] for each in usual]
    baseline = MonitorBaseline(*parts)
    limits = rise_limits(each_gas(dga.margins.floor_ppm), baseline, dga.margins, np.maximum)
    raw, median = readings.values[run.rows][:, columns], limits.median_ppm
    recent = readings.rows(slice(run.rows[0] - 2, None))
    confirmed = recent.confirmed(dga.alerts.agreement_ratio).values[:, columns]
    is_noise = (median - limits.noise_ppm < confirmed) & (confirmed <= median + limits.noise_ppm)
    lab = each_gas(dict.fromkeys(gases, 0.0) | {gas: ppm for gas, (ppm, _) in evidence.lab.items()})
    level = np.maximum(np.where(is_noise, median, confirmed), lab)

    is_calm = ((level <= each_gas(ahead.calm_ppm)) & (median <= each_gas(ahead.steady_ppm))).all(axis=1)
    is_quiet = ((confirmed <= limits.holds_ppm) & (raw <= limits.jump_ppm)).all(axis=1)
    # A lab sample is compared with the level that the three readings before it confirm.
    lab_from_s = run.times_s - (dga.sources.lab_counts_days + 1) * DAY_S
    is_known = is_calm & is_quiet & run.is_whole_from(starts + of_monitor)
    is_known &= run.is_whole_from(readings.times_s.searchsorted(lab_from_s) - 3)

    low, top = each_gas(evidence.limits.percentile_90_ppm), each_gas(evidence.limits.percentile_95_ppm)
    step = dga.alerts.size_step_ratio
    size = np.maximum(step ** (np.log(np.maximum(median, 1.0)) // np.log(step)), np.maximum(top, lab))
    notices = np.hstack([level / (1 - dga.alerts.level_deadband) > low, (level > low) * size])
    # A level beyond `ahead` for a while, with no rise, needs a new outlook.
    has_outlook = (is_calm | ~is_quiet) & _has_same_limits(run, samples, evidence, usual)
    return unchanged(notices, is_known)[: leading(has_outlook[1:])]


def unchanged(results: Floats, is_known: Mask) -> Mask:
    """For each row but the first, whether it and the one before are known, and equal."""
    return np.asarray((results[1:] == results[:-1]).all(axis=1) & is_known[1:] & is_known[:-1])


def leading(flags: Mask) -> int:
    """How many of the first are true."""
    return len(flags) if flags.all() else int(flags.argmin())


def _has_same_limits(
    run: DailyRun, samples: GasSamples, evidence: GasEvidence, usual: tuple[Floats, Floats, Floats]
) -> Mask:
    """The guide's limits depend on the unit's age, and on its oxygen."""
    guide, fields, installed_s = evidence.dga.guide, run.readings.fields, samples.installed_s

    def has_aged(time_s: float) -> bool:
        age = None if installed_s is None else age_years(installed_s, time_s)
        return level_limits(age, evidence.o2_n2, guide) != evidence.limits

    same = np.arange(len(run.rows)) < bisect_left(run.times_s.tolist(), True, key=has_aged)
    if OXYGEN in fields and NITROGEN in fields:
        oxygen, nitrogen = (usual[0][:, fields.index(gas)] for gas in (OXYGEN, NITROGEN))
        over = oxygen - guide.columns.low_oxygen_up_to * nitrogen
        same &= (over * np.sign(over[0]) > 1e-6 * nitrogen) & (nitrogen > 1e-6)
    return same
