"""`gridvigil assess`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import SOME_REJECTED, fail, figure, print_table, printable
from gridvigil.cli.questions import FileOptions
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.studies.assess import assessments_of, firing_alerts, overview_of


@grouped
def assess(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of events or measurements.")],
    file_options: FileOptions,
    as_json: AsJson = False,
) -> None:
    """Assess the assets in some files, with no service running.

    Example: gridvigil assess examples/fleet.jsonl --as-of 2026-01-01
    """
    fleet = file_options.load_fleet(files)
    if as_json:
        _print_json(fleet)
    elif fleet.taken:
        _print_fleet(fleet)
    if not fleet.taken:
        fail("no usable event")
    if fleet.rejected:
        raise typer.Exit(SOME_REJECTED)


def _print_json(fleet: InMemoryFleet) -> None:
    # Write one asset at a time, as a national fleet's assessments would not fit in memory together.
    write = sys.stdout.buffer.write
    write(b'{"assets": {')
    for number, (name, assessment) in enumerate(assessments_of(fleet)):
        write((b",\n" if number else b"\n") + to_json(name) + b": " + to_json(assessment))
    write(b"\n},\n" + to_json(overview_of(fleet))[1:] + b"\n")


def _print_fleet(fleet: InMemoryFleet) -> None:
    risk = f"Risk {fleet.profile.money.currency}/yr>"
    columns = [
        "Asset",
        "Type",
        "Site",
        "Urgency",
        "EoL>",
        "Health>",
        "Years left>",
        "PoF/yr>",
        risk,
        "Missing",
    ]
    print_table(f"As of {iso(fleet.as_of_s)[:10]}, worst first", columns, map(_row, fleet.assets()))
    if firing := firing_alerts(fleet):
        print(f"\n{len(firing)} firing:")
    for alert in firing:
        print(printable(f"  {alert.severity:<8}  raised {alert.since[:10]}  {alert.message}"))


def _row(asset: Asset) -> list[object]:
    summary = asset.state.summary
    assert summary
    figures, missing = summary.figures, asset.evaluate(asset.state.as_of_s).missing
    health = figures.health_index or figures.health_category
    return [
        summary.asset,
        summary.type,
        summary.site,
        summary.urgency if summary.in_service else f"{summary.urgency}, out of service",
        figure(figures.eol, 2),
        health and f"{health} of 5",
        figure(figures.years_to_end_of_life, 1),
        figure(figures.pof, 4),
        figure(figures.risk.total if figures.risk else None),
        ", ".join(missing[:2]) + (f" and {len(missing) - 2} more" if len(missing) > 2 else "") or None,
    ]
