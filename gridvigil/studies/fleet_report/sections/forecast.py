"""The forecast, with and without the plan."""

from collections.abc import Iterator, Sequence

from gridvigil.models.wording import money, number
from gridvigil.studies.fleet_report.document import (
    Cell,
    Column,
    Line,
    Paragraph,
    Points,
    RiskChart,
    Section,
    Table,
)
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.ranges import range_cells, range_columns
from gridvigil.studies.fleet_report.words import between, counted, reworded
from gridvigil.studies.planning.forecast import ForecastResult, ForecastYear

# The page has each of the first years, and then every fifth.
_STEP_YEARS = 5


def forecast_section(report: FleetReport) -> Section:
    if (forecast := report.forecast) is None:
        return Section(
            "Forecast", [Paragraph("There is no forecast and no plan, as no asset's risk is known.")]
        )
    names = report.names()
    lines = [_line("With no work", forecast.years)]
    if (planned := forecast.with_plan) and planned.interventions:
        lines.append(_line("With the plan", planned.years))
    return Section(
        "Forecast",
        [
            Paragraph(" ".join(forecast_findings(report))),
            RiskChart(f"Risk a year in {report.currency}", [year.year for year in forecast.years], lines),
            _by_year(forecast),
            Points("Notes on the forecast", [reworded(note, names) for note in forecast.notes]),
        ],
    )


def _line(name: str, years: Sequence[ForecastYear]) -> Line:
    return Line(
        name, [year.risk.total for year in years], [year.risk_range for year in years if year.risk_range]
    )


def forecast_findings(report: FleetReport) -> Iterator[str]:
    if (forecast := report.forecast) is None:
        return
    currency, last = report.currency, forecast.years[-1]
    within = f" (range {between(last.risk_range, 'money')})" if last.risk_range else ""
    yield f"With no work, the risk would be {money(last.risk.total, currency)} a year by {last.year}{within}."
    if (planned := forecast.with_plan) and planned.interventions:
        jobs = counted(len(planned.interventions), "job")
        yield (
            f"The plan spends {money(planned.cost, currency)} on {jobs}, "
            f"which would bring that to {money(planned.years[-1].risk.total, currency)}. Over "
            f"{counted(forecast.horizon_years, 'year')} it removes risk worth "
            f"{money(planned.discounted_risk_removed, currency)} today, discounted at "
            f"{number(forecast.discount_rate * 100)}\u00a0% a year."
        )
    if report.plan and (
        poor := sum(job.ratio is not None and job.ratio < 1 for job in report.plan.interventions)
    ):
        yield f"The cost is more than the risk removed for {poor:,} of those jobs."
    if report.plan and (fragile := sum(job.robust is False for job in report.plan.interventions)):
        yield f"Tests that are missing or old could change the case for {fragile:,} of the jobs."


def _by_year(forecast: ForecastResult) -> Table:
    columns = [
        Column("Year", "year"),
        Column("Risk with no work", "money"),
        *range_columns("risk with no work", "money"),
    ]
    columns += (
        Column("Of it, from NARA's assets", "money", on_page=False),
        Column("Failures with no work", "rate", on_page=False),
        Column("At end of life with no work", "count"),
    )
    rows: list[list[Cell]] = [
        [
            year.year,
            year.risk.total,
            *range_cells(year.risk_range, "money"),
            year.lead_asset_risk.total,
            year.failures,
            year.assets_at_end_of_life,
        ]
        for year in forecast.years
    ]
    spent_in = set()
    if (planned := forecast.with_plan) and planned.interventions:
        columns += (
            Column("Risk with the plan", "money"),
            *range_columns("risk with the plan", "money")[1:],
            Column("Failures with the plan", "rate", on_page=False),
        )
        columns += Column("At end of life with the plan", "count"), Column("Spending", "money")
        for row, year in zip(rows, planned.years, strict=True):
            row += (
                year.risk.total,
                *range_cells(year.risk_range, "money")[1:],
                year.failures,
                year.assets_at_end_of_life,
                year.cost or None,
            )
        spent_in = {place for place, year in enumerate(planned.years) if year.cost}
    shown = {*range(_STEP_YEARS), *range(0, len(rows), _STEP_YEARS), len(rows) - 1, *spent_in}
    return Table(
        title="Year by year",
        sheet="Forecast",
        note="Risk is for one year, and is not discounted. “At end of life” is a number of assets.",
        columns=columns,
        rows=rows,
        page_selection=[row for place, row in enumerate(rows) if place in shown],
    )
