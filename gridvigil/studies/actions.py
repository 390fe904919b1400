"""The action list: which assets need someone, why, and by when."""

from collections.abc import Iterator
from dataclasses import replace

from msgspec import Struct

from gridvigil.streams.alerts.urgency import AssetAction, Urgency, actions_of
from gridvigil.streams.alerts.words import day
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.selection import ACTION_URGENCIES, ActionUrgency, Selection
from gridvigil.studies.request import MAX_PAGE_ITEMS, QuestionError


class ActionItem(Struct, frozen=True):
    """An asset that needs someone. `what`, `why`, `due` and `raised` are those of its first action."""

    asset: str
    site: str | None
    type: str | None
    in_service: bool
    urgency: Urgency
    what: str
    why: str
    due: str
    raised: str
    next_sample_due: str | None
    actions: list[AssetAction]
    owner: str | None = None
    work_order: str | None = None


class OutOfServiceList(Struct, frozen=True):
    """A page of the assets that need work before they return to service, most urgent first."""

    items: list[ActionItem]
    total: int


class OverdueSample(Struct, frozen=True):
    """An asset in service that is overdue for a sample."""

    asset: str
    site: str | None
    urgency: Urgency
    due: str


class OverdueList(Struct, frozen=True):
    """A page of the overdue samples, most urgent asset first."""

    items: list[OverdueSample]
    total: int


class UrgencyCounts(Struct, frozen=True):
    """How many assets in service have each urgency."""

    now: int
    soon: int
    watch: int


class ActionList(Struct, frozen=True):
    """`items` are the assets in service that need someone, most urgent first, then worst first."""

    as_of: str
    # These follow the filters by site and owner, but not the one by urgency.
    counts: UrgencyCounts
    items: list[ActionItem]
    total: int
    out_of_service: OutOfServiceList
    overdue_samples: OverdueList


def action_list(
    fleet: Fleet,
    site: str | None = None,
    urgency: ActionUrgency | None = None,
    limit: int = MAX_PAGE_ITEMS,
    offset: int = 0,
    owner: str | None = None,
) -> ActionList:
    """Only the assets on the page are read, and none of their histories. Each list is paged alike."""
    check_site(fleet, site)
    wanted = [Selection(each, site=site, owner=owner) for each in ACTION_URGENCIES if urgency in (None, each)]
    names, total = _page(fleet, wanted, offset, limit)
    out, out_total = _page(fleet, [replace(each, in_service=False) for each in wanted], offset, limit)
    overdue, overdue_total = _page(fleet, [replace(each, overdue=True) for each in wanted], offset, limit)
    samples = [
        OverdueSample(each.asset, each.site, each.urgency, each.next_sample_due or day(fleet.as_of_s))
        for each in fleet.summaries_named(overdue)
    ]
    return ActionList(
        iso(fleet.as_of_s),
        UrgencyCounts(
            **{
                each: fleet.select(Selection(each, site=site, owner=owner), 0, 0)[1]
                for each in ACTION_URGENCIES
            }
        ),
        list(_items(fleet, names)),
        total,
        OutOfServiceList(list(_items(fleet, out)), out_total),
        OverdueList(samples, overdue_total),
    )


def check_site(fleet: Fleet, site: str | None) -> None:
    """A misspelt site must not pass for one with nothing to do."""
    if site is not None and next(fleet.summaries(site=site), None) is None:
        raise QuestionError(f"no asset is registered at a site called {site!r}")


def _page(fleet: Fleet, selections: list[Selection], offset: int, limit: int) -> tuple[list[str], int]:
    """A page of the selections, one after another, and their whole length."""
    names: list[str] = []
    total = 0
    for selection in selections:
        found, count = fleet.select(selection, max(offset - total, 0), limit - len(names))
        names += found
        total += count
    return names, total


def _items(fleet: Fleet, names: list[str]) -> Iterator[ActionItem]:
    for state in fleet.states_named(names):
        summary, actions = state.summary, actions_of(state.alerts.active.values(), fleet.profile.alerting)
        # In a running service, its alerts may have resolved since it was selected.
        if summary and actions:
            first = actions[0]
            yield ActionItem(
                asset=summary.asset,
                site=summary.site,
                type=summary.type,
                in_service=summary.in_service,
                urgency=first.urgency,
                what=first.what,
                why=first.why,
                due=first.due,
                raised=first.raised,
                next_sample_due=summary.next_sample_due,
                actions=actions,
                owner=summary.owner,
                work_order=summary.work_order,
            )
