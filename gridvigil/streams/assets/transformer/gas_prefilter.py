"""Follows NARA's gas score from one confirmed reading to the next, for the gas monitor's prefilter."""

import math
from bisect import bisect_left
from collections.abc import Hashable, Sequence

import numpy as np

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
)
from gridvigil.models.nara.method.factors import FactorBands
from gridvigil.models.samples import Samples
from gridvigil.streams.assets.bushings.prefilter import GasPrefilter
from gridvigil.streams.assets.gas.prefilter import DgaPrefilter, RunningScore
from gridvigil.streams.assets.prefilter import Prefilter
from gridvigil.streams.assets.transformer.components import compartment_tables
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History

_NO_MEANS = math.inf, -math.inf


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
        return TankScore(trusted, gases, profile.nara.of(MainTankTables).gas)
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
    """The principal results and the band of their history factors (Eq 27–29)."""

    __slots__ = (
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

    def __init__(self, trusted: Samples, gases: Sequence[str], tables: TankGas) -> None:
        self._tables, self._scorer = tables, _Scorer(gases, tables.states)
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
        band = table.index(change_pct(complete, mean))
        if highest != complete:
            return complete, band, highest, table.index(change_pct(highest, mean))
        if complete or not mean:
            self._valid_means = _means_in_band(complete, table, band)
        return complete, band, highest, band


def _means_in_band(principal: float, table: FactorBands, band: int) -> tuple[float, float]:
    """The means that put Eq 28 in this band, short of where its rounding could matter."""
    lowest_pct, highest_pct = (0, *table.up_to, math.inf)[band : band + 2]
    return 100 * principal / (highest_pct - 0.001), 100 * principal / (lowest_pct + 0.001)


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

    def _new_digest(self, own_score: float | None) -> Hashable:
        scores = self._others if own_score is None else self._others | {self._scorer.measured: own_score}
        return (self._table.index(max(scores.values())), ALL_GASES in scores) if scores else None
