"""The availability that a link achieved, and what is left of its year's allowance."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from msgspec import Struct

from gridvigil.models.ages import HOUR_S
from gridvigil.models.hvdc.target import TargetAvailability


@dataclass(frozen=True, slots=True)
class LinkOutage:
    start_s: float
    end_s: float
    capacity_lost: float = 1.0
    planned: bool = False
    # Outages that name the same part, such as a pole, take the same capacity.
    part: str | None = None
    cause: str | None = None
    # No duration has been reported, so `end_s` is only assumed.
    open_ended: bool = False


class AchievedAvailability(Struct, frozen=True):
    """A link's availability over a period. Two hours lost at half capacity count as one."""

    hours: float
    availability_pct: float | None
    forced_hours: float
    planned_hours: float


class AvailabilityOutlook(Struct, frozen=True):
    """How much of the year's allowance of lost hours is used, and where the year is heading."""

    allowance_hours: float
    # Lost so far, and still to be lost by outages that have begun.
    committed_hours: float
    remaining_hours: float
    # The whole year, if the rest of it has the modelled rate of faults and the maintenance still due.
    projected_hours: float
    projected_pct: float


def lost_hours(outages: Iterable[LinkOutage], start_s: float, end_s: float) -> float:
    """Equivalent hours lost in a period. Overlapping outages add up, to at most the whole link."""
    inside = [each for each in outages if each.start_s < end_s and each.end_s > max(start_s, each.start_s)]
    beginning: dict[float, list[LinkOutage]] = defaultdict(list)
    for outage in inside:
        beginning[max(outage.start_s, start_s)].append(outage)
    edges = sorted({*beginning, *(min(outage.end_s, end_s) for outage in inside)})
    lost_s = 0.0
    running: list[LinkOutage] = []
    for since_s, until_s in pairwise(edges):
        running = [outage for outage in running if outage.end_s > since_s] + beginning.get(since_s, [])
        lost_s += _share_lost(running) * (until_s - since_s)
    return lost_s / HOUR_S if end_s > start_s else 0.0


def _share_lost(running: Sequence[LinkOutage]) -> float:
    by_part: dict[str | int, float] = {}
    for place, outage in enumerate(running):
        part = outage.part or place
        by_part[part] = max(by_part.get(part, 0.0), outage.capacity_lost)
    return min(sum(by_part.values()), 1.0)


def achieved(outages: Sequence[LinkOutage], start_s: float, end_s: float) -> AchievedAvailability:
    """Capacity that was both planned out and forced out counts as planned: it was unavailable anyway."""
    hours = max(end_s - start_s, 0.0) / HOUR_S
    lost = lost_hours(outages, start_s, end_s)
    planned = lost_hours((outage for outage in outages if outage.planned), start_s, end_s)
    availability_pct = max(100 * (1 - lost / hours), 0.0) if hours else None
    return AchievedAvailability(hours, availability_pct, max(lost - planned, 0.0), planned)


def outlook(
    outages: Sequence[LinkOutage], target: TargetAvailability, start_s: float, now_s: float, end_s: float
) -> AvailabilityOutlook:
    """Where the year from `start_s` to `end_s` is heading."""
    year = achieved(outages, start_s, end_s)
    committed = year.forced_hours + year.planned_hours
    allowance = year.hours * (1 - target.target_pct / 100)
    open_hours = max((end_s - now_s) / HOUR_S - lost_hours(outages, now_s, end_s), 0.0)
    maintenance_due = max(year.hours * target.maintenance_pct / 100 - year.planned_hours, 0.0)
    projected = committed + min(open_hours * target.forced_pct / 100 + maintenance_due, open_hours)
    return AvailabilityOutlook(
        allowance, committed, allowance - committed, projected, max(100 * (1 - projected / year.hours), 0.0)
    )
