"""`gridvigil outages`"""

from collections.abc import Sequence
from typing import Annotated

import typer

from gridvigil.cli.assets import AssetArgument
from gridvigil.cli.options import AsJson, Site, grouped
from gridvigil.cli.output import print_table, printable
from gridvigil.cli.servers.service import PersonOptions, ServiceOptions
from gridvigil.studies.shift.outages import ListedOutage
from gridvigil.web.results import Listing, SentEvents


@grouped
def add(
    assets: Annotated[list[str], typer.Argument(metavar="ASSET...")],
    until: Annotated[str, typer.Option(metavar="TIME", help="When it ends.")],
    reason: Annotated[str, typer.Option(help="What the work is.")],
    person: PersonOptions,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="When it starts. Default: now.")
    ] = None,
    component: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this part, such as an enclosure.")
    ] = None,
) -> None:
    """Plan an outage. Its silent feeds and the effects of its work then wake nobody.

    Example: gridvigil outages add SGT1 --from 2027-03-01T07:00 --until 2027-03-01T19:00 --reason "oil work"
    """
    sent = person.post(
        "/api/v1/outages",
        SentEvents,
        assets=assets,
        time=start,
        until=until,
        reason=reason,
        component=component,
    )
    for event in sent.events:
        print(
            printable(f"Planned an outage of {event['asset']} from {event['time']} until {event['until']}.")
        )


@grouped
def end(
    asset: AssetArgument,
    person: PersonOptions,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Its start. Default: the one under way.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Its new end. Default: now.")] = None,
) -> None:
    """End an outage now, or move its end. One that has not begun is cancelled.

    Example: gridvigil outages end SGT1
    """
    for event in person.post("/api/v1/outages/end", SentEvents, asset=asset, time=start, until=until).events:
        what = f"ends at {event['until'][:19]}" if "until" in event else "is cancelled"
        print(printable(f"The outage of {asset} from {event['time']} {what}."))


@grouped
def list_outages(service: ServiceOptions, site: Site = None, as_json: AsJson = False) -> None:
    """List the outages that are under way or ahead.

    Example: gridvigil outages list
    """
    service.show(
        "/api/v1/outages",
        Listing[ListedOutage],
        lambda each: print_outages(each.items),
        as_json,
        site=site,
        limit=1_000_000,
    )


def print_outages(outages: Sequence[ListedOutage]) -> None:
    rows = [
        (each.asset, each.component, each.site, each.time[:16], each.until[:16], each.by, each.reason)
        for each in outages
    ]
    if rows:
        print_table(None, ["Asset", "Part", "Site", "From", "Until", "By", "Reason"], rows)
    else:
        print("No outage is planned.")
