"""`gridvigil forecast`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table
from gridvigil.cli.planning.asking import Scope, ask, read, request_of
from gridvigil.studies.planning.forecast import forecast as study
from gridvigil.studies.planning.requests import ForecastRequest
from gridvigil.studies.planning.sheets import read_work

_KINDS = ("system", "safety", "environment", "financial", "total")
_GROUPS_SHOWN = 20


@grouped
def forecast(
    source: FilesOrService,
    scope: Scope,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Planned work: asset, action, year, cost.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="How far ahead. Default: the profile's 40.")] = None,
    by: Annotated[
        str, typer.Option(metavar="type|site|circuit", help="How to break the risk down.")
    ] = "type",
    as_json: AsJson = False,
) -> None:
    """Forecast the network's risk year by year, with and without a plan.

    Example: gridvigil forecast examples/network.jsonl --plan examples/plan.csv --as-of 2026-01-01
    """
    works = read(read_work, plan, source) if plan else None
    request = request_of(ForecastRequest, years=years, by=by, plan=works, **vars(scope))
    ask(source, "forecast", study, request, None if as_json else _show)


def _show(result: dict[str, Any]) -> None:
    planned, currency = result["with_plan"], result["currency"]
    columns = ["Year", *(f"{kind.title()}>" for kind in _KINDS), "Failures>", "At end of life>"]
    rows = [
        [
            year["year"],
            *(figure(year["risk"][kind]) for kind in _KINDS),
            figure(year["failures"], 2),
            year["assets_at_end_of_life"],
        ]
        for year in result["years"]
    ]
    if planned:
        columns += ["Total with plan>", "At end of life>", "Spend>"]
        for row, year in zip(rows, planned["years"], strict=True):
            row += [
                figure(year["risk"]["total"]),
                year["assets_at_end_of_life"],
                figure(year["cost"] or None),
            ]
    print_table(f"Risk in {currency} a year, from {result['as_of'][:10]}", columns, rows)
    print()
    _show_groups(result)
    over = f"{result['horizon_years']} years at {result['discount_rate']:.1%}"
    print(f"\nDiscounted risk over {over}: {figure(result['discounted_risk'])}.")
    if planned:
        removed, cost = figure(planned["discounted_risk_removed"]), figure(planned["discounted_cost"])
        print(f"The plan removes {removed} of it, for a discounted cost of {cost}.")


def _show_groups(result: dict[str, Any]) -> None:
    groups, planned, last = result["groups"], result["with_plan"], result["years"][-1]["year"]
    columns = [result["by"].title(), f"{result['years'][0]['year']}>", f"{last}>"]
    rows = [[g["name"], figure(g["risk"][0]), figure(g["risk"][-1])] for g in groups[:_GROUPS_SHOWN]]
    if planned:
        columns.append(f"{last} with plan>")
        after = {group["name"]: group["risk"][-1] for group in planned["groups"]}
        rows = [[*row, figure(after[row[0]])] for row in rows]
    print_table(None, columns, rows)
    if len(groups) > _GROUPS_SHOWN:
        print(f"... and {len(groups) - _GROUPS_SHOWN:,} more, which --json gives.")
