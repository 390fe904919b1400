"""What the work that was done has removed of the network's risk, against its cost (NARA §9.1)."""

from datetime import date
from typing import Self

from msgspec import Struct
from msgspec.structs import asdict
from pydantic import model_validator

from gridvigil.models.nara.interventions import RecordedAction
from gridvigil.models.network.parameters import HorizonYears
from gridvigil.streams.assets.interventions import reset_by
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.horizon import Horizon, StudyHeading
from gridvigil.studies.planning.past_work.counterfactual import Counterfactuals, WithAndWithout
from gridvigil.studies.planning.requests import ForecastRequest, ScopedRequest
from gridvigil.studies.progress import with_progress
from gridvigil.studies.request import NoSuchThing, PageRequest

_NO_RISK = "The asset's risk was not known both before and after the work."
_GAS_CLEARED = "The work cleared the gas results, which does not show that their cause is cured."
_ROSE = "The risk rose: a worse unit or result came with the work, or it cleared good results."


class SpendingRequest(ScopedRequest, PageRequest):
    # The first and last days of the period. By default it has all the recorded work.
    since: date | None = None
    until: date | None = None
    years: HorizonYears | None = None

    @model_validator(mode="after")
    def _check_period(self) -> Self:
        if self.since and self.until and self.since > self.until:
            raise ValueError(f"since ({self.since}) is after until ({self.until})")
        return self


class WorkDone(Struct, frozen=True):
    """One recorded intervention. Null is not known.

    The risks are a year, on the day of the work. They are the asset's, with any other's that the work moved.
    """

    asset: str
    type: str | None
    site: str | None
    time: str
    action: RecordedAction | None
    component: str | None
    cost: float | None
    risk_without: float | None
    risk_with: float | None
    risk_removed: float | None
    # Over the horizon from the day of the work, and discounted to that day.
    discounted_risk_removed: float | None
    ratio: float | None
    note: str | None


class SpendingResult(StudyHeading, frozen=True):
    """The work done in a period, newest first. The totals are of all of it, and not just of this page."""

    since: str | None
    until: str
    total: int
    cost: float | None
    without_cost: int
    risk_removed: float
    discounted_risk_removed: float
    # Of the work whose cost and benefit are both known.
    ratio: float | None
    notes: list[str]
    items: list[WorkDone]


def past_spending(fleet: Fleet, request: SpendingRequest) -> SpendingResult:
    """Raises `NoSuchThing` for a site that the fleet has never had."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    until = min(request.until.isoformat() if request.until else "9999", iso(fleet.as_of_s)[:10])
    since = request.since.isoformat() if request.since else None
    done = _work_in_period(fleet, request, since, until, horizon.years)
    done.sort(key=lambda each: (-seconds(each.time), each.asset, each.component or ""))
    costs = [each.cost for each in done if each.cost is not None]
    priced = [(e.cost, e.discounted_risk_removed) for e in done if e.cost is not None]
    both = [(cost, removed) for cost, removed in priced if removed is not None]
    return SpendingResult(
        **asdict(horizon.heading()),
        since=since,
        until=until,
        total=len(done),
        cost=sum(costs) if costs else None,
        without_cost=len(done) - len(costs),
        risk_removed=sum((each.risk_removed or 0.0 for each in done), 0.0),
        discounted_risk_removed=sum((each.discounted_risk_removed or 0.0 for each in done), 0.0),
        ratio=_ratio(sum(removed for _, removed in both), sum(cost for cost, _ in both)),
        notes=_notes(done),
        items=done[request.offset :][: request.limit],
    )


def _work_in_period(
    fleet: Fleet, request: SpendingRequest, since: str | None, until: str, years: int
) -> list[WorkDone]:
    summaries = list(fleet.every_summary())
    at_site = [each for each in summaries if request.site in (None, each.site, *each.former_sites)]
    if request.site and not at_site:
        raise NoSuchThing(f"no asset has been registered at a site called {request.site!r}")
    names = [each.asset for each in at_site if request.type in (None, each.type)]
    counterfactuals, done = Counterfactuals(fleet, summaries), []
    for asset in with_progress("Appraising past work", fleet.assets_named(names), len(names)):
        for each in counterfactuals.of(
            asset.counted, lambda work: (since or "") <= iso(work.time_s)[:10] <= until
        ):
            done.append(_appraised(asset.history.asset, each, years))
    # An asset may have moved since.
    return [each for each in done if request.site in (None, each.site)]


def _appraised(name: str, found: WithAndWithout, years: int) -> WorkDone:
    work, fleets = found.work, (found.without_work, found.with_work)
    before, after = ({each.asset: each for each in fleet.every_summary()} for fleet in fleets)
    cost, without, with_work, removed, discounted = work.fields.get("cost"), None, None, None, None
    moved = sorted(each for each in after if each == name or _risk(before.get(each)) != _risk(after[each]))
    if _risk(before.get(name)) is not None:
        without = sum(_risk(before.get(each)) or 0.0 for each in moved)
    if _risk(after[name]) is not None:
        with_work = sum(_risk(after[each]) or 0.0 for each in moved)
    if without is None or with_work is None:
        notes = [_NO_RISK]
    else:
        futures = [forecast(fleet, ForecastRequest(years=years, ranges=False)) for fleet in fleets]
        removed, discounted = without - with_work, futures[0].discounted_risk - futures[1].discounted_risk
        resets = reset_by(work.fields, found.with_work.profile)
        others = [each for each in moved if each != name]
        notes = [f"With the risk of {', '.join(others)}."] if others else []
        notes += [_ROSE] if removed < 0 else []
        notes += [_GAS_CLEARED] if removed > 0 and "gas" in resets and "tests" not in resets else []
    return WorkDone(
        asset=name,
        type=after[name].type,
        site=after[name].site,
        time=iso(work.time_s),
        action=work.fields.get("action"),
        component=work.component or None,
        cost=cost,
        risk_without=without,
        risk_with=with_work,
        risk_removed=removed,
        discounted_risk_removed=discounted,
        ratio=_ratio(discounted, cost),
        note=" ".join(notes) or None,
    )


def _risk(summary: Summary | None) -> float | None:
    return summary.figures.risk.total if summary and summary.figures.risk else None


def _ratio(removed: float | None, cost: float | None) -> float | None:
    return removed / cost if removed is not None and cost else None


def _notes(done: list[WorkDone]) -> list[str]:
    notes = []
    if count := sum(each.cost is None for each in done):
        notes.append(
            f"Left out of the cost and the ratio, as the event has no cost: {count:,} of {len(done):,}."
        )
    if count := sum(each.risk_removed is None for each in done):
        notes.append(
            f"Left out of the benefit and the ratio, for want of a risk: {count:,} of {len(done):,}."
        )
    return notes
