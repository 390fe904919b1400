"""Choosing a risk treatment by residual risk, time and present cost (Purnomoadi 2020, ch. 6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from msgspec import Struct
from pydantic import Field

from gridvigil.models.gis.fmeca import FmecaScore
from gridvigil.models.gis.risk import RiskLevels, RiskMatrix, risk_code, unacceptable, worst_level
from gridvigil.models.gis.susceptibility import LEVELS, FsiLevel
from gridvigil.models.tables import Bands, Parameters, Sourced

DiscountRate = Annotated[float, Field(ge=0, lt=1)]


class CostingTerms(Sourced):
    rate: DiscountRate
    years: float = Field(gt=0, le=200)
    sensitivity_rates: tuple[DiscountRate, DiscountRate]


class TreatmentCriteria(Parameters):
    cost_usd: Bands[FmecaScore]
    duration_months: Bands[FmecaScore]
    appraisal: CostingTerms


@dataclass(frozen=True, slots=True)
class TreatmentOption:
    """A treatment, and the bay as it would leave it."""

    name: str
    duration_months: float
    # Years from now and amount, in the profile's currency.
    payments: Sequence[tuple[float, float]]
    deal_breaker: str | None
    health_index: int | None
    risk_levels: RiskLevels
    fsi: Mapping[str, FsiLevel | None]


class RankedTreatment(Struct, frozen=True):
    """One treatment of a bay, with its residual risk, its cost and the codes that rank it."""

    name: str
    health_index: int | None
    risk_levels: RiskLevels
    fsi: Mapping[str, FsiLevel | None]
    duration_months: float
    present_cost: float
    # At the lowest and the highest rate of the sensitivity analysis.
    present_cost_range: tuple[float, float]
    risk_code: int | None
    time_code: int
    cost_code: int
    total: int | None
    # Why it cannot be chosen.
    ruled_out: str | None


def present_cost(payments: Sequence[tuple[float, float]], rate: float, years: float) -> float:
    return float(sum(amount / (1 + rate) ** year for year, amount in payments if year <= years))


def appraise(
    options: Sequence[TreatmentOption], criteria: TreatmentCriteria, matrix: RiskMatrix, usd: float
) -> list[RankedTreatment]:
    """Best first, by Eq 6.1. As in §6.3.3, a tie goes to the milder flags, and then to the lower cost."""

    def order(option: RankedTreatment) -> tuple[bool, int, int, float, str]:
        flagged = sum(LEVELS.index(level) for level in option.fsi.values() if level)
        return option.ruled_out is not None, option.total or 0, flagged, option.present_cost, option.name

    return sorted((_appraised(option, criteria, matrix, usd) for option in options), key=order)


def _appraised(
    option: TreatmentOption, criteria: TreatmentCriteria, matrix: RiskMatrix, usd: float
) -> RankedTreatment:
    appraisal = criteria.appraisal
    cost = present_cost(option.payments, appraisal.rate, appraisal.years)
    low, high = (present_cost(option.payments, rate, appraisal.years) for rate in appraisal.sensitivity_rates)
    worst = worst_level(option.risk_levels.values())
    time_code = criteria.duration_months.lookup(option.duration_months)
    cost_code = criteria.cost_usd.lookup(round(cost / usd, 6))
    if option.deal_breaker:
        ruled_out = f"deal-breaker: {option.deal_breaker}"
    elif worst is None:
        ruled_out = "the residual risk is unknown: it needs a health index and consequences"
    elif left := unacceptable(option.risk_levels, matrix):
        ruled_out = f"leaves risk above {matrix.acceptance.level}: {', '.join(left)}"
    else:
        ruled_out = None
    return RankedTreatment(
        option.name,
        option.health_index,
        option.risk_levels,
        option.fsi,
        option.duration_months,
        cost,
        (low, high),
        risk_code(worst) if worst else None,
        time_code,
        cost_code,
        risk_code(worst) + time_code + cost_code if worst else None,
        ruled_out,
    )
