"""Peak and average demand from load readings, for the duty factors (NARA §4.1.1.1, §5.1.1)."""

import numpy as np

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.samples import Samples

_YEAR_S = 365 * DAY_S
# As for any monitor, a level counts once three readings have reached it.
_CONFIRMING = 3


def demand_ratios(load: Samples, rating_mva: float) -> dict[str, Reading[float]]:
    """Demand over rating in the last year of whole days.

    A shorter record may have missed the peak, so it counts only if it shows an overload.
    """
    if not len(load):
        return {}
    end_s = day_start_s(float(load.times_s[-1]))
    mva = np.fmax(np.abs(load.column("demand_mva")), np.abs(load.column("demand_mw")))
    measured = ~np.isnan(mva) & (load.times_s < end_s)
    ratios = mva[measured & (load.times_s >= end_s - _YEAR_S)] / rating_mva
    if len(ratios) < _CONFIRMING:
        return {}
    found = {"max_demand_ratio": float(np.partition(ratios, -_CONFIRMING)[-_CONFIRMING])}
    if load.times_s[measured][0] < end_s - _YEAR_S + DAY_S:
        found["average_demand_ratio"] = float(ratios.mean())
    elif found["max_demand_ratio"] <= 1:
        return {}
    source = "online" if load.online[-1] else "manual"
    return {name: Reading(ratio, end_s, load.kind, source) for name, ratio in found.items()}
