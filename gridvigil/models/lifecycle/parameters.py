"""The numbers of the transformer life-cycle cost model. Costs are shares of the price of a new unit."""

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from gridvigil.models.lifetimes import ConditionLimits, Weibull
from gridvigil.models.tables import Parameters, Sourced


class UsefulLife(Sourced):
    failures_per_year: NonNegativeFloat = Field(le=10)


class OutageDays(Sourced):
    with_spare: NonNegativeFloat
    without_spare: NonNegativeFloat


class LifeCycleCostShares(Sourced):
    install_spare_share: NonNegativeFloat
    repair_share: NonNegativeFloat
    routine_share: NonNegativeFloat
    refurbishment_share: NonNegativeFloat
    refurbishment_ages_years: tuple[PositiveInt, ...]
    # Corrective maintenance a year is a × age^b, with `a` set by its share at a reference age.
    corrective_share: NonNegativeFloat
    corrective_reference_years: float = Field(ge=1)
    # Left out, it is the ageing curve's shape less 1: repairs grow as wear-out failures do.
    corrective_exponent: NonNegativeFloat | None = Field(default=None, le=10)


class ReferenceUnit(Sourced):
    """The defaults for what a registration leaves out."""

    replacement_cost_gbp: PositiveFloat
    price_follows_size: bool
    rating_mva: PositiveFloat
    lost_load_gbp_per_mwh: NonNegativeFloat


class LifeCycleHorizon(Sourced):
    horizon_years: int = Field(ge=2, le=500)
    mean_load_share: NonNegativeFloat


class LifeCycleTables(Parameters):
    infant_mortality: Weibull
    useful_life: UsefulLife
    condition: ConditionLimits
    outage_days: OutageDays
    costs: LifeCycleCostShares
    reference_unit: ReferenceUnit
    study: LifeCycleHorizon
