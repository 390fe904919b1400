"""`gridvigil actions`"""

import shutil
import sys
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, Owner, Site, grouped
from gridvigil.cli.output import print_table, printable
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.streams.processing.selection import ActionUrgency
from gridvigil.studies.actions import ActionItem, ActionList, OverdueList
from gridvigil.studies.questions import ACTIONS, ActionsRequest
from gridvigil.studies.request import MAX_PAGE_ITEMS

# The text is short: this many assets are fetched, and a section has this many in full, or this many lines.
_MOST_FETCHED = 300
_MOST_IN_FULL = 25
_MOST_LINES = 10
_WIDTH = 110
_HEADINGS = {"now": "NOW: act today", "soon": "SOON: act within a month", "watch": "WATCH: plan the work"}


@grouped
def actions(
    source: FilesOrService,
    site: Site = None,
    owner: Owner = None,
    urgency: Annotated[ActionUrgency | None, typer.Option(help="Only the assets with this urgency.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Give every asset and action in full.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the work to do, most urgent first. For a spreadsheet, use `gridvigil export --table actions`.

    Example: gridvigil actions examples/fleet.jsonl --as-of 2026-01-01
    """
    limit = MAX_PAGE_ITEMS if everything or as_json else _MOST_FETCHED
    with ask(
        source, ACTIONS, request_of(ActionsRequest, site=site, owner=owner, urgency=urgency, limit=limit)
    ) as answer:
        answer.print(partial(print_actions, site=site, only=urgency, everything=everything), as_json)


def print_actions(
    work: ActionList, site: str | None = None, only: ActionUrgency | None = None, everything: bool = False
) -> None:
    today, counts, out = work.as_of[:10], work.counts, work.out_of_service
    print(
        printable(f"Actions{f' at {site}' if site else ''} as of {today}. ")
        + f"Assets in service: {counts.now:,} now, {counts.soon:,} soon, {counts.watch:,} watch."
    )
    if not (work.total or out.total):
        print(f"No asset is {only!r}." if only else "Nothing to do.")
    for urgency, heading in _HEADINGS.items():
        if only in (None, urgency) and (total := getattr(counts, urgency)):
            items = [each for each in work.items if each.urgency == urgency]
            brief = urgency == "watch" and not (everything or only)
            _print_section(heading, items, total, today, brief, everything)
    if work.overdue_samples.total:
        _print_overdue(work.overdue_samples, everything)
    if out.total:
        heading = "OUT OF SERVICE: before they return"
        _print_section(heading, out.items, out.total, today, not (everything or only), everything)


def _print_section(
    heading: str, items: Sequence[ActionItem], total: int, today: str, brief: bool, everything: bool
) -> None:
    print(f"\n{heading} ({total:,})")
    items = items if everything else items[: _MOST_LINES if brief else _MOST_IN_FULL]
    if brief and items:
        # An asset out of service has no date to keep: its work is due before it returns.
        column = "Due" if items[0].in_service else "Urgency"
        rows = (
            (each.asset, each.site, each.due if each.in_service else each.urgency, each.what)
            for each in items
        )
        print_table(None, ["Asset", "Site", column, "What"], rows)
    else:
        for item in items:
            _print_item(item, today, everything)
    _print_rest(len(items), total, "--all lists them")


def _print_item(item: ActionItem, today: str, everything: bool) -> None:
    names = [item.asset, item.site, None if item.in_service else item.urgency]
    names += [item.owner and f"with {item.owner}", item.work_order and f"work order {item.work_order}"]
    print("\n" + printable(", ".join(filter(None, names))))
    shown = [each for each in item.actions if everything or each.urgency == item.urgency]
    for action in shown:
        when = f"{'Was due' if action.due < today else 'Due'} {action.due}: " if item.in_service else ""
        _print_wrapped(when + action.what, "  ")
        _print_wrapped(f"{action.why} Raised {action.raised}.", "    ")
    if others := len(item.actions) - len(shown):
        print(f"  And {others} less urgent action{'s' * (others > 1)}.")


def _print_overdue(overdue: OverdueList, everything: bool) -> None:
    print(f"\nOVERDUE SAMPLES ({overdue.total:,})")
    items = overdue.items if everything else overdue.items[:_MOST_LINES]
    rows = ((each.asset, each.site, each.urgency, each.due) for each in items)
    print_table(None, ["Asset", "Site", "Urgency", "Was due"], rows)
    _print_rest(len(items), overdue.total, "`gridvigil export --table sampling-round` lists them by site")


def _print_rest(shown: int, total: int, where: str) -> None:
    if shown < total:
        print(f"{total - shown:,} not shown: {where}.")


def _print_wrapped(text: str, indent: str) -> None:
    width = min(shutil.get_terminal_size().columns, _WIDTH) if sys.stdout.isatty() else _WIDTH
    wrapper = textwrap.TextWrapper(width, indent, indent, break_on_hyphens=False, break_long_words=False)
    print(wrapper.fill(printable(text)))
