"""Peak and average demand from load readings, for the duty factors (NARA §4.1.1.1, §5.1.1)."""

import numpy as np
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of

_YEAR_S = 365 * DAY_S
# As for any monitor, a level counts once three readings have reached it.
_CONFIRMING = 3


@remembered
def demand_ratios(load: Samples, rating_mva: float) -> dict[str, Reading[float]]:
    """Demand over rating in the last year of whole days.

    A shorter record may have missed the peak, so it counts only if it shows an overload.
    """
    if not len(load):
        return {}
    end_s = day_start_s(float(load.times_s[-1]))
    mva = np.fmax(np.abs(load.column("demand_mva")), np.abs(load.column("demand_mw")))
    measured = ~np.isnan(mva) & (load.times_s < end_s)
    in_year = measured & (load.times_s >= end_s - _YEAR_S)
    ratios = mva[in_year] / rating_mva
    if len(ratios) < _CONFIRMING:
        return {}
    source = "online" if load.online[-1] else "manual"

    def peak_working(sheet: Sheet) -> Term:
        rows = np.sort(np.flatnonzero(in_year)[ratios.argsort(kind="stable")[-_CONFIRMING:]]).tolist()
        highest = [sheet.read("demand_mva", replace(load.reading("", row), value=mva[row])) for row in rows]
        peak = sheet.line("lowest of the year's three highest", min_of(*highest))
        return sheet.line("ratio", peak / sheet.given("rating_mva", rating_mva))

    def mean_working(sheet: Sheet) -> Term:
        mean = sheet.given(f"mean MVA of {len(ratios)} readings", float(mva[in_year].mean()))
        return sheet.line("ratio", mean / sheet.given("rating_mva", rating_mva))

    peak = float(np.partition(ratios, -_CONFIRMING)[-_CONFIRMING])
    found = {"max_demand_ratio": Reading(peak, end_s, load.kind, source, derivation=peak_working)}
    if load.times_s[measured][0] < end_s - _YEAR_S + DAY_S:
        mean = float(ratios.mean())
        found["average_demand_ratio"] = Reading(mean, end_s, load.kind, source, derivation=mean_working)
    elif peak <= 1:
        return {}
    return found
