"""`gridvigil forecast`"""

from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, money_figure, note_each, print_table
from gridvigil.cli.planning.options import NOTATION_OPTIONS, Ranges, ScopeOptions, print_basis, read_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.money import RISK_PARTS
from gridvigil.models.wording import money
from gridvigil.studies import questions
from gridvigil.studies.planning.forecast import ForecastResult
from gridvigil.studies.planning.requests import ForecastRequest
from gridvigil.studies.planning.table_files import read_work

_RISK_KINDS = (*RISK_PARTS, "total")
_GROUPS_SHOWN = 20


@grouped
def forecast(
    source: FilesOrService,
    scope: ScopeOptions,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Planned work: asset, action, year, cost.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="How far ahead. Default: the profile's 40.")] = None,
    by: Annotated[
        str, typer.Option(metavar="type|site|circuit", help="How to break the risk down.")
    ] = "type",
    ranges: Ranges = None,
    as_json: AsJson = False,
) -> None:
    """Forecast the network's risk year by year, with and without a plan.

    Example: gridvigil forecast examples/network.jsonl --plan examples/plan.csv --as-of 2026-01-01
    """
    works = read_table(read_work, plan, source) if plan else None
    request = request_of(ForecastRequest, years=years, by=by, plan=works, ranges=ranges, **vars(scope))
    with ask(source, questions.FORECAST, request, NOTATION_OPTIONS if plan else ()) as answer:
        answer.print(_print_forecast, as_json)
        note_each(answer.result.notes)


def _print_forecast(result: ForecastResult) -> None:
    planned, currency = result.with_plan, result.currency
    columns = ["Year", *(f"{kind.title()}>" for kind in _RISK_KINDS), "Failures>", "At end of life>"]
    rows: list[list[object]] = [
        [
            year.year,
            *(money(getattr(year.risk, kind)) for kind in _RISK_KINDS),
            figure(year.failures, 2),
            year.assets_at_end_of_life,
        ]
        for year in result.years
    ]
    if any(money(year.lead_asset_risk.total) != money(year.risk.total) for year in result.years):
        columns.insert(len(_RISK_KINDS) + 1, "NARA's assets>")
        for row, year in zip(rows, result.years, strict=True):
            row.insert(len(_RISK_KINDS) + 1, money(year.lead_asset_risk.total))
    if result.years[0].risk_range:
        columns.insert(len(_RISK_KINDS) + 1, "Its range>")
        for row, year in zip(rows, result.years, strict=True):
            row.insert(len(_RISK_KINDS) + 1, " to ".join(map(money, year.risk_range or ())))
    if planned:
        columns += ["Total with plan>", "At end of life>", "Spend>"]
        for row, then in zip(rows, planned.years, strict=True):
            row += [
                money(then.risk.total),
                then.assets_at_end_of_life,
                money_figure(then.cost or None),
            ]
    print_table(f"Risk in {currency} a year, from {result.as_of[:10]}", columns, rows)
    print()
    _print_groups(result)
    over = f"{result.horizon_years} years at {result.discount_rate:.1%}"
    print(f"\nDiscounted risk over {over}: {money(result.discounted_risk)}.")
    if planned:
        removed, cost = money(planned.discounted_risk_removed), money(planned.discounted_cost)
        print(f"The plan removes {removed} of it, for a discounted cost of {cost}.")
    print_basis(result.risk_basis)


def _print_groups(result: ForecastResult) -> None:
    groups, planned, last = result.groups, result.with_plan, result.years[-1].year
    columns = [result.by.title(), f"{result.years[0].year}>", f"{last}>"]
    rows = [[g.name, money(g.risk[0]), money(g.risk[-1])] for g in groups[:_GROUPS_SHOWN]]
    if planned:
        columns.append(f"{last} with plan>")
        after = {group.name: group.risk[-1] for group in planned.groups}
        rows = [[*row, money(after[row[0]])] for row in rows]
    print_table(None, columns, rows)
    if len(groups) > _GROUPS_SHOWN:
        print(f"... and {len(groups) - _GROUPS_SHOWN:,} more, which --json gives.")
