"""The first page: the figures and findings for a reader who reads no further."""

from collections.abc import Iterator

from gridvigil.models.money import RISK_PARTS
from gridvigil.models.wording import money
from gridvigil.studies.fleet_report.document import (
    Block,
    Column,
    KeyFigure,
    KeyFigures,
    Points,
    Section,
    Table,
)
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.assumptions import certainty_findings
from gridvigil.studies.fleet_report.sections.forecast import forecast_findings
from gridvigil.studies.fleet_report.sections.health import in_poor_health
from gridvigil.studies.fleet_report.sections.year import year_finding
from gridvigil.studies.fleet_report.words import counted, percent

_LARGEST = 5
_CONSEQUENCES = {
    "system": ("System", "Lost supply, and constraints on the network"),
    "safety": ("Safety", "Injury to staff and the public"),
    "environment": ("Environment", "Oil, SF6, fire and waste"),
    "financial": ("Financial", "Repairing or replacing what fails"),
}


def summary_section(report: FleetReport) -> Section:
    blocks: list[Block] = [
        KeyFigures(list(_key_figures(report))),
        Points("Findings", list(_findings(report))),
    ]
    if report.totals.risk:
        blocks.append(_by_consequence(report))
    return Section("Summary", blocks)


def _key_figures(report: FleetReport) -> Iterator[KeyFigure]:
    totals, counts, currency = report.totals, report.actions.counts, report.currency
    covered = f"from {totals.assets_with_risk:,} of {counted(totals.assets, 'asset')}"
    if totals.risk:
        yield KeyFigure("Risk", totals.risk.total, "money", f"{currency} a year, {covered}")
    else:
        yield KeyFigure("Risk", "Not known", "name", covered)
    yield KeyFigure("Act today", counts.now, "count", f"and {counts.soon:,} more within a month")
    if graded := sum(cell.assets for cell in totals.matrix):
        yield KeyFigure(
            "In poor health", in_poor_health(totals), "count", f"of {counted(graded, 'asset')} graded"
        )
    else:
        yield KeyFigure("In poor health", "Not known", "name", "no asset is graded")
    if planned := report.forecast and report.forecast.with_plan:
        jobs = counted(len(planned.interventions), "job")
        yield KeyFigure(
            "Cost of the plan",
            planned.cost,
            "money",
            f"{currency}, for {jobs}" + ", with no budget set" * _is_unlimited(report),
        )


def _is_unlimited(report: FleetReport) -> bool:
    return report.plan is not None and report.plan.objective == "most_net_benefit"


def _findings(report: FleetReport) -> Iterator[str]:
    totals, work = report.totals, report.actions
    if not totals.assets:
        yield "No asset is on record for this day."
        return
    if totals.risk:
        total = totals.risk.total
        yield (
            f"Failures are expected to cost {money(total, report.currency)} a year. This is the risk: "
            "how often each asset is likely to fail, times what a failure would cost."
        )
        if (lead := report.lead_asset_risk) and money(lead.total) != money(total):
            yield (
                f"Of that, {money(lead.total, report.currency)} is the network risk of the Network Asset "
                "Risk Annex (NARA). GIS bays and substations add the rest."
            )
        yield from certainty_findings(report)
        if total and totals.assets_with_risk > 2 * _LARGEST:
            first = report.assets[0]
            largest = sum(each.risk.total for each in report.assets[:_LARGEST] if each.risk)
            yield (
                f"The {_LARGEST} assets with the most risk carry {percent(largest / total)} of it. "
                f"Asset {first.asset}{f', at {first.site},' if first.site else ''} carries the most."
            )
        if out := sum(each.risk.total for each in report.assets if each.risk and not each.in_service):
            yield f"Assets that are out of service carry {percent(out / total)} of the risk."
        yield year_finding(report)
    if urgent := work.counts.now + work.counts.soon:
        late = sum(item.urgency != "watch" and item.due < report.as_of[:10] for item in work.items)
        yield f"Work is needed within a month on {counted(urgent, 'asset')} in service" + (
            f", and is already late on {'all of them' if late == urgent > 1 else f'{late:,}'}."
            if late
            else "."
        )
    else:
        yield "No asset in service needs work within a month."
    yield from forecast_findings(report)
    if without := totals.assets - totals.assets_with_risk:
        yield (
            f"The total leaves out {counted(without, 'asset')}, for which no risk could be worked out."
            if totals.risk
            else "No risk could be worked out for any asset, so there is no forecast and no plan."
        )
    if report.rejected_events:
        yield f"The figures leave out {counted(report.rejected_events, 'record')} that could not be read."


def _by_consequence(report: FleetReport) -> Table:
    risk = report.totals.risk
    assert risk
    parts = [(*_CONSEQUENCES[name], getattr(risk, name)) for name in RISK_PARTS]
    return Table(
        title="Risk by consequence",
        sheet="Risk by consequence",
        columns=[
            Column("Consequence"),
            Column("What it covers", "prose"),
            Column("Risk a year", "money"),
            Column("Share", "share"),
        ],
        rows=[(*part, part[-1] / risk.total if risk.total else None) for part in parts],
    )
