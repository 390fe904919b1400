"""Equivalent annual cost (EAC), optimum age and spend limit (Powerlink, "Calculations")."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridvigil.models.lifecycle.reliability import UnitLife
from gridvigil.models.lifetimes import EffectiveAge
from gridvigil.models.samples import Floats

Advice = Literal["replace now", "keep", "run to failure"]
# A year is left out of the sums if its weight, survival times discount, is below this.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, slots=True)
class KeepingCosts:
    """The cost of keeping a unit. Item k - 1 is for keeping it k more years, or until it fails."""

    # The present value of its cash flows and risk of failure, and of its years of service.
    cost: Floats
    service_years: Floats

    @property
    def eac(self) -> Floats:
        return self.cost / self.service_years


@dataclass(frozen=True, slots=True)
class ReplacementDecision:
    advice: Advice
    # None where there is no finite optimum.
    years_to_optimum: int | None
    new_optimum_age_years: int | None
    spend_limit: float
    # The EAC of the unit in service over its years to the optimum (at least one), and a new unit's least.
    eac: float
    new_eac: float
    old: KeepingCosts
    new: KeepingCosts


def keeping_costs(
    life: UnitLife, outlay: float, price: float, failure_cost: float, discount_rate: float
) -> KeepingCosts:
    """`outlay` is spent now. Each year's costs fall at its end, on the units that began it."""
    costs = life.tables.costs
    years = np.arange(life.tables.study.horizon_years + 1.0)
    reliability = life.reliability(years)
    discount = (1 + discount_rate) ** -years[1:]
    weights = reliability[:-1] * discount
    count = max(int(np.count_nonzero(weights > NEGLIGIBLE)), 1)

    exponent = costs.corrective_exponent
    exponent = max(life.ageing.shape - 1, 0.0) if exponent is None else exponent
    worn = (life.wear.effective_age_years + years[1 : count + 1]) / costs.corrective_reference_years
    shares = costs.routine_share + costs.corrective_share * worn**exponent
    for due_years in costs.refurbishment_ages_years:
        if 0 <= (year := due_years - int(life.age_years) - 1) < count:
            shares[year] += costs.refurbishment_share

    failing = (reliability[:count] - reliability[1 : count + 1]) * discount[:count]
    yearly = price * shares * weights[:count] + failure_cost * failing
    return KeepingCosts(outlay + yearly.cumsum(), weights[:count].cumsum())


def decide(life: UnitLife, price: float, failure_cost: float, discount_rate: float) -> ReplacementDecision:
    """Keep the unit or buy a new one at `price`, and the most that is worth spending to keep it."""
    new = keeping_costs(
        replace(life, age_years=0.0, wear=EffectiveAge(0.0)), price, price, failure_cost, discount_rate
    )
    new_eacs = new.eac
    best = int(new_eacs.argmin())
    new_eac = float(new_eacs[best])
    new_optimum = best + 1 if best + 1 < len(new_eacs) else None

    # A repair costing S brings the old unit's least EAC up to the new one's when S is the largest of these.
    old = keeping_costs(life, 0.0, price, failure_cost, discount_rate)
    savings = new_eac * old.service_years - old.cost
    last = int(savings.argmax())
    limit = max(float(savings[last]), 0.0)
    advice: Advice
    if not limit:
        advice, years, last = "replace now", 0, 0
    elif last + 1 == len(savings):
        advice, years = "run to failure", None
    else:
        advice, years = "keep", last + 1
    eac = float(old.cost[last] / old.service_years[last])
    return ReplacementDecision(advice, years, new_optimum, limit, eac, new_eac, old, new)
