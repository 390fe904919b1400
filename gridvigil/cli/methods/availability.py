"""`gridvigil availability`"""

from gridvigil.cli.methods.site_reports import OnlySite, print_caveats, print_report
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table, printable
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.streams.assets.hvdc.assessment import LinkAvailability
from gridvigil.studies import questions, reports

_SENSITIVITIES = {
    "converters_worst": "Converters fail most",
    "converters_best": "Converters fail least",
    "cable_repair_worst": "Slowest cable repairs",
    "maintenance_most": "Most maintenance",
    "maintenance_least": "Least maintenance",
}


@grouped
def availability(source: FilesOrService, site: OnlySite = None, as_json: AsJson = False) -> None:
    """Target and achieved availability of HVDC links.

    Example: gridvigil availability examples/hvdc-link.jsonl --as-of 2025-09-01
    """
    with ask(source, questions.AVAILABILITY, request_of(questions.SiteRequest, site=site)) as answer:
        print_report(answer, _print_text, as_json, "hvdc_link", site)


def _print_text(report: reports.AvailabilityReport) -> None:
    for item in report.items:
        link = item.availability
        target = "not known" if link.target_pct is None else f"{link.target_pct:.2f} %"
        print(printable(f"{item.asset}, as of {report.as_of[:10]}: target availability {target}\n"))
        if link.target_pct is not None:
            _print_target(link)
        if link.years:
            _print_years(link)
        print_caveats(item)
        print()


def _print_target(link: LinkAvailability) -> None:
    assert link.elements is not None and link.maintenance_hours is not None
    rows = [
        [
            each.name,
            figure(each.failures_per_year, 4),
            figure(each.repair_days, 2),
            f"{each.capacity_lost:.0%}",
            figure(each.unavailability_pct, 3),
        ]
        for each in link.elements
    ]
    rows.append(
        [
            "maintenance",
            None,
            figure(link.maintenance_hours / 24, 2),
            "100%",
            figure(link.maintenance_pct, 3),
        ]
    )
    print_table(None, ["Element", "Faults/yr>", "Days out>", "Capacity lost>", "Unavailable %>"], rows)
    print()
    cases = [[label, figure(getattr(link.sensitivities, name), 2)] for name, label in _SENSITIVITIES.items()]
    print_table(None, ["Sensitivity", "Available %>"], cases)
    print()


def _print_years(link: LinkAvailability) -> None:
    rows = [
        [
            year.start[:10],
            figure(year.availability_pct, 2),
            figure(year.forced_hours, 1),
            figure(year.planned_hours, 1),
            {True: "met", False: "missed", None: None}[year.met],
        ]
        for year in link.years
    ]
    print_table(None, ["Year from", "Achieved %>", "Forced hours>", "Planned hours>", "Target"], rows)
    if outlook := link.outlook:
        print(
            f"\nOutages take {outlook.committed_hours:,.0f} of this year's "
            f"{outlook.allowance_hours:,.0f} hours. It is heading for {outlook.projected_pct:.2f} %."
        )
