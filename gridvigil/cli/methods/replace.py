"""`gridvigil replace`"""

from gridvigil.cli.methods.site_reports import OnlySite, print_report
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.studies import questions, reports


@grouped
def replace(source: FilesOrService, site: OnlySite = None, as_json: AsJson = False) -> None:
    """Repair or replace: each transformer's optimum age and spend limit, at its present condition.

    Example: gridvigil replace examples/substation.jsonl --as-of 2025-07-01
    """
    with ask(source, questions.REPLACEMENTS, request_of(questions.SiteRequest, site=site)) as answer:
        print_report(answer, _print_text, as_json, "transformer", site)


def _print_text(report: reports.ReplacementReport) -> None:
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
    print_table(f"As of {report.as_of[:10]}, in {report.currency}", columns, map(_row, report.items))
    print(
        "\nA repair that costs more than the spend limit is not worth making."
        "\nEAC is the equivalent annual cost."
        "\nThe method's own costs are unpublished: set yours in the profile's [life_cycle.costs]."
    )


def _row(item: reports.ReplacementItem) -> list[object]:
    known = [item.asset, item.site, figure(item.eol, 1)]
    if (cost := item.life_cycle) is None:
        return [*known, None, None, f"needs {', '.join(item.missing)}", *[None] * 7]
    return [
        *known,
        figure(cost.age_years),
        figure(cost.effective_age_years),
        cost.advice,
        *map(figure, (cost.optimum_age_years, cost.spend_limit, cost.eac, cost.new_eac)),
        figure(cost.failure_cost.with_spare.total),
        figure(cost.failure_cost.without_spare.total),
        "own" if cost.from_site else "assumed",
    ]
