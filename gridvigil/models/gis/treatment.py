"""Choosing a risk treatment by residual risk, time and present cost (Purnomoadi 2020, ch. 6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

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
    sensitivity_arrester_factor: float = Field(gt=0, le=100)


class TreatmentCriteria(Parameters):
    cost_usd: Bands[FmecaScore]
    duration_months: Bands[FmecaScore]
    appraisal: CostingTerms


class Outlay(NamedTuple):
    """In the profile's currency."""

    years_from_now: float
    cost: float
    # The part of the cost that is for surge arresters.
    arrester_cost: float


@dataclass(frozen=True, slots=True)
class TreatmentOption:
    """A treatment, and the bay as it would leave it."""

    name: str
    duration_months: float
    payments: Sequence[Outlay]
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


class TreatmentInCase(Struct, frozen=True):
    """One treatment's cost and score in one case of the sensitivity analysis."""

    name: str
    present_cost: float
    # 0.03 is 3 % more than the cheapest that can be chosen. Null if this is ruled out, or that is free.
    above_cheapest: float | None
    cost_code: int
    total: int | None


class SensitivityCase(Struct, frozen=True):
    """A bay's treatments, best first, at one discount rate and one price of surge arresters."""

    rate: float
    arrester_cost_factor: float
    best_treatment: str | None
    treatments: list[TreatmentInCase]


def present_cost(payments: Sequence[Outlay], rate: float, years: float) -> float:
    return float(sum(cost / (1 + rate) ** year for year, cost, _ in payments if year <= years))


def appraise(
    options: Sequence[TreatmentOption], criteria: TreatmentCriteria, matrix: RiskMatrix, usd: float
) -> list[RankedTreatment]:
    """Best first, by Eq 6.1. As in §6.3.3, a tie goes to the milder flags, and then to the lower cost."""

    def order(option: RankedTreatment) -> tuple[bool, int, int, float, str]:
        flagged = sum(LEVELS.index(level) for level in option.fsi.values() if level)
        return option.ruled_out is not None, option.total or 0, flagged, option.present_cost, option.name

    return sorted((_appraised(option, criteria, matrix, usd) for option in options), key=order)


def sensitivity(
    options: Sequence[TreatmentOption], criteria: TreatmentCriteria, matrix: RiskMatrix, usd: float
) -> list[SensitivityCase]:
    """§6.3.4: the ranking at each rate, and again with dearer arresters if any option has priced them."""
    terms, cases = criteria.appraisal, []
    has_arresters = any(payment.arrester_cost for option in options for payment in option.payments)
    factors = {1.0, terms.sensitivity_arrester_factor} if has_arresters else {1.0}
    for factor in sorted(factors) if options else ():
        repriced = [_with_arresters_at(factor, option) for option in options]
        for rate in sorted({terms.rate, *terms.sensitivity_rates}):
            at_rate = criteria.model_copy(update={"appraisal": terms.model_copy(update={"rate": rate})})
            cases.append(_case(rate, factor, appraise(repriced, at_rate, matrix, usd)))
    return cases


def _with_arresters_at(factor: float, option: TreatmentOption) -> TreatmentOption:
    payments = [each._replace(cost=each.cost + (factor - 1) * each.arrester_cost) for each in option.payments]
    return replace(option, payments=payments)


def _case(rate: float, factor: float, ranked: Sequence[RankedTreatment]) -> SensitivityCase:
    feasible = [each for each in ranked if not each.ruled_out]
    cheapest = min((each.present_cost for each in feasible), default=0.0)
    treatments = [
        TreatmentInCase(
            each.name,
            each.present_cost,
            each.present_cost / cheapest - 1 if cheapest and not each.ruled_out else None,
            each.cost_code,
            each.total,
        )
        for each in ranked
    ]
    return SensitivityCase(rate, factor, feasible[0].name if feasible else None, treatments)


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
