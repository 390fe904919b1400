"""What can be asked. The command line and the API both build these."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gridvigil.calibration.pof import Observed
from gridvigil.models.nara.interventions import Action
from gridvigil.models.network.parameters import Years
from gridvigil.streams.events.fields.registration import AssetType
from gridvigil.streams.events.quantities import Cost, Name

Money = Annotated[float, Field(ge=0, le=1e15)]
Year = Annotated[int, Field(ge=1880, le=8000)]
Limit = Annotated[int, Field(ge=0, le=10**7)]
RETIREMENT = "retirement"


class Unanswerable(ValueError):
    """A question that makes no sense for this fleet. The message says why."""


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Scoped(Request):
    type: AssetType | None = None
    site: Name | None = None


class Work(Request):
    """An intervention that is planned or could be."""

    asset: Name
    action: Literal[Action, "retirement"]
    component: Name | None = None
    # A calendar year. The default is this one.
    year: Year | None = None
    cost: Cost | None = None
    # The asset's risk a year from then on, in place of the model's. For a class that does not age.
    risk_after: Money | None = None
    # Where it was read from, for messages.
    place: Annotated[str, Field(max_length=5000)] | None = None

    def refusal(self, why: str) -> Unanswerable:
        return Unanswerable(f"{self.place + ': ' if self.place else ''}{self.action} of {self.asset}: {why}")


class ForecastRequest(Scoped):
    years: Years | None = None
    by: Literal["type", "site", "circuit"] = "type"
    plan: list[Work] | None = None


class PlanRequest(Scoped):
    years: Years | None = None
    budget: Money | None = None
    annual_budget: Money | None = None
    risk_target: Money | None = None
    target_year: Year | None = None
    # How many years, from this one, the work may be spread over.
    over_years: Annotated[int, Field(ge=1, le=20)] = 1
    least_ratio: Annotated[float, Field(ge=0, le=1e9)] = 0
    # In place of the profile's options.
    candidates: list[Work] | None = None
    limit: Limit = 20
    solver_seconds: Annotated[float, Field(ge=1, le=300)] = 20

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.target_year is not None and self.risk_target is None:
            raise ValueError("target_year needs a risk_target")
        return self


class Change(Request):
    """One factor of the materiality test."""

    name: Annotated[str, Field(min_length=1, max_length=5000)]
    # Registration fields, and work done today, for every asset in scope.
    fields: dict[str, Any] | None = None
    action: Action | None = None
    component: Name | None = None
    # Events as they would be sent. With no time, they happen now.
    events: list[dict[str, Any]] | None = None
    # Keys of a profile, laid over the fleet's.
    profile: dict[str, Any] | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.component and not self.action:
            raise ValueError("component needs an action")
        return self


class WhatIfRequest(Scoped):
    asset: Name | None = None
    changes: Annotated[list[Change], Field(min_length=1, max_length=20)]
    years: Years | None = None
    limit: Limit = 20


class PofRequest(Request):
    observed: Annotated[list[Observed], Field(min_length=1)]


def faults_of(error: ValidationError) -> str:
    faults = []
    for fault in error.errors(include_url=False)[:5]:
        message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
        faults.append(f"{'.'.join(map(str, fault['loc']))}: {message}" if fault["loc"] else message)
    return "; ".join(faults)
