"""What the next shift must know: what is new, worse, resolved, shelved and due since a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import NEWS, Alert
from gridvigil.streams.alerts.finding import DERIVED_RULES, RANK, Severity
from gridvigil.streams.alerts.journal import JournalEntry
from gridvigil.streams.alerts.urgency import AssetAction
from gridvigil.streams.alerts.words import day
from gridvigil.streams.events.audit import AuditEntry
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.store.alert_groups import AlertGroup
from gridvigil.streams.store.firing import AlertFilter
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.trails import AuditFilter
from gridvigil.studies.actions import ActionItem, action_list
from gridvigil.studies.shift.outages import ListedOutage, planned_outages

ItemT = TypeVar("ItemT")
_WORK = ("note", "assign", "close")


class HandoverList(Struct, Generic[ItemT], frozen=True):
    """The first items of one part of a handover, and how many it has."""

    items: list[ItemT]
    total: int


class ResolvedAlerts(Struct, frozen=True):
    """An asset's alerts that have resolved. `time` is the last one's, and `severity` the worst one's."""

    asset: str
    site: str | None
    time: str
    severity: Severity
    rules: list[str]
    # Whether they were also raised since the handover's start.
    came_and_went: bool


class Handover(Struct, frozen=True):
    """Changes count from when the service made them, however old their evidence."""

    since: str
    as_of: str
    # Only if it is later than `since`: from when changes are on record.
    recorded_from: str | None
    new: HandoverList[AlertGroup]
    # Escalated, given a new cause, or back from a shelve.
    worse: HandoverList[AlertGroup]
    resolved: HandoverList[ResolvedAlerts]
    # Shelved since then, or coming back within a day.
    shelved: HandoverList[AlertGroup]
    # Warnings or worse from before, which nobody has answered.
    unanswered: HandoverList[AlertGroup]
    # The actions that fall due from the day of `since` to tomorrow. `late` counts assets with earlier ones.
    due: HandoverList[ActionItem]
    late: int
    # Under way, or starting within a day.
    outages: HandoverList[ListedOutage]
    # Notes, assignments and closed actions, newest first.
    work: HandoverList[AuditEntry]


def handover(fleet: RedisFleet, since_s: float, site: str | None, limit: int) -> Handover:
    now_s, actions = fleet.as_of_s, action_list(fleet, site).items
    here = None if site is None else set(fleet.names([("site", site)], 0, None)[0])
    journal = [each for each in fleet.trails.journal(since_s) if here is None or each.asset in here]
    raised = {each.episode for each in journal if each.change == "raised"}
    worse = {each.episode for each in journal if each.change in (*NEWS, "unshelved")} - raised
    firing, _ = fleet.alerts(0, None, AlertFilter(site=site))
    every = _by_asset(firing)

    def first(items: Sequence[ItemT]) -> HandoverList[ItemT]:
        return HandoverList(list(items[:limit]), len(items))

    def alerts(is_wanted: Callable[[Alert], object]) -> HandoverList[AlertGroup]:
        groups = _by_asset(filter(is_wanted, firing))
        items = [
            AlertGroup.of(each, own, [alert for alert in every[each.asset] if alert not in own])
            for each in fleet.summaries_named(list(groups)[:limit])
            for own in [groups[each.asset]]
        ]
        return HandoverList(items, len(groups))

    def is_shelved(alert: Alert) -> object:
        shelve = alert.shelved
        return shelve and (seconds(shelve.time) >= since_s or seconds(shelve.until or "") <= now_s + DAY_S)

    from_day, to_day, start_s = day(since_s), day(now_s + DAY_S), fleet.trails.journal_start_s() or now_s
    due = (
        _with_actions(item, [each for each in item.actions if from_day <= each.due <= to_day])
        for item in actions
    )
    audited, _ = fleet.trails.audit(AuditFilter(), since_s)
    work = [each for each in audited if each.change in _WORK and (here is None or each.asset in here)]
    changed = raised | worse
    return Handover(
        since=iso(since_s // 1),
        as_of=iso(now_s // 1),
        recorded_from=iso(start_s // 1) if start_s > since_s else None,
        new=alerts(lambda each: each.episode in raised),
        worse=alerts(lambda each: each.episode in worse),
        resolved=first(_resolved(journal, raised)),
        shelved=alerts(is_shelved),
        unanswered=alerts(
            lambda each: not (each.is_answered or each.severity == "info" or each.episode in changed)
        ),
        due=first(list(filter(None, due))),
        late=sum(any(each.due < from_day for each in item.actions) for item in actions),
        outages=first([each for each in planned_outages(fleet, site) if each.start_s <= now_s + DAY_S]),
        work=first(_once_each(work)),
    )


def _by_asset(alerts: Iterable[Alert]) -> dict[str, list[Alert]]:
    """The asset with the most severe alert is first."""
    groups = defaultdict(list)
    for alert in sorted(alerts, key=lambda each: (-RANK[each.severity], each.rule in DERIVED_RULES)):
        groups[alert.asset].append(alert)
    return groups


def _with_actions(item: ActionItem, actions: list[AssetAction]) -> ActionItem | None:
    if not actions:
        return None
    first = actions[0]
    return replace(
        item,
        urgency=first.urgency,
        what=first.what,
        why=first.why,
        due=first.due,
        raised=first.raised,
        actions=actions,
    )


def _resolved(journal: Sequence[JournalEntry], raised: set[str]) -> list[ResolvedAlerts]:
    by_asset = defaultdict(list)
    for entry in journal:
        if entry.change == "resolved":
            by_asset[entry.asset].append(entry)
    resolved = [
        ResolvedAlerts(
            asset,
            entries[-1].site,
            iso(entries[-1].time_s // 1),
            max((each.severity for each in entries), key=RANK.__getitem__),
            list(dict.fromkeys(each.rule for each in entries)),
            all(each.episode in raised for each in entries),
        )
        for asset, entries in by_asset.items()
    ]
    return sorted(resolved, key=lambda each: (RANK[each.severity], each.time), reverse=True)


def _once_each(entries: Sequence[AuditEntry]) -> list[AuditEntry]:
    """Closing an action makes an entry for each of its alerts. One that names the fault stands for them."""
    told, kept = ("text", "outcome", "owner", "work_order"), dict[tuple[object, ...], AuditEntry]()
    for each in entries:
        key = each.asset, each.by, each.change, each.time[:16], *map(each.details.get, told)
        if key not in kept or each.details.get("rule") not in DERIVED_RULES:
            kept[key] = each
    return list(kept.values())
