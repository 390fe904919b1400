"""The registration fields that say what a failure would cost (NARA §8)."""

from typing import Annotated

from pydantic import ConfigDict, Field

from gridvigil.models.nara.consequences.financial import SiteAccess
from gridvigil.models.nara.consequences.safety import SafetyRating
from gridvigil.models.nara.pof import FailureMode
from gridvigil.streams.events.fields.quantities import Amount, Cost, FieldGroup, Fraction, Name, WholeNumber

Circuits = Annotated[WholeNumber, Field(ge=1, le=100)]
# Beyond these, a number is in the wrong unit, and would swamp every total that it joins.
Power = Annotated[float, Field(ge=0, le=1e5)]
ReleasedAmount = Annotated[float, Field(ge=0, le=1e7)]
VitalSites = Annotated[WholeNumber, Field(ge=0, le=1000)]
OutageHours = Annotated[float, Field(ge=0, le=1e5)]


class SupplyFields(FieldGroup):
    """Who is supplied, and through how many circuits."""

    parallel_circuits: Circuits | None = None
    demand_mw: Power | None = None
    generation_mw: Power | None = None
    generation_weighting: Fraction | None = None
    transport_hubs: VitalSites | None = None
    economic_key_points: VitalSites | None = None
    comah_sites: VitalSites | None = None


class CustomerSite(SupplyFields):
    # Unknown keys are reported only at the top level. Here a misspelt one would silently lower the risk.
    model_config = ConfigDict(extra="forbid")

    name: Name | None = None


class ConsequenceFields(SupplyFields):
    sites_at_risk: Annotated[WholeNumber, Field(ge=1, le=1000)] | None = None
    customer_sites: Annotated[list[CustomerSite], Field(max_length=100)] | None = None
    circuits_tripped: Circuits | None = None
    steps_down_to_kv: Annotated[float, Field(gt=0, le=2000)] | None = None
    outage_hours: dict[FailureMode, OutageHours] | None = None
    boundary_intact_cost: Cost | None = None
    boundary_n1_cost: Cost | None = None
    boundary_n2_cost: Cost | None = None
    boundary_n3_cost: Cost | None = None
    reactive_mvar: Power | None = None
    reactive_requirement: Fraction | None = None

    location_risk: SafetyRating | None = None
    type_risk: SafetyRating | None = None
    cable_exposed: bool | None = None

    oil_loss_litres: ReleasedAmount | None = None
    sf6_loss_kg: ReleasedAmount | None = None
    fire_probability: Fraction | None = None
    waste_tonnes: ReleasedAmount | None = None
    water_course_m: Amount | None = None
    bunded: bool | None = None
    protected_site: bool | None = None

    repair_costs: dict[FailureMode, Cost] | None = None
    access: SiteAccess | None = None
