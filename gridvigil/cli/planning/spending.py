"""`gridvigil spending`"""

from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, money_figure, note_each, print_table
from gridvigil.cli.planning.options import ScopeOptions
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.wording import money
from gridvigil.studies import questions
from gridvigil.studies.planning.past_work.spending import SpendingRequest, SpendingResult


@grouped
def spending(
    source: FilesOrService,
    scope: ScopeOptions,
    since: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The first day. Default: all recorded work.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The last day. Default: the as-of day.")
    ] = None,
    years: Annotated[
        int | None, typer.Option(help="How many years of benefit to count. Default: the profile's 20.")
    ] = None,
    limit: Annotated[int, typer.Option(help="How many to list. The totals are of all.")] = 100,
    as_json: AsJson = False,
) -> None:
    """Show the risk that each recorded intervention removed, against its cost.

    Example: gridvigil spending examples/network.jsonl examples/work-done.jsonl --as-of 2026-01-01
    """
    request = request_of(SpendingRequest, since=since, until=until, years=years, limit=limit, **vars(scope))
    with ask(source, questions.SPENDING, request) as answer:
        answer.print(_print_spending, as_json)
        note_each(answer.result.notes)


def _print_spending(result: SpendingResult) -> None:
    period = f"from {result.since} to {result.until}" if result.since else f"up to {result.until}"
    if not result.total:
        print(f"No intervention is recorded {period}.")
        return
    columns = ["Date", "Asset", "Work", "Cost>", "Risk/yr without>", "With>", "Benefit>", "Ratio>", "Note"]
    rows = (
        (
            each.time[:10],
            each.asset,
            " of ".join(filter(None, ((each.action or "work").replace("_", " "), each.component))),
            *map(money_figure, (each.cost, each.risk_without, each.risk_with, each.discounted_risk_removed)),
            figure(each.ratio, 2),
            each.note or "",
        )
        for each in result.items
    )
    print_table(f"Work done {period}, in {result.currency}", columns, rows)
    if more := result.total - len(result.items):
        print(f"... and {more:,} more, which --limit gives.")
    over = f"{result.horizon_years} years at {result.discount_rate:.1%}"
    print(
        f"\nThe work removed {money(result.risk_removed)} of risk a year. Its benefit, the risk removed over "
        f"{over}, is {money(result.discounted_risk_removed)}."
    )
    if result.cost is not None:
        ratio = "" if result.ratio is None else f" Where both are known, their ratio is {result.ratio:,.2f}."
        print(f"Its known cost is {money(result.cost)}.{ratio}")
