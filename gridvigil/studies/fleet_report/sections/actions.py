"""The action list."""

from collections import defaultdict
from collections.abc import Sequence

from gridvigil.streams.processing.selection import ACTION_URGENCIES
from gridvigil.studies.actions import ActionItem
from gridvigil.studies.fleet_report.document import Block, Column, Paragraph, Section, Table
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.words import URGENCY, counted, day_of, label, shown

_SHEET = "Actions"
_IN_FULL = {"now": 25, "soon": 15}
_IN_BRIEF = 8


def actions_section(report: FleetReport) -> Section:
    work, counts = report.actions, report.actions.counts
    out, overdue = work.out_of_service.items, work.overdue_samples
    if not (work.items or out):
        return Section("Actions", [Paragraph("No asset's records call for any work.")], starts_page=True)
    opening = (
        f"Of the assets in service, {counts.now:,} {'needs' if counts.now == 1 else 'need'} work today and "
        f"{counts.soon:,} within a month. Another {counts.watch:,} should be watched. "
        "Each is shown with its most urgent action. Work that is done but not recorded is still listed."
    )
    if overdue.total:
        opening += f" A sample is overdue on {counted(overdue.total, 'asset')}."
    return Section(
        "Actions",
        [
            Paragraph(opening),
            *(_urgent(report, urgency, rows) for urgency, rows in _IN_FULL.items()),
            _watched([item for item in work.items if item.urgency == "watch"]),
            _out_of_service(out),
            _every_action([*work.items, *out]),
            _overdue(report),
        ],
        starts_page=True,
    )


def _place(item: ActionItem) -> str:
    return f"{item.asset}\n{item.site}" if item.site else item.asset


def _due(item: ActionItem, as_of: str) -> str:
    return shown(day_of(item.due), "date") + "\nlate" * (item.due < as_of[:10])


def _urgent(report: FleetReport, urgency: str, page_rows: int) -> Block:
    return Table(
        title="Act today" if urgency == "now" else "Act within a month",
        sheet=_SHEET,
        fills_sheet=False,
        page_rows=page_rows,
        columns=[Column("Asset"), Column("Due", "date"), Column("What to do, and why", "prose")],
        rows=[
            (_place(item), _due(item, report.as_of), f"{item.what}\n{item.why}")
            for item in report.actions.items
            if item.urgency == urgency
        ],
    )


def _watched(items: Sequence[ActionItem]) -> Block:
    """Most of a fleet can be here, so the assets that need the same work share a row."""
    by_work: defaultdict[str, list[str]] = defaultdict(list)
    for item in items:
        by_work[item.what].append(item.asset)
    commonest = sorted(by_work.items(), key=lambda each: -len(each[1]))
    return Table(
        title="Watch: sample more often, or plan work",
        sheet=_SHEET,
        fills_sheet=False,
        page_rows=_IN_BRIEF,
        columns=[Column("What to do", "prose"), Column("Assets", "count"), Column("For example")],
        rows=[(what, len(names), ", ".join(names[:2])) for what, names in commonest],
    )


def _out_of_service(items: Sequence[ActionItem]) -> Block:
    return Table(
        title="Out of service: work before they return",
        sheet=_SHEET,
        fills_sheet=False,
        page_rows=_IN_BRIEF,
        columns=[Column("Asset"), Column("Site"), Column("What to do", "prose")],
        rows=[(item.asset, item.site, item.what) for item in items],
    )


def _every_action(items: Sequence[ActionItem]) -> Block:
    pairs = [(item, action) for item in items for action in item.actions]
    pairs.sort(key=lambda pair: (not pair[0].in_service, ACTION_URGENCIES.index(pair[1].urgency)))
    return Table(
        title="Every action, most urgent first",
        sheet=_SHEET,
        page_rows=0,
        note="Assets out of service come last. Their work is due before they return.",
        columns=[
            *map(Column, ("Asset", "Site", "Type", "In service", "Urgency")),
            Column("Due", "date"),
            Column("What to do", "prose"),
            Column("Why", "prose"),
            Column("Raised", "date"),
        ],
        rows=[
            (
                *(item.asset, item.site, item.type and label(item.type), "Yes" if item.in_service else "No"),
                *(URGENCY[action.urgency], day_of(action.due) if item.in_service else None),
                *(action.what, action.why, day_of(action.raised)),
            )
            for item, action in pairs
        ],
    )


def _overdue(report: FleetReport) -> Block:
    return Table(
        title="Overdue samples",
        sheet="Overdue samples",
        page_rows=0,
        columns=[Column("Asset"), Column("Site"), Column("Urgency"), Column("Was due", "date")],
        rows=[
            (each.asset, each.site, URGENCY[each.urgency], day_of(each.due))
            for each in report.actions.overdue_samples.items
        ],
    )
