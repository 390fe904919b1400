"""Financial consequence (NARA §8.4)."""

from typing import Literal, Self

from pydantic import NonNegativeFloat, model_validator

from gridvigil.models.nara.consequences.reference import AmountByMode, ReferenceFailure, require_grades
from gridvigil.models.tables import Grades, Parameters, Sourced

SiteAccess = Literal["standard", "major_crossing", "remote", "built_up", "scenic"]


class RepairShares(Sourced):
    of_replacement_cost: AmountByMode


class FinancialCostTables(Parameters):
    repair: RepairShares
    access: Grades[NonNegativeFloat]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_grades("access", self.access, SiteAccess)
        return self


def repair_costs(
    replacement_cost: float | None,
    reference: ReferenceFailure,
    financial: FinancialCostTables,
    per_gbp: float,
) -> tuple[float, ...]:
    """§8.4.1's shares of the replacement cost, or else the class's reference costs."""
    if replacement_cost is None:
        return tuple(per_gbp * cost for cost in reference.repair_cost)
    return tuple(share * replacement_cost for share in financial.repair.of_replacement_cost)


def financial_cost(repair_cost: float, access: SiteAccess | None, financial: FinancialCostTables) -> float:
    """Eq 93."""
    return repair_cost * financial.access.values[access or "standard"]
