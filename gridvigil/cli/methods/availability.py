"""`gridvigil availability`"""

from typing import Any

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.methods.reporting import OnlySite, answer, print_caveats
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table, printable
from gridvigil.studies import reports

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
    answer(
        source, reports.availability, "/api/v1/availability", site, None if as_json else _show, "hvdc_link"
    )


def _show(report: reports.Report) -> None:
    for item in report["items"]:
        link = item["availability"]
        target = "not known" if link["target_pct"] is None else f"{link['target_pct']:.2f} %"
        print(printable(f"{item['asset']}, as of {report['as_of'][:10]}: target availability {target}\n"))
        if link["target_pct"] is not None:
            _show_target(link)
        if link["years"]:
            _show_years(link)
        print_caveats(item)
        print()


def _show_target(link: dict[str, Any]) -> None:
    rows = [
        [
            each["name"],
            figure(each["failures_per_year"], 4),
            figure(each["repair_days"], 2),
            f"{each['capacity_lost']:.0%}",
            figure(each["unavailability_pct"], 3),
        ]
        for each in link["elements"]
    ]
    rows.append(
        [
            "maintenance",
            None,
            figure(link["maintenance_hours"] / 24, 2),
            "100%",
            figure(link["maintenance_pct"], 3),
        ]
    )
    print_table(None, ["Element", "Faults/yr>", "Days out>", "Capacity lost>", "Unavailable %>"], rows)
    print()
    cases = [[label, figure(link["sensitivities"][name], 2)] for name, label in _SENSITIVITIES.items()]
    print_table(None, ["Sensitivity", "Available %>"], cases)
    print()


def _show_years(link: dict[str, Any]) -> None:
    rows = [
        [
            year["from"][:10],
            figure(year["availability_pct"], 2),
            figure(year["forced_hours"], 1),
            figure(year["planned_hours"], 1),
            {True: "met", False: "missed", None: None}[year["met"]],
        ]
        for year in link["years"]
    ]
    print_table(None, ["Year from", "Achieved %>", "Forced hours>", "Planned hours>", "Target"], rows)
    if ahead := link["outlook"]:
        print(
            f"\nOutages take {ahead['committed_hours']:,.0f} of this year's "
            f"{ahead['allowance_hours']:,.0f} hours. It is heading for {ahead['projected_pct']:.2f} %."
        )
