"""The parameters of the planning questions."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gridvigil.calibration.pof import ObservedFailures
from gridvigil.models.nara.interventions import InterventionAction
from gridvigil.models.network.parameters import HorizonYears
from gridvigil.streams.assets.registry import AssetType
from gridvigil.streams.events.fields.quantities import Cost, Name
from gridvigil.studies.request import QuestionError, RequestModel

Amount = Annotated[float, Field(ge=0, le=1e15)]
Year = Annotated[int, Field(ge=1880, le=8000)]
ListLength = Annotated[int, Field(ge=0, le=10**7)]
Breakdown = Literal["type", "site", "circuit"]
RETIREMENT = "retirement"


class ScopedRequest(RequestModel):
    type: AssetType | None = None
    site: Name | None = None

    def in_words(self) -> str:
        """To follow the words "no asset is in scope"."""
        limits = [f"{name} {value!r}" for name, value in (("type", self.type), ("site", self.site)) if value]
        return f": none has the {' and the '.join(limits)}" if limits else ""


class Work(RequestModel):
    """An intervention that is planned, or that a plan may choose."""

    asset: Name
    action: Literal[InterventionAction, "retirement"]
    component: Name | None = None
    # A calendar year. The default is this one.
    year: Year | None = None
    cost: Cost | None = None
    # The asset's risk a year from then on, in place of the model's. For a class that does not age.
    risk_after: Amount | None = None
    # The file and line that it was read from, for error messages.
    place: Annotated[str, Field(max_length=5000)] | None = None

    def error(self, why: str) -> QuestionError:
        return QuestionError(f"{self.place + ': ' if self.place else ''}{self.action} of {self.asset}: {why}")


class ForecastRequest(ScopedRequest):
    years: HorizonYears | None = None
    by: Breakdown = "type"
    plan: list[Work] | None = None
    # Whether to work out how sure the figures are. By default that depends on the size of the fleet.
    ranges: bool | None = None


class PlanRequest(ScopedRequest):
    years: HorizonYears | None = None
    budget: Amount | None = None
    annual_budget: Amount | None = None
    risk_target: Amount | None = None
    target_year: Year | None = None
    # How many years, from this one, the work may be spread over.
    over_years: Annotated[int, Field(ge=1, le=20)] = 1
    least_ratio: Annotated[float, Field(ge=0, le=1e9)] = 0
    # The work to choose from, in place of the profile's options.
    candidates: list[Work] | None = None
    # Work that the plan must have, whatever it removes. With no year, it is done in this one.
    include: list[Work] | None = None
    # Work that the plan must not have. With no year, that holds for every year.
    exclude: list[Work] | None = None
    # Lets the plan choose work on spares and on units that have long been out of service.
    fund_idle: bool = False
    # Lets the plan count on tap changers that were only assumed.
    fund_assumed: bool = False
    # Whether to work out how sure the figures are. By default that depends on the size of the fleet.
    ranges: bool | None = None
    limit: ListLength = 20
    solver_seconds: Annotated[float, Field(ge=1, le=300)] = 20

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if self.target_year is not None and self.risk_target is None:
            raise ValueError("target_year needs a risk_target")
        return self


class Change(RequestModel):
    """One change to try: a factor in NARA's materiality test (§8)."""

    name: Annotated[str, Field(min_length=1, max_length=5000)]
    # Registration fields, and work done today, for every asset in scope.
    fields: dict[str, Any] | None = None
    action: InterventionAction | None = None
    component: Name | None = None
    # Events as they would be sent. With no time, they happen now.
    events: list[dict[str, Any]] | None = None
    # Keys of a profile, laid over the fleet's.
    profile: dict[str, Any] | None = None

    @model_validator(mode="after")
    def _check_component(self) -> Self:
        if self.component and not self.action:
            raise ValueError("component needs an action")
        return self


class WhatIfRequest(ScopedRequest):
    asset: Name | None = None
    changes: Annotated[list[Change], Field(min_length=1, max_length=20)]
    years: HorizonYears | None = None
    limit: ListLength = 20


class PofRequest(RequestModel):
    observed: Annotated[list[ObservedFailures], Field(min_length=1)]
