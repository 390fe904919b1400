"""`gridvigil assets`"""

import sys
from typing import Annotated

import typer

from gridvigil.cli.import_preview import event_label, shown_value
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, print_json, print_table, printable
from gridvigil.cli.servers.service import OperatorOptions, ServiceOptions
from gridvigil.ingest.identity.results import DeletedAsset, MoveResult, TwinsList

AssetArgument = Annotated[str, typer.Argument(metavar="ASSET")]
KeepAlias = Annotated[
    bool,
    typer.Option(
        "--alias/--no-alias", help="Keep the old id as an alias, so that files that use it still join."
    ),
]


@grouped
def twins(service: ServiceOptions, as_json: AsJson = False) -> None:
    """List the pairs of assets that are likely one.

    Example: gridvigil assets twins --url http://127.0.0.1:8470
    """
    listing = service.get("/api/v1/twins", TwinsList, limit=1_000_000)
    if as_json:
        print_json(listing)
    elif listing.items:
        rows = ((each.asset, each.other, each.why) for each in listing.items)
        print_table(None, ["Asset", "Likely twin", "Why"], rows)
    else:
        print("No likely twins.")


@grouped
def merge(
    asset: AssetArgument,
    into: Annotated[str, typer.Argument(metavar="INTO", help="The asset that stays. Its values win.")],
    operator: OperatorOptions,
    alias: KeepAlias = True,
    as_json: AsJson = False,
) -> None:
    """Move an asset's history into another asset.

    Example: gridvigil assets merge SGT07 SGT7 --reason "one unit, spelt two ways"
    """
    moved = operator.post("/api/v1/register/merge", MoveResult, asset=asset, into=into, keep_alias=alias)
    _show(moved, "Merged", "into", as_json)


@grouped
def rename(
    asset: AssetArgument,
    to: Annotated[str, typer.Argument(metavar="NEW_ID")],
    operator: OperatorOptions,
    alias: KeepAlias = True,
    as_json: AsJson = False,
) -> None:
    """Give an asset another id, with its history.

    Example: gridvigil assets rename SGT8 ARDMORE-SGT8
    """
    moved = operator.post("/api/v1/register/rename", MoveResult, asset=asset, into=to, keep_alias=alias)
    _show(moved, "Renamed", "to", as_json)


@grouped
def delete(
    asset: AssetArgument,
    operator: OperatorOptions,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete an asset with its history. One that has left service should be retired instead.

    Example: gridvigil assets delete TEST-1 --reason "made by mistake" --yes
    """
    if (
        not yes
        and sys.stdin.isatty()
        and not typer.confirm(printable(f"Delete {asset!r} and all its history?"))
    ):
        fail("nothing was deleted")
    operator.post("/api/v1/register/delete", DeletedAsset, asset=asset)
    print(printable(f"Deleted {asset!r}."))


def _show(moved: MoveResult, verb: str, preposition: str, as_json: bool) -> None:
    if as_json:
        print_json(moved)
        return
    print(printable(f"{verb} {moved.asset!r} {preposition} {moved.into!r}, with {moved.events:,} events."))
    rows = [
        (
            event_label(each.kind, each.component, each.time),
            name,
            shown_value(kept),
            shown_value(dropped),
        )
        for each in moved.differences
        for name, (kept, dropped) in each.values.items()
    ]
    if rows:
        print_table("Where the two differed", ["Event", "Field", "Kept", "Dropped"], rows)
