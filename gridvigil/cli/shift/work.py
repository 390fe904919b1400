"""`gridvigil work`"""

from typing import Annotated

import typer

from gridvigil.cli.assets import AssetArgument
from gridvigil.cli.options import AsJson, Site, grouped
from gridvigil.cli.output import figure, print_table, printable
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.cli.servers.service import OperatorOptions, PersonOptions
from gridvigil.streams.events.fields.commands import Outcome
from gridvigil.studies.questions import OUTCOMES, SiteRequest
from gridvigil.studies.shift.outcomes import OutcomeReport
from gridvigil.web.results import SentEvents

WorkOrder = Annotated[str | None, typer.Option(metavar="REFERENCE", help="The work order's reference.")]


@grouped
def assign(
    asset: AssetArgument,
    owner: Annotated[str, typer.Argument(metavar="OWNER", help="A person or a team. '' is nobody.")],
    person: PersonOptions,
    work_order: WorkOrder = None,
) -> None:
    """Give an asset's work an owner.

    Example: gridvigil work assign SGT1 "Ada Byrne" --work-order WO-1042
    """
    person.post("/api/v1/work/assign", SentEvents, asset=asset, owner=owner, work_order=work_order)
    print(printable(f"Assigned {asset} to {owner.strip() or 'nobody'}."))


@grouped
def note(
    asset: AssetArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    person: PersonOptions,
    work_order: WorkOrder = None,
) -> None:
    """Add a note to an asset.

    Example: gridvigil work note SGT1 "Sample sent to the lab"
    """
    person.post("/api/v1/work/note", SentEvents, asset=asset, text=text, work_order=work_order)
    print(printable(f"Added a note to {asset}."))


@grouped
def close(
    asset: AssetArgument,
    outcome: Annotated[Outcome, typer.Option(help="Whether the alert was right.")],
    person: PersonOptions,
    found: Annotated[str | None, typer.Option(metavar="TEXT", help="What was found.")] = None,
    rule: Annotated[str | None, typer.Option(metavar="NAME", help="Only the action with this rule.")] = None,
    subject: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only the action on this subject.")
    ] = None,
) -> None:
    """Close an asset's actions with what was found. They reopen if the fault gets worse, or goes on.

    Example: gridvigil work close SGT1 --outcome confirmed --found "Loose core earth, remade"
    """
    sent = person.post(
        "/api/v1/work/close", SentEvents, asset=asset, outcome=outcome, text=found, rule=rule, subject=subject
    )
    rules = dict.fromkeys(each["rule"] for each in sent.events if each["kind"] == "close")
    print(printable(f"Closed {', '.join(rules)} on {asset}."))


@grouped
def end_feed(
    asset: AssetArgument,
    feed: Annotated[str, typer.Argument(metavar="FEED", help="The subject of its feed_silent alert.")],
    operator: OperatorOptions,
) -> None:
    """Say that a monitor is gone for good. A new reading starts its feed again.

    Example: gridvigil work end-feed SGT1 dga --reason "monitor removed"
    """
    operator.post("/api/v1/work/end-feed", SentEvents, asset=asset, feed=feed)
    print(printable(f"Ended the {feed} feed of {asset}."))


@grouped
def outcomes(source: FilesOrService, site: Site = None, as_json: AsJson = False) -> None:
    """Say how often each rule was right, by what was found when its actions were closed.

    Example: gridvigil work outcomes examples/network.jsonl examples/work-done.jsonl
    """
    with ask(source, OUTCOMES, request_of(SiteRequest, site=site)) as answer:
        answer.print(_print_outcomes, as_json)


def _print_outcomes(report: OutcomeReport) -> None:
    rows = [
        (
            each.rule,
            each.closed,
            each.confirmed,
            each.no_fault,
            each.bad_data,
            each.inconclusive,
            figure(each.right_pct),
        )
        for each in report.items
    ]
    if rows:
        print_table(
            None,
            ["Rule", "Closed>", "Confirmed>", "No fault>", "Bad data>", "Inconclusive>", "Right, %>"],
            rows,
        )
    else:
        print("No action has been closed.")
