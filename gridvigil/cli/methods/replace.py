"""`gridvigil replace`"""

from gridvigil.cli.methods.site_reports import OnlySite, print_report
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, money_figure, print_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.streams.assets.site.assessment import FailureRateAhead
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
    if ahead := {item.asset: item.life_cycle.failure_rates_ahead for item in report.items if item.life_cycle}:
        print()
        columns = [
            f"In {each.years} years>" if each.years else "Today>" for each in next(iter(ahead.values()))
        ]
        rows = ([name, *map(_rates, rates)] for name, rates in ahead.items())
        print_table("Failures a year: here, and in a forecast", ["Asset", *columns], rows)
        print(
            "\nThis method needs a whole life, so it takes today's condition as an age on a life curve."
            "\nIt adds infant and random failures."
            "\nA forecast and site risk follow NARA's curve: flat while a unit is healthy, and then steeper."
        )


def _rates(ahead: FailureRateAhead) -> str:
    return f"{ahead.life_curve:.2%}, " + ("-" if ahead.nara is None else f"{ahead.nara:.2%}")


def _row(item: reports.ReplacementItem) -> list[object]:
    known = [item.asset, item.site, figure(item.eol, 1)]
    if (cost := item.life_cycle) is None:
        return [*known, None, None, f"needs {', '.join(item.missing)}", *[None] * 7]
    return [
        *known,
        figure(cost.age_years),
        figure(cost.effective_age_years),
        cost.advice,
        figure(cost.optimum_age_years),
        *map(money_figure, (cost.spend_limit, cost.eac, cost.new_eac)),
        money_figure(cost.failure_cost.with_spare.total),
        money_figure(cost.failure_cost.without_spare.total),
        "own" if cost.from_site else "assumed",
    ]
