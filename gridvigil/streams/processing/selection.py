"""The lists that an asset is on, and picking assets by urgency. Their ranks tell it, so none is read."""

from dataclasses import dataclass
from typing import Literal, get_args

from msgspec.structs import replace

from gridvigil.streams.alerts.urgency import OVERDUE_RULE, URGENCY_RANK, open_alerts
from gridvigil.streams.processing.state import AssetState, Summary
from gridvigil.streams.processing.totals import Group, groups_of

EVERY_ASSET: Group = ("all", "")
# The assets in service that are overdue for a sample.
OVERDUE: Group = ("overdue", "")
OWNED: Group = ("owned", "")
# This one is not stored: it is every asset that is not in the network.
RETIRED: Group = ("retired", "")
# The assets with a planned outage that is under way or ahead.
WITH_OUTAGE: Group = ("outage", "")
ActionUrgency = Literal["now", "soon", "watch"]
ACTION_URGENCIES: tuple[ActionUrgency, ...] = get_args(ActionUrgency)


@dataclass(frozen=True)
class Selection:
    """The assets of one urgency that are in service, or those that are out of service."""

    urgency: ActionUrgency
    in_service: bool = True
    site: str | None = None
    # Only those for which `is_overdue` holds.
    overdue: bool = False
    owner: str | None = None

    @property
    def ranks(self) -> tuple[float, float]:
        """The lowest and highest `rank_of` such an asset."""
        middle = -6 * URGENCY_RANK[self.urgency] - 3 * self.in_service
        return middle - 1.25, middle + 1.25


def is_overdue(state: AssetState) -> bool:
    """Whether it is in service and overdue for a sample."""
    in_service = state.summary is not None and state.summary.in_service
    return in_service and any(
        each.alert.rule == OVERDUE_RULE for each in open_alerts(state.alerts.active.values())
    )


def lists_if_not_retired(summary: Summary) -> set[Group]:
    return lists_of(AssetState(summary=replace(summary, retired=False)))


def lists_of(state: AssetState) -> set[Group]:
    if (summary := state.summary) is None:
        return set()
    lists, figures = {EVERY_ASSET, *groups_of(state)}, summary.figures
    if summary.retired:
        return lists
    # These two match the matrix, in which 0 is unknown.
    lists.add(("health_category", str(figures.health_category or 0)))
    lists.add(("criticality", str(figures.criticality or 0)))
    if summary.owner:
        lists |= {OWNED, ("owner", summary.owner)}
    if summary.outages:
        lists.add(WITH_OUTAGE)
    if summary.alert:
        lists.add(("alerting", ""))
    if is_overdue(state):
        lists.add(OVERDUE)
    return lists
