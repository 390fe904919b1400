"""The firing alerts by asset. They are grouped before they are paged, so a group is always whole."""

from collections import defaultdict
from dataclasses import replace
from typing import get_args

from msgspec import Struct

from gridvigil.streams.alerts.alert import Alert, AttentionState
from gridvigil.streams.history.work import PlannedOutage
from gridvigil.streams.processing.state import Summary, summary_from
from gridvigil.streams.store.firing import AlertFilter, alert_fields, alerts_at
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors


class AlertGroup(Struct, frozen=True):
    """One asset's firing alerts, most urgent first."""

    asset: str
    site: str | None
    owner: str | None
    work_order: str | None
    outages: tuple[PlannedOutage, ...]
    # Those that match the filters, and the rest.
    alerts: list[Alert]
    others: list[Alert]

    @classmethod
    def of(cls, summary: Summary, alerts: list[Alert], others: list[Alert]) -> "AlertGroup":
        return cls(
            summary.asset, summary.site, summary.owner, summary.work_order, summary.outages, alerts, others
        )


class AlertGroups(Struct, frozen=True):
    """A page of the assets that have a matching alert, in the order of their most urgent one."""

    items: list[AlertGroup]
    total: int
    # How many alerts match every filter but `attention`.
    counts: dict[AttentionState, int]


def alert_groups(client: Redis, wanted: AlertFilter, offset: int, limit: int) -> AlertGroups:
    by_attention = {
        each: alert_fields(client, replace(wanted, attention=each), 0, None)[0]
        for each in get_args(AttentionState)
    }
    chosen = (fields for attention, fields in by_attention.items() if wanted.attention in (None, attention))
    matching = _by_asset([field for fields in chosen for field in fields])
    names = list(matching)[offset:][:limit]
    is_narrowed = bool(names) and wanted != AlertFilter()
    every = _by_asset(alert_fields(client, AlertFilter(), 0, None)[0]) if is_narrowed else matching
    with redis_errors():
        summaries = [
            summary_from(row) for row in (client.hmget(keys.SUMMARIES, names) if names else ()) if row
        ]
    groups = []
    for each in summaries:
        own = matching[each.asset.encode()]
        others = [field for field in every[each.asset.encode()] if field not in own]
        if alerts := alerts_at(client, own):
            groups.append(AlertGroup.of(each, alerts, alerts_at(client, others)))
    return AlertGroups(groups, len(matching), {each: len(fields) for each, fields in by_attention.items()})


def _by_asset(fields: list[bytes]) -> defaultdict[bytes, list[bytes]]:
    by_asset = defaultdict(list)
    for field in fields:
        by_asset[field.partition(b"\n")[0]].append(field)
    return by_asset
