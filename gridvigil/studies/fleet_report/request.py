"""What a report is asked for."""

from typing import Self

from pydantic import model_validator

from gridvigil.models.network.parameters import HorizonYears
from gridvigil.streams.events.fields.quantities import Name
from gridvigil.studies.planning.requests import Amount, PlanRequest, Work, Year
from gridvigil.studies.request import RequestModel


class ReportRequest(RequestModel):
    """With neither `plan` nor `work`, the plan is the work that pays for itself."""

    site: Name | None = None
    # The limits within which to choose the work. Its years and its ranges are the forecast's too.
    plan: PlanRequest | None = None
    # Work that is already planned, in place of choosing any.
    work: list[Work] | None = None

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        if not (plan := self.plan):
            return self
        if plan.type:
            raise ValueError("plan.type: a report covers every type of asset")
        if self.site and plan.site not in (None, self.site):
            raise ValueError(f"plan.site: {plan.site!r} is not the report's site, {self.site!r}")
        limits = plan.budget, plan.annual_budget, plan.risk_target
        if self.work is not None and any(limit is not None for limit in limits):
            raise ValueError("give either planned work, or a budget or target to choose work by, not both")
        return self

    def scoped_plan(self) -> PlanRequest:
        plan = self.plan or PlanRequest()
        return plan.model_copy(update={"site": self.site or plan.site})


class ReportQuery(RequestModel):
    """The part of a `ReportRequest` that a link can hold."""

    site: Name | None = None
    budget: Amount | None = None
    annual_budget: Amount | None = None
    risk_target: Amount | None = None
    target_year: Year | None = None
    over_years: int = 1
    years: HorizonYears | None = None

    @model_validator(mode="after")
    def _check_plan(self) -> Self:
        self.in_full()
        return self

    def in_full(self) -> ReportRequest:
        return ReportRequest(site=self.site, plan=PlanRequest(**self.model_dump()))
