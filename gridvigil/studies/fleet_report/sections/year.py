"""How the risk moved over the year, and why."""

from collections import defaultdict

from gridvigil.models.wording import money
from gridvigil.studies.fleet_report.document import Block, Column, Line, Paragraph, RiskChart, Section, Table
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.words import counted, day_of, long_date, percent, work_in_words
from gridvigil.studies.past.causes import ChangeCause

_TITLE = "How risk moved over the year"
_CAUSES: dict[ChangeCause, str] = {
    "age": "Ageing",
    "sample": "New samples",
    "readings": "Monitors' readings",
    "event": "Inspections, tests and other records",
    "intervention": "Work done",
    "registration": "Changes to the register",
    "site": "Changes at substations",
    "profile": "A new profile",
}
_MOVERS_SHOWN = 6


def year_section(report: FleetReport) -> Section:
    months = report.history.items
    blocks: list[Block] = [Paragraph(year_finding(report))]
    if len(months) > 1 and any(month.risk for month in months):
        line = Line("Risk", [month.risk.total if month.risk else None for month in months])
        title = f"Risk a year in {report.currency}, on the first of each month"
        chart = RiskChart(title, [day_of(month.time) for month in months], [line])
        blocks += chart, _by_cause(report), _movers(report), _by_month(report)
    return Section(_TITLE, [*blocks, _work_done(report)])


def year_finding(report: FleetReport) -> str:
    months, currency = report.history.items, report.currency
    if not any(month.risk for month in months):
        return "No asset's risk was known in the past year."
    if len(months) < 2:
        return "The records do not go back far enough to show how the risk has moved."
    first, last = months[0], months[-1]
    before, now = (month.risk.total if month.risk else 0.0 for month in (first, last))
    since = f"Since {long_date(day_of(first.time))}"
    if not first.risk:
        words = f"{since}, when it was not known, the risk has come to {money(now, currency)} a year."
    elif round(now - before):
        share = f" ({percent(abs(now - before) / before)})" if before else ""
        words = (
            f"{since} the risk has {'risen' if now > before else 'fallen'} by "
            f"{money(abs(now - before), currency)}{share}, from {money(before, currency)} a year."
        )
    else:
        words = f"{since} the risk has not changed."
    if causes := _causes(report):
        cause, change = causes[0]
        words += (
            f" The largest cause was {cause[0].lower()}{cause[1:]}, which "
            f"{'added' if change > 0 else 'took off'} {money(abs(change), currency)}."
        )
    if first.risk and first.assets_with_risk != last.assets_with_risk:
        words += (
            f" It covered {counted(first.assets_with_risk, 'asset')} then, and {last.assets_with_risk:,} now."
        )
    return words


def _causes(report: FleetReport) -> list[tuple[str, float]]:
    """The largest first, up or down."""
    sums: defaultdict[str, float] = defaultdict(float)
    for month in report.history.items:
        for cause, change in month.by_cause.items():
            sums[_CAUSES[cause]] += change
    return sorted(
        ((name, change) for name, change in sums.items() if round(change)), key=lambda each: -abs(each[1])
    )


def _by_cause(report: FleetReport) -> Table:
    return Table(
        title="Change by cause",
        sheet="Change by cause",
        note=(
            "An asset's whole change in a month goes to its main cause. "
            "Ageing includes old results ceasing to count."
        ),
        columns=[Column("Cause", "prose"), Column("Change in risk a year", "change")],
        rows=_causes(report),
    )


def _movers(report: FleetReport) -> Table:
    moves = [
        (month.time, mover) for month in report.history.items for mover in month.movers if round(mover.change)
    ]
    return Table(
        title="Largest changes in one month",
        sheet="Largest changes",
        page_rows=_MOVERS_SHOWN,
        note="Drawn from the three largest of each month.",
        columns=[
            Column("Asset"),
            Column("Month to", "date"),
            Column("Cause", "prose"),
            Column("Change in risk a year", "change"),
        ],
        rows=[
            (mover.asset, day_of(time), _CAUSES[mover.cause], mover.change)
            for time, mover in sorted(moves, key=lambda each: -abs(each[1].change))
        ],
    )


def _work_done(report: FleetReport) -> Table:
    spending, years = report.spending, counted(report.spending.horizon_years, "year")
    return Table(
        title="Work done, newest first",
        sheet="Work done",
        page_rows=_MOVERS_SHOWN,
        note=f"Risk removed is over {years}, at its value on the day of the work.",
        columns=[
            *(Column("Asset"), Column("Date", "date"), Column("Work")),
            *(Column("Cost", "money"), Column("Risk removed", "money"), Column("Benefit to cost", "ratio")),
            Column("Note", "prose", on_page=False),
        ],
        rows=[
            (
                *(each.asset, day_of(each.time), work_in_words(each.action or "work", each.component)),
                *(each.cost, each.discounted_risk_removed, each.ratio, each.note),
            )
            for each in spending.items
        ],
    )


def _by_month(report: FleetReport) -> Table:
    months = report.history.items
    causes = [cause for cause in _CAUSES if any(cause in month.by_cause for month in months)]
    return Table(
        title="Risk by month, with each cause's part in the change",
        sheet="Risk by month",
        page_rows=0,
        columns=[
            Column("Date", "date"),
            Column("Risk a year", "money"),
            Column("Assets with a known risk", "count"),
            Column("Change", "change"),
            *(Column(_CAUSES[cause], "change") for cause in causes),
        ],
        rows=[
            (
                *(
                    day_of(month.time),
                    month.risk.total if month.risk else None,
                    month.assets_with_risk,
                    month.change,
                ),
                *(month.by_cause.get(cause) for cause in causes),
            )
            for month in months
        ],
    )
