"""The prefilter of the gas rules. It avoids NumPy, and reads the whole history about once a day."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from itertools import compress, repeat
from operator import eq, gt
from typing import Protocol

import numpy as np
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.models.dga.gases import GASES, NITROGEN
from gridvigil.models.samples import Mask, Samples, confirmed_level
from gridvigil.models.signals.repeats import HeldAnalysis, held_analysis
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.assets.gas.daily_run import DailyRun, daily_run, outlook, unchanged_findings
from gridvigil.streams.assets.gas.evidence import GasEvidence, GasSamples
from gridvigil.streams.assets.gas.monitor_checks import jump_ppm
from gridvigil.streams.assets.gas.rules import gas_findings, judged_gas
from gridvigil.streams.assets.gas.tank_level import calm_ppm
from gridvigil.streams.events.event import Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.trusted_readings import without_dead_zeros

_DAILY_S = 20 * HOUR_S


class RunningScore(Protocol):
    """Follows the score that the asset's class takes from the same gases."""

    # After this time, the score must be worked out again from the whole history.
    valid_to_s: float
    digest: Hashable

    def take(self, time_s: float, confirmed: Sequence[float]) -> None: ...

    def unchanged_by(self, run: DailyRun, lab: Samples, agreement_ratio: float) -> Mask:
        """For each new reading of the run, whether it leaves the score as it was."""


# Given a component's trusted samples and the gases that its monitor measures. None if it has no score.
StartScore = Callable[[str, Samples, Sequence[str], Profile], RunningScore | None]
# Gives the feed's next readings that come before a time, and have all its fields.
Backlog = Callable[[float], Sequence[Event]]


class DgaPrefilter:
    """Runs the gas rules only when a reading leaves its cell.

    A cell is, for each gas, the interval between two of the rules' limits in which its value lies.
    """

    __slots__ = (
        "_agreement",
        "_ahead",
        "_cell",
        "_component",
        "_edges",
        "_evidence",
        "_findings",
        "_floors",
        "_gases",
        "_has_gaps",
        "_held",
        "_history",
        "_jumps",
        "_measured",
        "_newer",
        "_older",
        "_profile",
        "_rebuild_at_rows",
        "_rebuild_at_s",
        "_reshapes",
        "_rows",
        "_score",
        "_series",
        "_since_s",
        "_since_work",
        "_start_score",
        "_tops",
        "_zero_is_true",
    )

    def __init__(self, history: History, component: str, profile: Profile, start_score: StartScore) -> None:
        self._start_score = start_score
        self._history, self._component, self._profile = history, component, profile
        self._series = history.series["dga", component, "online"]
        self._agreement = repeat(profile.dga.alerts.agreement_ratio)
        self._evidence: GasEvidence | None = None
        self._score: RunningScore | None = None
        self._findings: Hashable = None
        self._since_work: Hashable = None
        self._rows = self._reshapes = 0
        self._rebuild_at_rows = self._rebuild_at_s = 0.0
        # Which fields the newest reading has, and its values and those of the one before.
        self._measured: list[bool] = []
        self._has_gaps = False
        self._older: list[float] = []
        self._newer: list[float] = []
        # Worked out when a reading first equals the one before.
        self._held: HeldAnalysis | None = None
        self._edges: list[array[float]] | None = None
        self._cell: bytes | None = None
        # The times of a reading and those after it, and whether each of those leaves the digest as it is.
        self._ahead: tuple[list[float], list[bool]] | None = None
        self._rebuild()

    def digest(self) -> Hashable:
        series = self._series
        if series.reshapes != self._reshapes or (len(series.times_s) != self._rows and not self._take()):
            self._rebuild()
        return self._findings, self._score.digest if self._score else None, self._since_work

    def unchanged_ahead(self, time_s: float, backlog: Backlog) -> int:
        """How many of the backlog's readings, from this time on, leave the digest as it is."""
        if not (self._ahead and time_s <= self._ahead[0][-1]):
            self._ahead = self._look_ahead(backlog)
        if not self._ahead:
            return 0
        times_s, is_unchanged = self._ahead
        first = bisect_left(times_s, time_s) - 1
        if times_s[first] != self._series.times_s[-1]:
            return 0  # A reading was refused.
        return [*is_unchanged, False].index(False, first) - first

    def _look_ahead(self, backlog: Backlog) -> tuple[list[float], list[bool]] | None:
        samples, evidence, _ = judged_gas(self._history, self._component, self._profile)
        if not (evidence and (ahead := outlook(samples, evidence))):
            return None
        run = daily_run(self._series.samples(), samples.online, backlog(ahead.until_s))
        if run is None or not len(flags := unchanged_findings(run, samples, evidence, ahead)):
            return None
        if self._score:
            ratio = evidence.dga.alerts.agreement_ratio
            flags &= self._score.unchanged_by(run.first(len(flags)), samples.lab, ratio)
        return run.times_s[: len(flags) + 1].tolist(), flags.tolist()

    def skip(self) -> None:
        """For readings that `unchanged_ahead` has counted, and that are now in the series."""
        self._reshapes = -1
        self._forget_backlog()

    def _forget_backlog(self) -> None:
        if self._ahead and self._series.times_s[-1] >= self._ahead[0][-1]:
            self._ahead = None

    def _take(self) -> bool:
        """Takes in the newest reading. False if it is unusual, so that the history must be read again."""
        series, score = self._series, self._score
        rows, time_s = len(series.times_s), series.times_s[-1]
        if rows != self._rows + 1:
            return False
        row = series.values[-len(self._measured) :].tolist()
        if self._has_gaps:
            if any(map(eq, map(math.isnan, row), self._measured)):
                return False
            row = list(compress(row, self._measured))
        if row == self._newer and self._is_repeat():
            self._rows, self._rebuild_at_rows = rows, self._rebuild_at_rows + 1
            return True
        self._held = None
        if rows >= self._rebuild_at_rows or time_s >= self._rebuild_at_s:
            return False
        if math.isnan(sum(row)) or (score and time_s >= score.valid_to_s):
            return False
        if any(row):
            self._zero_is_true = False
        elif not self._zero_is_true:
            return False
        confirmed = list(map(confirmed_level, self._older, self._newer, row, self._agreement))
        if score:
            score.take(time_s, confirmed)
        self._rows, self._older, self._newer = rows, self._newer, row
        cell = self._cell_of(row, confirmed)
        if cell is None or cell != self._cell:
            self._cell = cell
            self._apply_rules(row, confirmed)
        return True

    def _is_repeat(self) -> bool:
        """For a newest reading that equals the one before."""
        series = self._series
        if self._held is None:
            earlier = series.samples().rows(slice(-1)).since(self._since_s)
            self._held = held_analysis(
                without_dead_zeros(earlier, self._profile), self._profile.feeds.repeats
            )
        return self._held.is_repeated(*series.times_s[-2:])

    def _cell_of(self, row: list[float], confirmed: list[float]) -> bytes | None:
        """Between which edges each gas lies. None when the findings depend on more than that."""
        if self._edges is None or any(map(gt, confirmed, self._tops)) or any(map(gt, row, self._jumps)):
            return None
        if self._floors and any(map(gt, self._floors, confirmed)):
            return None
        return bytes(map(bisect_left, self._edges, confirmed))

    def _apply_rules(self, row: list[float], confirmed: list[float]) -> None:
        if self._evidence is None:
            self._evidence = _own_copy(judged_gas(self._history, self._component, self._profile).evidence)
        evidence = self._evidence
        for gas, raw_ppm, confirmed_ppm in zip(self._gases, row, confirmed, strict=False):
            if gas in evidence.confirmed:
                evidence.raw[gas], evidence.confirmed[gas] = raw_ppm, confirmed_ppm
        for trend in evidence.composites:
            if trend.by_monitor and trend.field in (
                fields := list(compress(self._series.fields, self._measured))
            ):
                trend.ppm = confirmed[fields.index(trend.field)]
        self._findings = _alert_inputs(gas_findings(evidence))

    def _rebuild(self) -> None:
        series, profile = self._series, self._profile
        samples, evidence, findings = judged_gas(self._history, self._component, profile)
        self._findings = evidence and _alert_inputs(findings)
        self._reshapes, self._rows = series.reshapes, len(series.times_s)
        row = series.values[-len(series.fields) :]
        self._measured = [not math.isnan(value) for value in row]
        self._has_gaps = not all(self._measured)
        self._gases = [gas for gas in compress(series.fields, self._measured) if gas in GASES]
        trusted = samples.confirmed.merged(samples.lab)
        self._score = self._start_score(self._component, trusted, self._gases, profile)
        self._rebuild_at_rows, self._rebuild_at_s = 0.0, -math.inf
        self._since_s, self._newer = samples.since_s, []
        # The first reading after a replacement shows that the compartment is there, even if it is of no use.
        self._held, self._since_work = None, series.times_s[-1] >= samples.since_s
        self._forget_backlog()
        self._cell = self._evidence = None
        # A daily monitor's next reading begins a day, and so has the history read again in any case.
        is_daily = len(series.times_s) > 1 and series.times_s[-1] - series.times_s[-2] > _DAILY_S
        if evidence and not is_daily and samples.online.values[-1:].tobytes() == row.tobytes():
            self._prepare(evidence, samples)
            # It is a sixth of a cached asset's memory, and is unused until a reading leaves its cell.
            self._evidence = _own_copy(evidence) if self._cell is None else None
        if treated := samples.degassing:
            # The score rests on what was taken out, which thinning can change, until the watch ends.
            ends_s = treated.time_s + profile.dga.activity.degassing.regassing_days * DAY_S
            if series.times_s[-1] <= ends_s:
                self._since_work = tuple(treated.before_ppm.items())
                self._rebuild_at_s = min(self._rebuild_at_s, ends_s)

    def _prepare(self, evidence: GasEvidence, samples: GasSamples) -> None:
        """Sets up `_take`, and the time and the row count at which the history must be read again."""
        dga, online, time_s = self._profile.dga, samples.online, evidence.monitor_s
        values = online.values[:, self._measured] if self._has_gaps else online.values
        last = values[-3:]
        self._newer = last[-1].tolist()
        if len(last) < 3 or math.isnan(last.sum()):
            return
        self._older = last[-2].tolist()
        self._zero_is_true = not any(self._newer)
        self._rebuild_at_s = day_start_s(time_s) + DAY_S
        # A lab sample is compared with the monitor's last reading before it, which a new reading may be.
        later_s = samples.lab.times_s[samples.lab.times_s > time_s]
        if len(later_s):
            self._rebuild_at_s = min(self._rebuild_at_s, later_s[0] - dga.sources.monitor_counts_days * DAY_S)
        counts = np.count_nonzero(~np.isnan(values), axis=0).tolist()
        short = [dga.baseline.fewest_readings - count for count in counts]
        if samples.monitor_changed_s > online.times_s[0]:
            # A new monitor takes over at its third reading, and has a baseline a few readings later.
            fresh = online.since(samples.monitor_changed_s)
            if (
                np.count_nonzero(~np.isnan(fresh.values[:, self._measured]), axis=0).min()
                < dga.baseline.fewest_readings
            ):
                short.append(1)
        self._rebuild_at_rows = self._rows + min((n for n in short if n > 0), default=math.inf)
        if (
            NITROGEN in online.fields
            and evidence.o2_n2 is None
            and self._measured[online.fields.index(NITROGEN)]
        ):
            self._rebuild_at_rows = 0
        limits, gases = evidence.rise_limits, self._gases
        self._jumps = array("d", [jump_ppm(gas, evidence) for gas in gases])
        # A rise in the lab, or of a gas not in this reading, makes the other gases' values matter.
        rising = evidence.is_rising_in_lab or any(
            gas not in gases and evidence.confirmed[gas] > limit.rise_ppm for gas, limit in limits.items()
        )
        self._edges = None
        if not (evidence.taps or rising or evidence.composites) and limits.keys() >= set(gases):
            self._edges = [array("d", _edges_ppm(gas, evidence)) for gas in gases]
            self._floors, self._tops = _steady_ranges(gases, evidence)
        self._cell = self._cell_of(self._newer, list(map(confirmed_level, *last.tolist(), self._agreement)))


def _edges_ppm(gas: str, evidence: GasEvidence) -> list[float]:
    """Every confirmed value inside its steady range at which a tank's findings can change."""
    limits, rise = evidence.limits, evidence.rise_limits[gas]
    low = limits.percentile_90_ppm[gas]
    floor, top = rise.median_ppm - rise.noise_ppm, rise.median_ppm + rise.noise_ppm
    edges = [edge for edge in (low * (1 - evidence.dga.alerts.level_deadband), low) if not floor < edge < top]
    return sorted([*edges, floor, top, rise.holds_ppm])


def _steady_ranges(
    gases: Sequence[str], evidence: GasEvidence
) -> tuple["array[float] | None", "array[float]"]:
    """The lowest and highest values at which the findings depend on nothing but each gas's cell.

    A warning depends on the mix of the gases, so near one only a monitor's noise is steady.
    """
    limits, past = [evidence.rise_limits[gas] for gas in gases], evidence.past
    climbing = any(
        gas in evidence.rise_limits and evidence.rise_limits[gas].median_ppm > slow.holds_ppm
        for gas, slow in past.slow_limits.items()
    )
    calm = None if climbing else calm_ppm(evidence, past)
    tops = [each.median_ppm + each.noise_ppm for each in limits]
    if calm is None:
        floors = [
            min(math.nextafter(each.median_ppm - each.noise_ppm, math.inf), each.median_ppm)
            for each in limits
        ]
        return array("d", floors), array("d", tops)
    return None, array(
        "d",
        [min(each.rise_ppm, max(calm[gas], top)) for gas, each, top in zip(gases, limits, tops, strict=True)],
    )


def _alert_inputs(findings: Sequence[Finding]) -> Hashable:
    return tuple(finding.alert_inputs() for finding in findings)


def _own_copy(evidence: GasEvidence | None) -> GasEvidence:
    """One that a reading may change."""
    assert evidence
    composites = list(map(copy, evidence.composites))
    # Worked out now, so that it does not keep the monitor's readings in memory.
    past = evidence.past._replace(recent=evidence.past.recent().copy)
    raw, confirmed = dict(evidence.raw), dict(evidence.confirmed)
    return replace(evidence, raw=raw, confirmed=confirmed, composites=composites, past=past)
