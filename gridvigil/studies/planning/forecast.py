"""Network risk year by year, with and without a plan of interventions (NARA §9)."""

from collections.abc import Sequence
from copy import deepcopy
from typing import TypeVar

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict, replace

from gridvigil.models.money import Risk
from gridvigil.models.network.outlook import FAILURES
from gridvigil.streams.assets.risk_basis import RiskBasis
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary
from gridvigil.studies.planning.baseline import AssetCoverage, Baseline, RiskTotals, baseline_of
from gridvigil.studies.planning.horizon import Horizon, StudyHeading, risk_in, total_risk
from gridvigil.studies.planning.projection import AssetFuture, PricedWork, work_by_asset
from gridvigil.studies.planning.ranges import RiskSpread, has_ranges, network_certainty
from gridvigil.studies.planning.requests import Breakdown, ForecastRequest, Work
from gridvigil.studies.progress import with_progress


class ForecastYear(Struct, frozen=True):
    """The network in one calendar year."""

    year: int
    risk: Risk
    # NARA's network risk: without what GIS bays and substations add.
    lead_asset_risk: Risk
    failures: float
    assets_at_end_of_life: int
    # The least and most that the total risk may be. Null if no range was worked out.
    risk_range: tuple[float, float] | None


class PlannedYear(ForecastYear, frozen=True):
    """The network in one calendar year of a plan, with what is spent in it."""

    cost: float


YearT = TypeVar("YearT", bound=ForecastYear)


class GroupForecast(Struct, frozen=True):
    """The total risk in each year of one type, site or circuit. The name is null for assets in none."""

    name: str | None
    risk: list[float]


class ForecastWithPlan(Struct, frozen=True):
    """The forecast if the planned work is done."""

    discounted_risk: float
    years: list[PlannedYear]
    groups: list[GroupForecast]
    cost: float
    discounted_cost: float
    discounted_risk_removed: float
    interventions: list[PricedWork]


class ForecastResult(StudyHeading, frozen=True):
    """Network risk year by year if nothing is done, and with a plan if one was given."""

    assets: AssetCoverage
    by: Breakdown
    discounted_risk: float
    years: list[ForecastYear]
    groups: list[GroupForecast]
    with_plan: ForecastWithPlan | None
    # What today's risk rests on. Null if no range was worked out.
    risk_basis: RiskBasis | None
    notes: list[str]


def forecast(fleet: Fleet, request: ForecastRequest) -> ForecastResult:
    """Raises `QuestionError`."""
    horizon = Horizon(fleet, request.years or fleet.profile.nara.forecast.years)
    base = baseline_of(fleet, request, horizon, request.by)
    notes = base.notes()
    works: dict[str, list[Work]] = {}
    with_plan = None
    if request.plan is not None:
        with_plan = _with_plan(request.plan, base, fleet, request, horizon, works, notes)
    years, risk_basis = _years(base.totals, horizon), None
    if has_ranges(request.ranges, base, horizon, notes):
        risk_basis, spread, planned_spread = network_certainty(fleet, request, horizon, base, works)
        years = _with_ranges(years, spread)
        with_plan = with_plan and replace(with_plan, years=_with_ranges(with_plan.years, planned_spread))
    return ForecastResult(
        **asdict(horizon.heading()),
        assets=base.coverage(),
        by=request.by,
        discounted_risk=_discounted_risk(base.totals, horizon),
        years=years,
        groups=_groups(base.totals),
        with_plan=with_plan,
        risk_basis=risk_basis,
        notes=notes,
    )


def _with_plan(
    plan: Sequence[Work],
    base: Baseline,
    fleet: Fleet,
    request: ForecastRequest,
    horizon: Horizon,
    works_of: dict[str, list[Work]],
    notes: list[str],
) -> ForecastWithPlan:
    """Adds the work that is in scope to `works_of`, and adds to `notes`."""
    planned, end_of_life = deepcopy(base.totals), horizon.profile.nara.ageing.eol_end_of_life
    spend, done = np.zeros(horizon.years + 1), []
    within = [work for work in plan if (work.year or 0) <= horizon.last_year]
    futures: dict[str, AssetFuture] = {}
    summaries: dict[str, Summary] = {name: each.summary for name, each in base.joined.by_name.items()}
    by_asset = work_by_asset(within, fleet, request, horizon)
    for projection, works in with_progress("Forecasting the plan", by_asset, len({w.asset for w in within})):
        name = projection.summary.asset
        works_of[name] = works
        futures[name], summaries[name] = projection.with_work(works), projection.summary
        planned.at_end_of_life += futures[name].eol >= end_of_life
        planned.at_end_of_life -= futures[name].eol_without_work >= end_of_life
        for work in works:
            done.append(projection.priced(work))
            spend[projection.year_index(work)] += done[-1].cost or 0.0
    worse = []
    for name, change in base.joined.changes(futures).items():
        planned.add([summaries[name]], change[np.newaxis])
        if name in futures and horizon.present_value(total_risk(change)) >= 1:
            worse.append(name)
    if worse:
        notes.append(
            f"The plan raises the risk of {listed(worse)}. Work can clear good results as well as bad."
        )
    if skipped := len(plan) - len(done):
        notes.append(f"Work outside the years or the assets asked for is left out: {skipped} of {len(plan)}.")
    notes += cost_notes(done)
    return ForecastWithPlan(
        discounted_risk=_discounted_risk(planned, horizon),
        years=[
            PlannedYear(**asdict(year), cost=cost)
            for year, cost in zip(_years(planned, horizon), spend.tolist(), strict=True)
        ],
        groups=_groups(planned),
        cost=float(spend.sum()),
        discounted_cost=float(spend @ horizon.discount),
        discounted_risk_removed=horizon.present_value(total_risk(base.totals.figures - planned.figures)),
        interventions=sorted(done, key=lambda work: work.year),
    )


def cost_notes(works: Sequence[PricedWork]) -> list[str]:
    notes = []
    for basis, words in (
        (None, "No cost is known, and none is counted, for"),
        ("reference", "With no replacement_cost, the class's reference cost is used for"),
    ):
        if names := list(dict.fromkeys(work.asset for work in works if work.cost_basis == basis)):
            notes.append(f"{words} work on {listed(names)}.")
    return notes


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def _discounted_risk(totals: RiskTotals, horizon: Horizon) -> float:
    return max(horizon.present_value(total_risk(totals.figures)), 0.0)


def _years(totals: RiskTotals, horizon: Horizon) -> list[ForecastYear]:
    return [
        ForecastYear(
            year=horizon.first_year + year,
            risk=risk_in(totals.figures, year),
            lead_asset_risk=risk_in(totals.lead_assets, year),
            failures=max(float(totals.figures[FAILURES, year]), 0.0),
            assets_at_end_of_life=round(totals.at_end_of_life[year]),
            risk_range=None,
        )
        for year in range(horizon.years + 1)
    ]


def _with_ranges(years: Sequence[YearT], spread: RiskSpread) -> list[YearT]:
    ranges = spread.around(np.array([year.risk.total for year in years]))
    return [replace(year, risk_range=ends) for year, ends in zip(years, ranges, strict=True)]


def _groups(totals: RiskTotals) -> list[GroupForecast]:
    """The highest risk in the last year first."""
    groups = sorted(totals.groups.items(), key=lambda item: (-item[1][-1], item[0] or ""))
    return [GroupForecast(name, np.maximum(by_year, 0.0).tolist()) for name, by_year in groups]
