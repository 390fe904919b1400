"""A simpler monitor's composite reading, and the limits that its rise is judged by."""

from dataclasses import dataclass

from gridvigil.models.dga.activity import results_of, usual_past_ppm
from gridvigil.models.dga.baseline import MonitorBaseline, RiseLimits, rise_limits
from gridvigil.models.dga.gases import COMPOSITES, FAULT_GASES
from gridvigil.models.dga.parameters import DgaTables
from gridvigil.models.samples import Samples, confirmed_level
from gridvigil.streams.assets.gas.past import SlowLimit


@dataclass(slots=True)
class CompositeTrend:
    field: str
    by_monitor: bool
    # A monitor's confirmed value, or a sample's own.
    ppm: float
    time_s: float
    limits: RiseLimits
    slow: SlowLimit | None = None


def composite_trends(
    monitor: Samples, usual: dict[str, MonitorBaseline], lab: Samples, dga: DgaTables
) -> list[CompositeTrend]:
    """A monitor is judged against its baselines, which are `usual`, and a sample against the last."""
    trends, floors_ppm = [], dga.activity.composite.floor_ppm
    for field in COMPOSITES:
        if field in usual and _stands_alone(monitor, field):
            (_, first), (_, second), (time_s, third) = results_of(monitor, field)[-3:]
            ppm = confirmed_level(first, second, third, dga.alerts.agreement_ratio)
            past_ppm = usual_past_ppm(monitor, dga.activity.periods, [field]).get(field)
            slow = None if past_ppm is None else SlowLimit.over(past_ppm, floors_ppm[field], dga)
            limits = rise_limits(floors_ppm[field], usual[field], dga.margins)
            trends.append(CompositeTrend(field, True, ppm, time_s, limits, slow))
        if _stands_alone(lab, field) and len(results := results_of(lab, field)) > 1:
            (_, before_ppm), (time_s, ppm) = results[-2:]
            limits = rise_limits(floors_ppm[field], MonitorBaseline(before_ppm, before_ppm, 0.0), dga.margins)
            trends.append(CompositeTrend(field, False, ppm, time_s, limits))
    return trends


def _stands_alone(samples: Samples, field: str) -> bool:
    """Where every fault gas is measured as well, their own rules say more than their total can."""
    if not (total := samples.latest(field)):
        return False
    return not all((own := samples.latest(gas)) and own.time_s >= total.time_s for gas in FAULT_GASES)
