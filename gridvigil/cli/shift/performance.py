"""`gridvigil alerts performance`"""

from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import figure, print_table
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.models.wording import number
from gridvigil.streams.alerts.performance import AlarmPerformance, MeasureName
from gridvigil.streams.alerts.words import duration


@grouped
def performance(
    service: ServiceOptions,
    days: Annotated[float, typer.Option(metavar="N", help="How far back to look.")] = 30,
    as_json: AsJson = False,
) -> None:
    """Measure the alarms against ISA-18.2: rate, floods, standing, chattering, and time to acknowledge.

    Example: gridvigil alerts performance --days 30
    """
    service.show("/api/v1/alarm-performance", AlarmPerformance, _print, as_json, days=days)


def _print(found: AlarmPerformance) -> None:
    names: dict[MeasureName, str] = {
        "rate": f"Mean alarms in {found.period_minutes:g} minutes",
        "peak": f"Most alarms in {found.period_minutes:g} minutes",
        "time_in_flood_pct": "Time in flood, %",
        "standing": "Assets with a standing alert",
        "chattering": "Chattering alerts",
        "worst_ten_pct": "Alarms from the worst ten, %",
    }
    print(f"Alarms from {found.since[:16]} to {found.as_of[:16]} UTC: {found.alarms:,}.")
    if not found.long_enough:
        print("That is too short a time for the targets to mean much.")
    verdicts = {True: "met", False: "MISSED", None: None}
    measures = (
        (
            names[name],
            None if each.value is None else number(each.value),
            number(each.target),
            verdicts[each.met],
        )
        for name, each in found.measures.items()
    )
    print_table(None, ["Measure", "Value>", "At most>", "Target"], measures)
    severities = (
        (
            each.severity,
            each.notifications,
            figure(each.share_pct),
            each.answered,
            *(
                None if wait_s is None else duration(wait_s)
                for wait_s in (each.median_seconds, each.p90_seconds)
            ),
        )
        for each in found.by_severity
    )
    print_table(
        "\nTime to acknowledge",
        ["Severity", "Notifications>", "%>", "Answered>", "Median", "9 in 10"],
        severities,
    )
    for title, alerts in (("The worst ten", found.worst), ("Chattering", found.chattering)):
        if alerts:
            rows = ((each.asset, each.rule, each.subject, each.times) for each in alerts)
            print_table(f"\n{title}", ["Asset", "Rule", "Subject", "Times>"], rows)
