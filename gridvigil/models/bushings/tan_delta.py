"""A bushing's own tan δ, its limits and its trend."""

from typing import NamedTuple

import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.models.bushings.parameters import BushingTables, BushingType
from gridvigil.models.samples import Floats


class TanDeltaLimit(NamedTuple):
    value: float
    # None for the limit of its type.
    times_reference: float | None


class Rise(NamedTuple):
    from_s: float
    from_value: float
    # False inside the deadband.
    is_tripped: bool


def limits_of(
    reference: float, nameplate: float | None, bushing_type: BushingType, tables: BushingTables
) -> tuple[TanDeltaLimit, TanDeltaLimit]:
    """The warning and critical limits: each the lower of a multiple of the reference and its type's."""
    own, times = tables.tan_delta, tables.tan_delta_times
    # A bushing that still reads as its nameplate does has not got worse.
    least = (nameplate or 0.0) + own.least_rise

    def lower(multiple: float, of_type: float) -> TanDeltaLimit:
        relative = round(multiple * max(reference, own.least_reference), 9)
        absolute = max(of_type, least)
        return TanDeltaLimit(relative, multiple) if relative <= absolute else TanDeltaLimit(absolute, None)

    return lower(times.warning, own.warning[bushing_type]), lower(times.critical, own.critical[bushing_type])


def own_values(
    values: Floats, references: Floats, tables: BushingTables, least_shared_times: float = 1.0
) -> tuple[Floats, Floats]:
    """For each row, the first column without what its sisters share: the least and the most that leaves.

    Temperature multiplies tan δ, and leakage over a wet surface adds to it. The readings do not say which.
    """
    scales = np.maximum(references, tables.tan_delta.least_rise)
    changes = values - references
    added = _shared(np.where(changes > 0, changes * np.maximum(scales[0] / scales, 1), changes))
    times = 1 + np.maximum(_shared(changes / scales), 0)
    is_scatter = (added > 0) & (times < least_shared_times)
    most = np.where(is_scatter, values[:, 0], values[:, 0] - added)
    return np.where(is_scatter | (added <= 0), most, np.minimum(most, values[:, 0] / times)), most


def _shared(changes: Floats) -> Floats:
    """A rise must be on all of them, as faults are rises. A fall need only be on most."""
    known, ordered = (~np.isnan(changes)).sum(axis=1), np.sort(changes, axis=1)
    middle = ordered[np.arange(len(ordered)), known // 2]
    return np.where(known < 2, 0.0, np.where(ordered[:, 0] > 0, ordered[:, 0], np.minimum(middle, 0)))


def steady_rise(times_s: Floats, own: Floats, tables: BushingTables, online: bool) -> Rise | None:
    """Over the last three tests, or the three thirds of any of a monitor's windows."""
    firsts = [len(own) - 3]
    if online:
        firsts = [int(times_s.searchsorted(times_s[-1] - days * DAY_S)) for days in tables.trend.online_days]
    rises = []
    for first in firsts:
        if first < 0 or len(own) - first < (9 if online else 3):
            continue
        start, middle, end = (sorted(part)[len(part) // 2] for part in np.array_split(own[first:], 3))
        needed = max(tables.tan_delta.least_rise, start * (tables.trend.risen_times - 1))
        risen = round(min(end, own[-1]) - start, 9)
        if risen >= needed / 2 and min(middle - start, end - middle) >= needed / 10:
            rises.append(Rise(times_s.item(first), float(start), bool(risen >= needed)))
    return max(rises, key=lambda rise: rise.is_tripped, default=None)
