"""`gridvigil handover`"""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from gridvigil.cli.options import AsJson, Site, grouped
from gridvigil.cli.output import print_table
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.cli.shift.audit import details_of
from gridvigil.cli.shift.outages import print_outages
from gridvigil.streams.store.alert_groups import AlertGroup
from gridvigil.studies.shift.handover import Handover, HandoverList


@grouped
def handover(
    service: ServiceOptions,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="Default: 12 hours ago.")] = None,
    site: Site = None,
    as_json: AsJson = False,
) -> None:
    """Say what is new, worse, resolved, shelved and due since a time.

    Example: gridvigil handover --since 2027-03-01T06:00
    """
    service.show(
        "/api/v1/handover",
        Handover,
        _print,
        as_json,
        since=since,
        site=site,
        limit=1_000_000 if as_json else 50,
    )


def _print(shift: Handover) -> None:
    print(f"Handover from {shift.since[:16]} to {shift.as_of[:16]} UTC.")
    if shift.recorded_from:
        print(f"Changes are on record only from {shift.recorded_from[:16]}.")
    for heading, part in (
        ("NEW", shift.new),
        ("WORSE", shift.worse),
        ("STILL UNANSWERED", shift.unanswered),
        ("SHELVED", shift.shelved),
    ):
        _print_part(heading, part, ["Asset", "Severity", "Owner", "What"], map(_alert_row, part.items))
    resolved = ((each.asset, each.time[:16], ", ".join(each.rules)) for each in shift.resolved.items)
    _print_part("RESOLVED", shift.resolved, ["Asset", "Time", "Rules"], resolved)
    due = ((each.asset, each.due, each.owner, each.what) for each in shift.due.items)
    _print_part("DUE", shift.due, ["Asset", "Due", "Owner", "What"], due)
    if shift.late:
        print(f"Assets with work that was due earlier: {shift.late:,}.")
    work = ((each.time[:16], each.by, each.change, each.asset, details_of(each)) for each in shift.work.items)
    _print_part("NOTES AND WORK", shift.work, ["Time", "By", "Change", "Asset", "Details"], work)
    print(f"\nOUTAGES ({shift.outages.total:,})")
    if shift.outages.items:
        print_outages(shift.outages.items)


def _alert_row(group: AlertGroup) -> Sequence[object]:
    first = group.alerts[0]
    shelve = first.shelved and f"Shelved by {first.shelved.by} until {(first.shelved.until or '')[:16]}."
    return (
        group.asset,
        first.severity,
        group.owner,
        " ".join(filter(None, [shelve or first.back_because, first.message])),
    )


def _print_part(
    heading: str, part: HandoverList[Any], columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    print(f"\n{heading} ({part.total:,})")
    if part.items:
        print_table(None, columns, rows)
    if part.total > len(part.items):
        print(f"{part.total - len(part.items):,} not shown: --json has them.")
