"""`gridvigil history`"""

from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, figure, money_figure, note, print_table
from gridvigil.cli.questions import FileOptions, FilesOrService, ask, request_of
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.studies.past.network import RiskHistory
from gridvigil.studies.past.scores import ScoreHistory
from gridvigil.studies.questions import RISK_HISTORY, SCORE_HISTORY, AssetRequest, RiskHistoryRequest


@grouped
def history(
    file_options: FileOptions,
    service: ServiceOptions,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ASSET] [FILE]...", help="An asset's id, then files of events or --url."),
    ] = None,
    network: Annotated[
        bool, typer.Option("--network", help="The network's risk by month, with no ASSET.")
    ] = False,
    site: Annotated[str | None, typer.Option(metavar="NAME", help="This site's risk by month.")] = None,
    months: Annotated[int | None, typer.Option(help="For the network or a site. Default: all.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show when an asset's scores changed and why, or the risk of the network or a site by month.

    Example: gridvigil history SGT1 examples/fleet.jsonl --as-of 2026-01-01
    """
    names = names or []
    if network or not names or (site and Path(names[0]).is_file()):
        source = FilesOrService(file_options, service, list(map(Path, names)))
        with ask(source, RISK_HISTORY, request_of(RiskHistoryRequest, site=site, months=months)) as by_month:
            by_month.print(_print_risk, as_json)
        return
    if not (names[1:] or service.url):
        fail("give an asset's id or --network, and then files of events or --url for a running service")
    if site or months:
        note("--site and --months are not used: they are for the risk by month, with no ASSET.")
    source = FilesOrService(file_options, service, list(map(Path, names[1:])))
    with ask(source, SCORE_HISTORY, AssetRequest(asset=names[0])) as changes:
        changes.print(_print_scores, as_json)


def _print_scores(history: ScoreHistory) -> None:
    rows = (
        (
            each.time[:10],
            figure(each.eol, 2),
            each.health_index,
            figure(each.pof.total if each.pof else None, 4),
            money_figure(each.risk.total if each.risk else None),
            each.urgency,
            each.why,
        )
        for each in history.items
    )
    columns = ["Date", "EoL>", "Index>", "PoF/yr>", f"Risk {history.currency}/yr>", "Urgency", "Why"]
    print_table(f"{history.asset}, oldest first", columns, rows)


def _print_risk(history: RiskHistory) -> None:
    rows = (
        (
            each.time[:10],
            money_figure(each.risk.total if each.risk else None),
            money_figure(each.change),
            each.why,
        )
        for each in history.items
    )
    columns = ["Date", f"Risk {history.currency}/yr>", "Change>", "What moved it"]
    print_table(f"{history.site or 'The network'}, oldest first", columns, rows)
