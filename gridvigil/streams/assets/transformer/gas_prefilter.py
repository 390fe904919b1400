"""Follows NARA's gas score from one confirmed reading to the next, for the gas monitor's prefilter."""

import math
from bisect import bisect_left
from collections.abc import Hashable, Sequence

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.nara.classes.transformer import MainTankTables, TapChangerTables
from gridvigil.models.nara.condition.gas import (
    ALL_GASES,
    SCORED_GASES,
    GasStates,
    TankGas,
    TapChangerGas,
    change_pct,
    gas_scores,
    principal_rows,
    with_history,
)
from gridvigil.models.nara.method.ageing import Ageing
from gridvigil.models.nara.method.factors import FactorBands
from gridvigil.models.samples import Floats, Mask, Samples, confirmed_levels
from gridvigil.streams.assets.bushings.prefilter import GasPrefilter
from gridvigil.streams.assets.gas.daily_run import DailyRun, Rows, unchanged
from gridvigil.streams.assets.gas.prefilter import DgaPrefilter, RunningScore
from gridvigil.streams.assets.prefilter import Prefilter
from gridvigil.streams.assets.transformer.components import compartment_tables
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History

_NO_MEANS = math.inf, -math.inf
# Eq 28 is rounded, which cannot matter this far from the edge of a band.
_ROUNDING_PCT = 0.001


def dga_prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
    if history.is_bushing(component):
        return GasPrefilter(history, component, profile)
    states = compartment_tables(profile.nara, component).gas.states
    # A band's own minimum or cap moves the EoL with no change in the score.
    if any(table.minimum or table.cap for table in states.tables):
        return None
    return DgaPrefilter(history, component, profile, _start_score)


def _start_score(
    component: str, trusted: Samples, gases: Sequence[str], profile: Profile
) -> RunningScore | None:
    if component == WHOLE:
        return TankScore(trusted, gases, profile.nara.of(MainTankTables).gas, profile.nara.ageing)
    if is_tap_changer(component):
        return TapChangerScore(trusted, gases, profile.nara.of(TapChangerTables).gas)
    return None


class _Scorer:
    """Eq 26 for readings that measure `gases`, which are in the order of an event's fields."""

    __slots__ = ("_bands", "_score", "_tables", "_tops", "measured")

    def __init__(self, gases: Sequence[str], states: GasStates) -> None:
        scored = [gas for gas in gases if gas in SCORED_GASES]
        assert list(gases[: len(scored)]) == scored
        self._tables = [getattr(states, gas) for gas in scored]
        self._tops = [table.tops for table in self._tables]
        self.measured = sum(1 << SCORED_GASES.index(gas) for gas in scored)
        self._bands: tuple[int, ...] | None = None
        self._score = 0.0

    def score(self, confirmed: Sequence[float]) -> float:
        bands = tuple(map(bisect_left, self._tops, confirmed))
        if bands != self._bands:
            self._bands = bands
            self._score = sum(
                t.values[band] * t.multiplier for t, band in zip(self._tables, bands, strict=True)
            )
        return self._score


class TankScore:
    """The principal results, with their history factors (Eq 27–29)."""

    __slots__ = (
        "_ageing",
        "_count",
        "_from_s",
        "_principals",
        "_scorer",
        "_tables",
        "_total",
        "_valid_means",
        "digest",
        "valid_to_s",
    )

    def __init__(self, trusted: Samples, gases: Sequence[str], tables: TankGas, ageing: Ageing) -> None:
        self._tables, self._ageing, self._scorer = tables, ageing, _Scorer(gases, tables.states)
        scale, own = tables.scale, self._scorer.measured
        window_s, times_s = scale.window_days * DAY_S, trusted.times_s
        scores, measured = gas_scores(trusted, tables.states)
        rows = principal_rows(times_s, scores, measured, window_s)
        eols = np.minimum(scores / scale.divider, scale.eol_most)
        complete = eols[measured == ALL_GASES]
        self._total, self._count = float(complete.sum()), len(complete)
        # By the set of gases measured.
        self._principals = {each: float(eols[row]) for each, row in rows.items()}
        leaving_s = [float(times_s[row]) for each, row in rows.items() if each & own == each]
        self.valid_to_s = min(leaving_s, default=math.inf) + window_s
        # A lab sample that is newer than the feed has already moved the window on.
        covering_s = times_s[measured & own == own]
        self._from_s = float(covering_s[-1]) - window_s if len(covering_s) else -math.inf
        self.digest = self._new_digest()

    def take(self, time_s: float, confirmed: Sequence[float]) -> None:
        scale, own = self._tables.scale, self._scorer.measured
        eol = min(self._scorer.score(confirmed) / scale.divider, scale.eol_most)
        if own and time_s >= self._from_s and eol > self._principals.get(own, -1.0):
            self._principals[own] = eol
            self.valid_to_s = min(self.valid_to_s, time_s + scale.window_days * DAY_S)
            self._valid_means = _NO_MEANS
        if own == ALL_GASES:
            self._total, self._count = self._total + eol, self._count + 1
        low, high = self._valid_means
        if not low * self._count <= self._total <= high * self._count:
            self.digest = self._new_digest()

    def _new_digest(self) -> Hashable:
        """Works out the digest, and the range of the history's mean over which it stays the same."""
        self._valid_means = _NO_MEANS
        if not self._principals:
            return None
        complete, highest = self._principals.get(ALL_GASES), max(self._principals.values())
        if complete is None:
            return highest
        mean, table = self._total / self._count, self._tables.change_pct
        if highest == complete and (complete or not mean):
            self._valid_means = _means_in_band(complete, table, table.index(change_pct(complete, mean)))
        return tuple(with_history(each, mean, self._tables, self._ageing) for each in (complete, highest))

    def unchanged_by(self, run: DailyRun, lab: Samples, agreement_ratio: float) -> Mask:
        tables, values, rows = self._tables, run.readings.values, run.rows
        eols = self._eols(run.readings.confirmed(agreement_ratio))[0]
        from_s = run.times_s - tables.scale.window_days * DAY_S
        # The first two readings have no confirmed level, and so no place in `eols`.
        firsts = np.maximum(run.readings.times_s.searchsorted(from_s), 2) - 2
        principals = np.maximum.reduceat(np.append(eols, 0), np.column_stack([firsts, rows - 1]).ravel())[::2]
        lab_eols, measured = self._eols(lab)
        is_recent = lab.times_s >= from_s[:, None]
        is_known = run.is_whole_from(firsts) & ~(is_recent & (measured != ALL_GASES)).any(axis=1)
        if self._scorer.measured != ALL_GASES:
            # Only the lab's samples make the mean, and it stays.
            return unchanged(np.column_stack([principals, is_recent.sum(axis=1)]), is_known)

        def confirmed_eols(*three: Rows) -> Floats:
            levels = confirmed_levels(values[three[0]], values[three[1]], values[three[2]], agreement_ratio)
            return self._eols(replace(run.readings, times_s=np.zeros(len(levels)), values=levels))[0]

        # The kept readings are some of the monthly ones, and then every one. Two levels rest on both kinds.
        monthly, whole = np.append(run.monthly_rows(), 0), run.whole_from
        months = monthly[:-1].searchsorted(whole)
        last, before_last = monthly[months - 1], monthly[np.maximum(months - 2, 0)]
        of_months = np.cumsum([0, 0, 0, *confirmed_eols(monthly[:-3], monthly[1:-2], monthly[2:-1])])
        running, complete = np.cumsum(np.append(0, eols)), lab_eols[measured == ALL_GASES]
        total = complete.sum() + of_months[months] + running[rows - 1] - running[np.minimum(whole, rows - 1)]
        total += confirmed_eols(before_last, last, whole) * (months > 1)
        total += confirmed_eols(last, whole, whole + 1) * (months > 0)
        means = total / (len(complete) + months + rows - whole - 1)
        principals = np.maximum(principals, (is_recent * lab_eols).max(axis=1, initial=0))
        pct = 100 * principals / np.maximum(means, 1e-9)
        low, high = (tables.change_pct.indexes(pct + margin) for margin in (-_ROUNDING_PCT, _ROUNDING_PCT))
        factors = np.where(principals > tables.history.threshold, np.take(tables.change_pct.values, low), 1)
        return unchanged(
            np.maximum(principals * factors, self._ageing.eol_new)[:, None], is_known & (low == high)
        )

    def _eols(self, samples: Samples) -> tuple[Floats, NDArray[np.int_]]:
        scores, measured = gas_scores(samples, self._tables.states)
        return np.minimum(scores / self._tables.scale.divider, self._tables.scale.eol_most), measured


def _means_in_band(principal: float, table: FactorBands, band: int) -> tuple[float, float]:
    """The means that put Eq 28 in this band, short of where its rounding could matter."""
    lowest_pct, highest_pct = (0, *table.up_to, math.inf)[band : band + 2]
    return 100 * principal / (highest_pct - _ROUNDING_PCT), 100 * principal / (lowest_pct + _ROUNDING_PCT)


class TapChangerScore:
    """The band of the latest score (§12.4.9)."""

    __slots__ = ("_others", "_scorer", "_table", "digest", "valid_to_s")

    def __init__(self, trusted: Samples, gases: Sequence[str], tables: TapChangerGas) -> None:
        self._table, self._scorer = tables.score, _Scorer(gases, tables.states)
        scores, measured = gas_scores(trusted, tables.states)
        rows, own = principal_rows(trusted.times_s, scores, measured, 0.0), self._scorer.measured
        self._others = {each: float(scores[row]) for each, row in rows.items() if each != own}
        settled = own in rows and trusted.online[rows[own]] and not any(e & own == e for e in self._others)
        self.valid_to_s = math.inf if settled else -math.inf
        self.digest = self._new_digest(float(scores[rows[own]]) if own in rows else None)

    def take(self, time_s: float, confirmed: Sequence[float]) -> None:
        self.digest = self._new_digest(self._scorer.score(confirmed))

    def unchanged_by(self, run: DailyRun, lab: Samples, agreement_ratio: float) -> Mask:
        return np.zeros(len(run.rows) - 1, bool)

    def _new_digest(self, own_score: float | None) -> Hashable:
        scores = self._others if own_score is None else self._others | {self._scorer.measured: own_score}
        return (self._table.index(max(scores.values())), ALL_GASES in scores) if scores else None
