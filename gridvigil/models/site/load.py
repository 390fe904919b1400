"""A year of load as a load-duration curve, and the energy at risk above a rating (guide §7.1-7.5)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from msgspec import Struct

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.samples import Floats
from gridvigil.models.site.parameters import LoadReadingRules, SiteTables

YEAR_HOURS = 8760.0


@dataclass(frozen=True, slots=True)
class LoadCurve:
    """Demands in rising order, with the hours a year and the energy at and above each."""

    demands_mw: Floats
    hours: Floats
    energies_mwh: Floats

    @classmethod
    def of(cls, demands_mw: Floats, weights: Floats) -> Self:
        order = demands_mw.argsort()
        demands_mw, hours = demands_mw[order], weights[order] * (YEAR_HOURS / weights.sum())
        return cls(demands_mw, hours[::-1].cumsum()[::-1], (demands_mw * hours)[::-1].cumsum()[::-1])

    @classmethod
    def from_peak(cls, mean_of_peak: float) -> Self:
        """A curve that peaks at 1 MW and has the given mean: a straight line if that is a half."""
        shares = np.linspace(0, 1, 1001)
        weights = np.r_[0.5, np.ones(999), 0.5]
        return cls.of(shares ** (1 / max(mean_of_peak, 0.01) - 1), weights)

    @property
    def peak_mw(self) -> float:
        return float(self.demands_mw[-1])

    def above(self, rating_mw: float) -> tuple[float, float]:
        """The MWh and the hours a year above a rating of zero or more."""
        first = int(self.demands_mw.searchsorted(rating_mw, side="right"))
        if first == len(self.demands_mw):
            return 0.0, 0.0
        hours = float(self.hours[first])
        return max(float(self.energies_mwh[first]) - rating_mw * hours, 0.0), hours


@dataclass(frozen=True, slots=True)
class Demand:
    """A curve scaled to each forecast of maximum demand, with the forecast's weight (Table 7)."""

    curve: LoadCurve
    scales: tuple[tuple[float, float], ...] = ((1.0, 1.0),)

    def above(self, rating_mw: float, growth: float = 1.0) -> tuple[float, float]:
        energy_mwh = hours = 0.0
        for weight, scale in self.scales:
            if (scale := scale * growth) > 0:
                part_mwh, part_hours = self.curve.above(rating_mw / scale)
                energy_mwh += weight * scale * part_mwh
                hours += weight * part_hours
        return energy_mwh, hours


class LoadSummary(Struct, frozen=True):
    """The load readings that a load-duration curve was made from."""

    readings: int
    first_s: float
    last_s: float
    # The share of the window that the readings cover.
    coverage: float
    peak_mw: float
    mean_mw: float
    reverse_flow_share: float
    peak_export_mw: float
    spikes_ignored: int


def measured_load(
    times_s: Floats, demands_mw: Floats, rules: LoadReadingRules
) -> tuple[LoadCurve, LoadSummary] | None:
    """The curve of the year up to the last reading. Gaps are taken to be like the rest of the year."""
    if len(times_s) < 2:
        return None
    first = int(times_s.searchsorted(times_s[-1] - rules.window_days * DAY_S, side="right"))
    times_s, demands_mw = times_s[first:], demands_mw[first:]
    steps_s = np.diff(times_s)
    if not steps_s.any():
        return None
    usual_s = float(np.median(steps_s[steps_s > 0]))
    held_s = max(rules.longest_hold_hours * HOUR_S, 1.5 * usual_s)
    weights = np.append(np.where(steps_s > held_s, usual_s, steps_s), usual_s)

    # A meter's glitch lasts one reading, while real load also shows in the reading next to it.
    sizes = np.abs(demands_mw)
    sustained = float(np.minimum(sizes[:-1], sizes[1:]).max())
    kept = weights > 0
    spikes = kept & (sizes > rules.spike_ratio * sustained) if sustained else np.zeros_like(kept)
    if (kept & ~spikes).any():
        kept &= ~spikes
    demands_mw, weights = demands_mw[kept], weights[kept]

    covered_s = float(weights.sum())
    summary = LoadSummary(
        readings=len(weights),
        first_s=float(times_s[0]),
        last_s=float(times_s[-1]),
        coverage=min(covered_s / (rules.window_days * DAY_S), 1.0),
        peak_mw=float(demands_mw.max()),
        mean_mw=float((demands_mw * weights).sum()) / covered_s,
        reverse_flow_share=float(weights[demands_mw < 0].sum()) / covered_s,
        peak_export_mw=max(0.0, -float(demands_mw.min())),
        spikes_ignored=int((spikes & ~kept).sum()),
    )
    return LoadCurve.of(demands_mw, weights), summary


def demand(
    curve: LoadCurve | None, poe50_mw: float | None, poe10_mw: float | None, tables: SiteTables
) -> Demand | None:
    """Measured load, scaled to the forecasts if there are any. Forecasts alone take Table 9's shape."""
    if poe50_mw is None and poe10_mw is None:
        return Demand(curve) if curve else None
    if curve is None or curve.peak_mw < 1e-6:
        curve = LoadCurve.from_peak(tables.utilisation.mean_of_peak)
    weight = tables.forecasts.poe10_weight
    peaks = [(share, mw) for share, mw in ((weight, poe10_mw), (1 - weight, poe50_mw)) if mw is not None]
    return Demand(curve, tuple((share if len(peaks) > 1 else 1.0, mw / curve.peak_mw) for share, mw in peaks))
