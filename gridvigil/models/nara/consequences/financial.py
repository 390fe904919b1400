"""Financial consequence (NARA §8.4)."""

from typing import Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.nara.consequences.reference import AmountByMode, ReferenceFailure, require_grades
from gridvigil.models.tables import Grades, Parameters, Sourced

SiteAccess = Literal["standard", "major_crossing", "remote", "built_up", "scenic"]
# A price per km from less than a metre would mean nothing, and could overflow.
_SHORTEST_KM = 0.001


class RepairShares(Sourced):
    of_replacement_cost: AmountByMode


class LocalRepair(Sourced):
    """The length of a cable or conductor whose price stands for the replacement cost of §8.4.1."""

    length_km: PositiveFloat


class FinancialCostTables(Parameters):
    repair: RepairShares
    local_repair: LocalRepair
    access: Grades[NonNegativeFloat]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require_grades("access", self.access, SiteAccess)
        return self


def repair_costs(
    replacement_cost: float | None,
    length_km: float | None,
    reference: ReferenceFailure,
    size_factor: float,
    financial: FinancialCostTables,
    per_gbp: float,
) -> tuple[float, ...]:
    """§8.4.1's shares of the replacement cost, or else the class's reference costs.

    `length_km` is given for an asset whose failure rate is per km. Its repairs are local.
    """
    if replacement_cost is None:
        return tuple(per_gbp * cost * size_factor for cost in reference.repair_cost)
    if length_km is not None:
        replacement_cost = replacement_cost / max(length_km, _SHORTEST_KM) * financial.local_repair.length_km
    return tuple(share * replacement_cost for share in financial.repair.of_replacement_cost)


def financial_cost(repair_cost: float, access: SiteAccess | None, financial: FinancialCostTables) -> float:
    """Eq 93."""
    return repair_cost * financial.access.values[access or "standard"]
