"""The numbers behind plans and the fitting of K."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from gridvigil.models.nara.catalogue import LEAD_ASSETS, LeadAsset
from gridvigil.models.nara.interventions import InterventionAction
from gridvigil.models.tables import Parameters, Sourced, one_for_each

MOST_YEARS = 100
HorizonYears = Annotated[int, Field(ge=1, le=MOST_YEARS)]


class InterventionOption(Parameters):
    action: InterventionAction
    component: str = ""
    share_of_replacement_cost: PositiveFloat


class InterventionOptions(Sourced):
    by_type: Annotated[dict[LeadAsset, tuple[InterventionOption, ...]], one_for_each(LEAD_ASSETS)]


class DefaultHorizon(Sourced):
    years: HorizonYears


class PofFitting(Sourced):
    enough_failures: NonNegativeFloat


class PlanningTables(Parameters):
    horizon: DefaultHorizon
    options: InterventionOptions
    evidence: PofFitting
