"""`gridvigil plan`"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, figure, money_figure, note_each, print_table
from gridvigil.cli.planning.options import (
    NOTATION_OPTIONS,
    Ranges,
    ScopeOptions,
    named_work,
    print_basis,
    read_table,
)
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.wording import money
from gridvigil.studies import questions
from gridvigil.studies.planning.plan import AppraisedWork, PlanResult
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.planning.table_files import read_work, write_work
from gridvigil.studies.request import QuestionError

_OBJECTIVES = {
    "most_risk_removed": "the most risk removed within the budget",
    "least_cost": "the least cost that meets the risk target",
    "most_net_benefit": "the work that pays for itself",
}


@dataclass(frozen=True)
class PlanOptions:
    budget: Annotated[float | None, typer.Option(help="The most to spend in all.")] = None
    annual_budget: Annotated[float | None, typer.Option(help="The most to spend in one year.")] = None
    risk_target: Annotated[float | None, typer.Option(help="The most risk a year, in the target year.")] = (
        None
    )
    target_year: Annotated[int | None, typer.Option(help="Default: the end of the horizon.")] = None
    over_years: Annotated[int, typer.Option(help="Spread the work over this many years.")] = 1
    least_ratio: Annotated[float, typer.Option(help="Leave out work that removes less per unit of cost.")] = 0
    fund_idle: Annotated[
        bool, typer.Option("--fund-idle", help="Also choose work on spares and units long out of service.")
    ] = False
    fund_assumed: Annotated[
        bool, typer.Option("--fund-assumed", help="Also count on tap changers that were only assumed.")
    ] = False
    ranges: Ranges = None
    years: Annotated[int | None, typer.Option(help="The horizon. Default: the profile's 20.")] = None
    limit: Annotated[int, typer.Option(help="How many to rank.")] = 20
    solver_seconds: Annotated[float, typer.Option(help="Then the best plan so far is taken.")] = 20


@grouped
def plan(
    source: FilesOrService,
    scope: ScopeOptions,
    options: PlanOptions,
    candidates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The work to choose from, in place of the profile's.")
    ] = None,
    include: Annotated[
        list[str] | None,
        typer.Option(
            metavar="JOB", help="Work to do in any case: ASSET:ACTION[:COMPONENT][@YEAR], or a file."
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="JOB", help="Work never to choose, given as for --include.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the chosen work as CSV, for forecast --plan.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank interventions, and pick the best set for a budget or a risk target.

    Example: gridvigil plan examples/network.jsonl --budget 3000000 --as-of 2026-01-01
    """
    works = read_table(read_work, candidates, source) if candidates else None
    request = request_of(
        PlanRequest,
        candidates=works,
        include=named_work(include, "--include", source),
        exclude=named_work(exclude, "--exclude", source),
        **vars(scope),
        **vars(options),
    )
    reads_tables = candidates or include or exclude
    with ask(source, questions.PLAN, request, NOTATION_OPTIONS if reads_tables else ()) as answer:
        answer.print(_print_plan, as_json)
        note_each(answer.result.notes)
        if out:
            try:
                write_work(out, answer.result.interventions)
            except QuestionError as error:
                fail(str(error))


def _print_plan(result: PlanResult) -> None:
    over = f"{result.horizon_years} years at {result.discount_rate:.1%}"
    if result.ranking:
        _print_work(
            f"Ranked by risk removed per unit of cost, in {result.currency} over {over}", result.ranking
        )
    if result.interventions:
        _print_work(f"The plan: {_OBJECTIVES[result.objective]}", result.interventions)
    else:
        print(f"The plan is empty. It sought {_OBJECTIVES[result.objective]}.")
    in_target_year = result.risk_in_target_year
    print(
        f"Cost {money(result.cost)}. Removes {money(result.discounted_risk_removed)} "
        f"of a discounted risk of {money(result.discounted_risk)}.\n"
        f"Risk in {result.target_year}: {money(in_target_year.with_plan)} a year, "
        f"against {money(in_target_year.without_plan)} with no work."
    )
    if result.gap:
        print(f"The best possible plan is at most {max(result.gap, 1e-5):.3%} better.")
    print_basis(result.risk_basis)


def _print_work(title: str, works: Sequence[AppraisedWork]) -> None:
    columns = ["Asset", "Site", "EoL>", "Work", "Year", "Cost>", "Risk removed>", "Ratio>"]
    unfunded, ranged = any(work.not_funded for work in works), any(work.ratio_range for work in works)
    marked = any(work.robust is not None for work in works)
    rows = (
        [
            work.asset,
            work.site,
            figure(work.eol, 1),
            work.action + (f" of {work.component}" if work.component else ""),
            work.year,
            money_figure(work.cost),
            money(work.discounted_risk_removed),
            figure(work.ratio, 2),
            *[work.ratio_range and " to ".join(f"{end:,.2f}" for end in work.ratio_range)] * ranged,
            *[{True: "yes", False: "NO", None: None}[work.robust]] * marked,
            *[work.not_funded] * unfunded,
        ]
        for work in works
    )
    print_table(
        title, columns + ["Its range>"] * ranged + ["Robust"] * marked + ["Not funded"] * unfunded, rows
    )
    print()
