"""`gridvigil imports`"""

from typing import Annotated
from urllib.parse import quote

import typer

from gridvigil.cli.import_preview import counted
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import print_json, print_table, printable
from gridvigil.cli.servers.service import OperatorOptions, ServiceOptions
from gridvigil.ingest.imports.causes import describe_cause
from gridvigil.ingest.imports.results import ImportList, UndoResult


@grouped
def list_imports(service: ServiceOptions, as_json: AsJson = False) -> None:
    """List the imports, newest first, with the rows that they refused.

    Example: gridvigil imports list --url http://127.0.0.1:8470
    """
    listing = service.get("/api/v1/imports", ImportList, limit=1000)
    if as_json:
        print_json(listing)
        return
    if not listing.items:
        print("No imports.")
        return
    rows = (
        (
            each.id,
            each.time[:16],
            each.by,
            ", ".join(each.files),
            f"{each.events:,}",
            f"{each.rejected_total:,}",
            f"undone by {each.undone.by}" if each.undone else counted(each.counts or {}) or None,
        )
        for each in listing.items
    )
    print_table(None, ["Id", "Time", "By", "Files", "Events>", "Rejected>", "Outcome"], rows)
    for each in listing.items:
        if each.causes and not each.undone:
            print(printable(f"\nRejected in {each.id}:"))
            for cause in each.causes:
                print(printable(f"  {describe_cause(cause)}"))


@grouped
def undo(
    import_id: Annotated[str, typer.Argument(metavar="ID", help="From `gridvigil imports list`.")],
    operator: OperatorOptions,
) -> None:
    """Leave every asset as though an import had never been sent.

    Example: gridvigil imports undo 3f9a1c07be52 --reason "filed under the wrong asset"
    """
    done = operator.post(f"/api/v1/imports/{quote(import_id, safe='')}/undo", UndoResult)
    print(printable(f"Undid import {import_id} in {done.assets:,} asset{'s' * (done.assets != 1)}."))
