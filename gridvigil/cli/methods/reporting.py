"""What the commands that report on a fleet share."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.output import fail, print_json, printable
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.reports import Report

OnlySite = Annotated[str | None, typer.Option("--site", metavar="NAME", help="Only the assets at this site.")]


def answer(
    source: FilesOrService,
    report: Callable[[Fleet, str | None], Report],
    route: str,
    site: str | None,
    show: Callable[[Report], None] | None,
    subject: str,
) -> None:
    """With no `show`, prints JSON. `subject` is what the report lists."""

    def shown(result: Report) -> None:
        if show is None:
            print_json(result)
        if not result["items"]:
            fail(f"no {subject}" + (f" at the site {site}" if site else "") + " was found")
        if show:
            show(result)

    source.answer(lambda fleet: report(fleet, site), lambda client: client.get(route, site=site), shown)


def print_caveats(item: dict[str, Any]) -> None:
    for alert in item["alerts"]:
        print(printable(f"{alert['severity'].capitalize()} of {alert['time'][:10]}: {alert['message']}"))
    for label in ("missing", "assumed"):
        if item[label]:
            print(printable(f"{label.capitalize()}: {'; '.join(item[label])}"))
