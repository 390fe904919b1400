"""The four consequences together, and what follows from them: risk, criticality and high impact."""

from collections.abc import Sequence
from typing import Annotated

from msgspec import Struct
from pydantic import Field, NonNegativeFloat

from gridvigil.models.money import Risk
from gridvigil.models.nara.catalogue import REFERENCES, ReferenceClass
from gridvigil.models.nara.consequences.environment import EnvironmentCostTables, Releases, environment_cost
from gridvigil.models.nara.consequences.financial import FinancialCostTables, SiteAccess, financial_cost
from gridvigil.models.nara.consequences.reference import ReferenceFailure
from gridvigil.models.nara.consequences.safety import SafetyCostTables, safety_cost
from gridvigil.models.nara.consequences.size import Size, SizeTables
from gridvigil.models.nara.consequences.system import NetworkRole, SystemCostTables, system_cost
from gridvigil.models.nara.pof import MODES
from gridvigil.models.tables import Bands, Parameters, Sourced, one_for_each


class HighImpact(Sourced):
    major_cost_from: NonNegativeFloat
    major_rate_up_to: NonNegativeFloat


class ConsequenceTables(Parameters):
    """The profile's `consequences` table. Money is in pounds, and converted at `money.gbp`."""

    system: SystemCostTables
    safety: SafetyCostTables
    environment: EnvironmentCostTables
    financial: FinancialCostTables
    criticality: Bands[Annotated[int, Field(ge=1, le=4)]]
    high_impact: HighImpact
    reference: Annotated[dict[ReferenceClass, ReferenceFailure], one_for_each(REFERENCES)]
    # A class that is not listed has the same reference failure at any size.
    size: dict[ReferenceClass, SizeTables]


class Circumstances(Struct, frozen=True):
    """All that the cost of an asset's failure depends on, with every default filled in."""

    reference: ReferenceFailure
    size_tables: SizeTables | None
    size: Size
    # None unless its failure rate is per km.
    length_km: float | None
    role: NetworkRole
    safety_exposure: float
    releases: Releases
    environment_exposure: float
    repair_costs: tuple[float, ...]
    access: SiteAccess | None


def failure_costs(asset: Circumstances, tables: ConsequenceTables, per_gbp: float) -> tuple[Risk, ...]:
    """The cost of one failure in each mode."""
    unit_costs, injuries = tables.environment.unit_costs, tables.safety.injuries
    return tuple(
        Risk.of(
            system_cost(asset.role, mode, asset.reference, tables.system, per_gbp).total,
            per_gbp * safety_cost(mode, asset.safety_exposure, asset.reference, injuries) * asset.size.safety,
            per_gbp * environment_cost(mode, asset.environment_exposure, asset.releases, unit_costs),
            financial_cost(asset.repair_costs[mode], asset.access, tables.financial),
        )
        for mode in range(len(MODES))
    )


def monetised_risk(rates: Sequence[float], costs: Sequence[Risk]) -> Risk:
    """Eq 86, 89 and 92: each mode's yearly rate times its cost."""
    system = safety = environment = financial = 0.0
    for rate, cost in zip(rates, costs, strict=True):
        system += rate * cost.system
        safety += rate * cost.safety
        environment += rate * cost.environment
        financial += rate * cost.financial
    return Risk.of(system, safety, environment, financial)


def relative_cost(costs: Sequence[Risk], reference: ReferenceFailure, per_gbp: float) -> float:
    """The mean cost of a failure against the class's. The mix of modes is fixed, so health plays no part."""
    return monetised_risk(reference.mode_share, costs).total / (per_gbp * reference.mean_cost)


def is_high_impact_low_probability(
    major_cost: float, major_rate: float, limits: HighImpact, per_gbp: float
) -> bool:
    """A flag only: §10.1.5 leaves such an asset's risk as it is."""
    return major_cost >= per_gbp * limits.major_cost_from and major_rate <= limits.major_rate_up_to
