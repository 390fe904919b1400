"""The numbers behind plans and the fitting of K."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.nara.interventions import InterventionAction
from gridvigil.models.tables import Parameters, Sourced

MOST_YEARS = 100
HorizonYears = Annotated[int, Field(ge=1, le=MOST_YEARS)]
LeadAsset = Literal["transformer", "reactor", "circuit_breaker", "cable", "conductor", "fittings", "tower"]


class InterventionOption(Parameters):
    action: InterventionAction
    component: str = ""
    share_of_replacement_cost: PositiveFloat


class InterventionOptions(Sourced):
    by_type: dict[LeadAsset, tuple[InterventionOption, ...]]


class DefaultHorizon(Sourced):
    years: HorizonYears


class PofFitting(Sourced):
    enough_failures: NonNegativeFloat


class PlanningTables(Parameters):
    horizon: DefaultHorizon
    options: InterventionOptions
    evidence: PofFitting
