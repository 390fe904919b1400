"""Gathers a report's data by asking the fleet the questions that the other commands ask."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from gridvigil.models.nara.catalogue import LEAD_ASSETS
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.streams.processing.state import Summary
from gridvigil.streams.processing.totals import (
    NETWORK,
    UNREGISTERED,
    GroupTotals,
    shares_of_figures,
    summed_risk,
    totals_of,
)
from gridvigil.studies.actions import action_list
from gridvigil.studies.fleet_report.input_tally import InputTally
from gridvigil.studies.fleet_report.profile_basis import profile_basis
from gridvigil.studies.fleet_report.request import ReportRequest
from gridvigil.studies.fleet_report.result import FleetReport, ReportedAsset
from gridvigil.studies.fleet_report.words import day_of
from gridvigil.studies.past.network import risk_history
from gridvigil.studies.planning.forecast import ForecastResult, forecast
from gridvigil.studies.planning.past_work.spending import SpendingRequest, past_spending
from gridvigil.studies.planning.plan import PlanResult, plan
from gridvigil.studies.planning.requests import ForecastRequest, Work
from gridvigil.studies.progress import report_progress, with_progress

# The first of this month, and of the twelve before it, so that the history spans at least a year.
_MONTH_STARTS = 13
_EVERY_JOB = 10**7


def fleet_report(fleet: Fleet, request: ReportRequest) -> FleetReport:
    """Raises `QuestionError`."""
    site, money = request.scoped_plan().site, fleet.profile.money
    report_progress("Listing the actions", 0, None)
    actions = action_list(fleet, site)
    totals = totals_of(fleet.totals([("site", site) if site else NETWORK])[0])
    # The plan comes early, as a target that cannot be met fails the whole report.
    chosen, outlook = _plan_and_forecast(fleet, request) if totals.risk or request.work else (None, None)
    summaries, tally = list(fleet.summaries(site=site)), InputTally()
    assets = _assets(fleet, summaries, tally, bool(outlook and outlook.years[0].risk_range))
    history = risk_history(fleet, site, _MONTH_STARTS)
    since = day_of(history.items[0].time) if history.items else None
    sites = [site] if site else fleet.group_names("site")
    return FleetReport(
        as_of=iso(fleet.as_of_s),
        site=site,
        currency=money.currency,
        price_year=money.price_year,
        totals=totals,
        lead_asset_risk=summed_risk(
            [shares_of_figures(s.figures) for s in summaries if s.type in LEAD_ASSETS]
        ),
        types=_totals_by(summaries, lambda each: each.type or UNREGISTERED),
        sites=dict(zip(sites, map(totals_of, fleet.totals([("site", name) for name in sites])), strict=True)),
        assets=assets,
        actions=actions,
        history=history,
        spending=past_spending(
            fleet, SpendingRequest(site=site, since=since).model_copy(update={"limit": _EVERY_JOB})
        ),
        forecast=outlook,
        plan=chosen,
        absent_inputs=tally.absent_inputs(),
        assumptions=tally.assumptions(),
        profile=profile_basis(fleet.profile),
        rejected_events=len(fleet.rejected) if isinstance(fleet, InMemoryFleet) else 0,
    )


def _plan_and_forecast(fleet: Fleet, request: ReportRequest) -> tuple[PlanResult | None, ForecastResult]:
    """Both have the plan's horizon, so that their figures can be compared."""
    limits, chosen, work = request.scoped_plan(), None, request.work
    if work is None:
        chosen = plan(fleet, limits.model_copy(update={"limit": _EVERY_JOB}))
        fields = [name for name in Work.model_fields if name != "place"]
        work = [Work(**{name: getattr(job, name) for name in fields}) for job in chosen.interventions]
    years = limits.years or fleet.profile.planning.horizon.years
    return chosen, forecast(
        fleet, ForecastRequest(site=limits.site, years=years, plan=work, ranges=limits.ranges)
    )


def _assets(
    fleet: Fleet, summaries: Sequence[Summary], tally: InputTally, with_ranges: bool
) -> list[ReportedAsset]:
    """Adds to `tally`."""
    found = []
    assets = fleet.assets_named([each.asset for each in summaries])
    for asset in with_progress("Listing what is assumed", assets, len(summaries)):
        if (summary := asset.state.summary) is None:
            continue
        evaluation, figures = asset.evaluate(fleet.as_of_s), summary.figures
        tally.add(summary.asset, figures.risk is not None, evaluation.missing, evaluation.assumed)
        certain = assessment_of(asset) if with_ranges and figures.eol else None
        eol_range, narrowed_by = (
            getattr(certain, name, None) or None for name in ("eol_range", "narrowed_by")
        )
        found.append(
            ReportedAsset(
                asset=summary.asset,
                type=summary.type,
                site=summary.site,
                in_service=summary.in_service,
                urgency=summary.urgency,
                eol=figures.eol,
                eol_range=eol_range,
                narrowed_by=narrowed_by.what if narrowed_by else None,
                health_category=figures.health_category,
                criticality=figures.criticality,
                years_to_end_of_life=figures.years_to_end_of_life,
                failures_per_year=figures.pof,
                risk=figures.risk,
                missing=list(evaluation.missing),
            )
        )
    return sorted(found, key=lambda each: (-each.risk.total if each.risk else 1.0, each.asset))


def _totals_by(summaries: Sequence[Summary], name_of: Callable[[Summary], str]) -> dict[str, GroupTotals]:
    """The fleet keeps no totals for the types within one site. These have no counts of alerts."""
    counters: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for summary in summaries:
        counters[name_of(summary)].update(shares_of_figures(summary.figures))
    return {name: totals_of(counters[name]) for name in sorted(counters)}
