"""`gridvigil replace`"""

from typing import Any

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.methods.reporting import OnlySite, answer
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table
from gridvigil.studies import reports


@grouped
def replace(source: FilesOrService, site: OnlySite = None, as_json: AsJson = False) -> None:
    """Repair or replace: each transformer's optimum age and spend limit, at its present condition.

    Example: gridvigil replace examples/substation.jsonl --as-of 2025-07-01
    """
    answer(
        source, reports.replacements, "/api/v1/replacements", site, None if as_json else _show, "transformer"
    )


def _show(report: reports.Report) -> None:
    columns = [
        "Asset",
        "Site",
        "EoL>",
        "Age>",
        "Acts as>",
        "Advice",
        "Optimum age>",
        "Spend limit>",
        "EAC>",
        "EAC new>",
    ]
    columns += ["Failure, spare>", "Failure, no spare>", "Site load"]
    print_table(f"As of {report['as_of'][:10]}, in {report['currency']}", columns, map(_row, report["items"]))
    print(
        "\nA repair that costs more than the spend limit is not worth making."
        "\nEAC is the equivalent annual cost."
        "\nThe method's own costs are unpublished: set yours in the profile's [life_cycle.costs]."
    )


def _row(item: dict[str, Any]) -> list[Any]:
    known = [item["asset"], item["site"], figure(item["eol"], 1)]
    if (cost := item["life_cycle"]) is None:
        return [*known, None, None, f"needs {', '.join(item['missing'])}", *[None] * 7]
    return [
        *known,
        figure(cost["age_years"]),
        figure(cost["effective_age_years"]),
        cost["advice"],
        *(figure(cost[name]) for name in ("optimum_age_years", "spend_limit", "eac", "new_eac")),
        *(figure(cost["failure_cost"][case]["total"]) for case in ("with_spare", "without_spare")),
        "own" if cost["from_site"] else "assumed",
    ]
