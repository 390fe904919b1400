"""`gridvigil audit`"""

from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, print_table
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.streams.events.audit import AuditEntry
from gridvigil.system.atomic_write import atomic_write
from gridvigil.web.results import Listing


@grouped
def audit(
    service: ServiceOptions,
    who: Annotated[str | None, typer.Option(metavar="NAME", help="Only this person's.")] = None,
    asset: Annotated[str | None, typer.Option(metavar="NAME", help="Only this asset's.")] = None,
    change: Annotated[
        str | None, typer.Option(metavar="KIND", help="Only this kind, such as shelve.")
    ] = None,
    search: Annotated[str | None, typer.Option(metavar="TEXT", help="Anywhere in an entry.")] = None,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="Only from this time.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Only up to this time.")] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save them all as .csv or .xlsx.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the changes that people have made, newest first.

    Example: gridvigil audit --asset SGT1 --since 2027-03-01
    """
    query = {"by": who, "asset": asset, "change": change, "search": search, "since": since, "until": until}
    if output is None:
        service.show(
            "/api/v1/audit",
            Listing[AuditEntry],
            _print,
            as_json,
            limit=1_000_000 if as_json else 100,
            **query,
        )
        return
    if (suffix := output.suffix.lower()) not in (".csv", ".xlsx"):
        fail("--output: must end in .csv or .xlsx")
    content = service.ask(lambda client: client.get(f"/api/v1/audit{suffix}", **query))
    try:
        with atomic_write(output) as file:
            file.write(content)
    except OSError as error:
        fail(f"{output}: {error.strerror}")


def details_of(entry: AuditEntry) -> str:
    stated = (
        f"{name}: {', '.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in entry.details.items()
        if name != "alert"
    )
    return "; ".join(filter(None, [entry.reason, *stated]))


def _print(trail: Listing[AuditEntry]) -> None:
    rows = [
        (
            each.time[:19],
            each.by + ("" if each.signed_in else " (not checked)"),
            each.change,
            each.asset,
            details_of(each),
        )
        for each in trail.items
    ]
    if not rows:
        print("No entry matches.")
        return
    print_table(None, ["Time", "By", "Change", "Asset", "Details"], rows)
    if trail.total > len(rows):
        print(f"{trail.total - len(rows):,} earlier ones not shown: --output saves them all.")
