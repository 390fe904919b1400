"""The plan's jobs, and the work that it leaves out."""

from collections.abc import Sequence

from gridvigil.models.wording import money
from gridvigil.streams.alerts.words import listed
from gridvigil.studies.fleet_report.document import Block, Cell, Column, Paragraph, Points, Section, Table
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.sections.ranges import range_cells, range_columns
from gridvigil.studies.fleet_report.words import counted, label, reworded, work_in_words
from gridvigil.studies.planning.plan import AppraisedWork, PlanResult
from gridvigil.studies.planning.projection import PricedWork

_JOBS_SHOWN = 25
_LEFT_OUT_SHOWN = 8
_COST_BASES = {
    "given": "Given with the job",
    "replacement_cost": "The asset's replacement cost",
    "reference": "A reference cost",
    None: "Not known",
}
_JOB_COLUMNS = (
    *map(Column, ("Asset", "Site")),
    Column("Type", on_page=False),
    Column("Work"),
    Column("Year", "year"),
    Column("Cost", "money"),
    Column("Cost rests on", on_page=False),
)
_BENEFIT_COLUMNS = (
    Column("Risk removed", "money"),
    Column("Benefit to cost", "ratio"),
    *range_columns("benefit to cost", "ratio"),
)
_ROBUST = {True: "Yes", False: "No", None: None}


def plan_section(report: FleetReport) -> Section:
    blocks: list[Block] = []
    if plan := report.plan:
        notes = [note for note in plan.notes if not (report.forecast and note in report.forecast.notes)]
        names = report.names()
        blocks += Paragraph(_aim(plan)), _chosen(plan), _left_out(plan)
        blocks.append(Points("Notes on the plan", [reworded(note, names) for note in notes]))
    elif planned := report.forecast and report.forecast.with_plan:
        blocks += Paragraph(_given_words(planned.interventions)), _given(planned.interventions)
    return Section("The plan", blocks)


def _aim(plan: PlanResult) -> str:
    currency, years = plan.currency, counted(plan.horizon_years, "year")
    limits = [
        f"{money(amount, currency)} {when}"
        for amount, when in ((plan.budget, "in all"), (plan.annual_budget, "in any one year"))
        if amount is not None
    ]
    if plan.risk_target is not None:
        target = f"{money(plan.risk_target, currency)} a year in {plan.target_year}"
        aim = f"The plan is the cheapest work that holds the risk to {target}"
        aim += f", spending at most {listed(limits)}." if limits else "."
    elif limits:
        aim = f"The plan is the work that removes the most risk over {years}, for at most {listed(limits)}."
    else:
        aim = f"No budget was set, so the plan is the work that removes more risk over {years} than it costs."
    if not plan.interventions:
        return (
            f"{aim} {'No work is needed for that.' if plan.risk_target is not None else 'No job qualifies.'}"
        )
    return f"{aim} It is about wear and replacement, and does not stand in for the actions above."


def _given_words(jobs: Sequence[PricedWork]) -> str:
    if not jobs:
        return "None of the planned work is on these assets in these years."
    return "This work was given as the plan. It was not chosen by gridvigil."


def _job_cells(job: PricedWork) -> tuple[Cell, ...]:
    return (
        job.asset,
        job.site,
        job.type and label(job.type),
        work_in_words(job.action, job.component),
        job.year,
        job.cost,
        _COST_BASES[job.cost_basis],
    )


def _appraised_cells(job: AppraisedWork) -> tuple[Cell, ...]:
    return *_job_cells(job), job.discounted_risk_removed, job.ratio, *range_cells(job.ratio_range, "ratio")


def _given(jobs: Sequence[PricedWork]) -> Table:
    rows = [_job_cells(job) for job in jobs]
    return Table(title="Jobs", sheet="Plan", page_rows=_JOBS_SHOWN, columns=_JOB_COLUMNS, rows=rows)


def _chosen(plan: PlanResult) -> Table:
    return Table(
        title="Jobs, by year and then best value first",
        sheet="Plan",
        page_rows=_JOBS_SHOWN,
        note=f"Risk removed is over {counted(plan.horizon_years, 'year')}, at its value today."
        + " A robust job keeps its place over the whole range of its asset's condition."
        * bool(plan.risk_basis),
        columns=[*_JOB_COLUMNS, *_BENEFIT_COLUMNS, Column("Robust")],
        rows=[(*_appraised_cells(job), _ROBUST[job.robust]) for job in plan.interventions],
    )


def _left_out(plan: PlanResult) -> Table:
    worked_on = {job.asset for job in plan.interventions}
    return Table(
        title="Work on other assets that is not funded, best value first",
        sheet="Not funded",
        page_rows=_LEFT_OUT_SHOWN,
        note="With no reason given, a job is not worth its cost, or is over the limits.",
        columns=[*_JOB_COLUMNS, *_BENEFIT_COLUMNS, Column("Reason", "prose")],
        rows=[(*_appraised_cells(job), job.not_funded) for job in plan.ranking if job.asset not in worked_on],
    )
