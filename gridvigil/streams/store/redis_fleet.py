"""The fleet of a running service, read from Redis. Nothing here writes."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import TypedDict

import msgspec

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import Alert, AttentionState
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.alerts.performance import AlarmPerformance, alarm_performance
from gridvigil.streams.assets.types import transformer
from gridvigil.streams.codec import decompress, to_json
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.events.imports import ImportEntry, import_entry_from
from gridvigil.streams.processing.assessment import SiteAssessment, site_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import ProfileChanges
from gridvigil.streams.processing.selection import (
    EVERY_ASSET,
    OVERDUE,
    RETIRED,
    Selection,
    lists_if_not_retired,
)
from gridvigil.streams.processing.state import AssetState, Summary, state_from, summary_from
from gridvigil.streams.processing.totals import NETWORK, Counters, Group
from gridvigil.streams.store.alert_groups import AlertGroups, alert_groups
from gridvigil.streams.store.firing import AlertFilter, alert_counts, alert_fields, alerts_at
from gridvigil.streams.store.loading import load, read
from gridvigil.streams.store.profile_changes import profile_changes
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors
from gridvigil.streams.store.trails import Trails
from gridvigil.system import clock

_ASSETS_PER_READ = 200
_EVERY_ALERT = AlertFilter()
_ALARMS = AlertFilter(severity="critical"), AlertFilter(severity="warning")
_rejection_from = msgspec.json.Decoder(Rejection).decode


class StoreCounts(TypedDict):
    """The events since the store was created, and the assets that it holds."""

    events_processed: int
    events_repeated: int
    events_rejected: int
    events_lost: int
    events_topic_truncations: int
    assets: int


class RedisFleet:
    """A `Fleet`."""

    def __init__(self, client: Redis, profile: Profile) -> None:
        self._client, self.profile, self.trails = client, profile, Trails(client)

    @property
    def as_of_s(self) -> float:
        return clock.now_s()

    def profile_changes(self) -> ProfileChanges:
        return profile_changes(self._client, self.profile)

    def group_names(self, scope: str) -> list[str]:
        return sorted(self._page(keys.GROUPS + scope, 0, None)[0])

    def asset(self, name: str) -> Asset | None:
        return next(self.assets_named([name]), None)

    def assets(self, type: str | None = None, site: str | None = None) -> Iterator[Asset]:
        return self.assets_named(self._names_of(type, site))

    def summaries(self, type: str | None = None, site: str | None = None) -> Iterator[Summary]:
        return self.summaries_named(self._names_of(type, site))

    def site(self, name: str) -> SiteAssessment | None:
        with redis_errors():
            watchers = sorted(watcher.decode() for watcher in self._client.hkeys(keys.WATCHERS + name))
        (counters,) = self.totals([("site", name)])
        if not counters:
            return None
        units = self.summaries(transformer.DESCRIPTOR.name, name)
        return site_of(name, counters, self.assets_named(watchers), units)

    def firing(self) -> Iterator[Alert]:
        return iter(self.alerts(0, None)[0])

    def assets_named(self, names: Sequence[str]) -> Iterator[Asset]:
        for start in range(0, len(names), _ASSETS_PER_READ):
            yield from (
                stored.asset
                for stored in load(
                    self._client, names[start : start + _ASSETS_PER_READ], self.profile
                ).values()
            )

    def summaries_named(self, names: Sequence[str]) -> Iterator[Summary]:
        for start in range(0, len(names), 10 * _ASSETS_PER_READ):
            with redis_errors():
                rows = self._client.hmget(keys.SUMMARIES, names[start : start + 10 * _ASSETS_PER_READ])
            yield from (summary_from(row) for row in rows if row)

    def states_named(self, names: Sequence[str]) -> Iterator[AssetState]:
        for start in range(0, len(names), _ASSETS_PER_READ):
            with redis_errors():
                rows = self._client.mget(
                    [keys.STATE + name for name in names[start : start + _ASSETS_PER_READ]]
                )
            yield from (state_from(row) for row in rows if row)

    def select(self, wanted: Selection, offset: int, limit: int) -> tuple[list[str], int]:
        low, high = wanted.ranks
        groups = [OVERDUE] if wanted.overdue else []
        named = ("site", wanted.site), ("owner", wanted.owner)
        groups += [(scope, name) for scope, name in named if name is not None]
        lists = [keys.ranked(group) for group in groups or [NETWORK]]
        with redis_errors():
            if lists[1:]:
                ranked = self._client.zinter(lists, aggregate="MIN", withscores=True)
                every = [name for name, rank in ranked if low <= float(rank) <= high]
                names, total = every[offset:][:limit], len(every)
            else:
                pipeline = self._client.pipeline(transaction=False).zcount(lists[0], low, high)
                total, names = pipeline.zrangebyscore(lists[0], low, high, offset, limit).execute()
        return [name.decode() for name in names], total

    def names(
        self, groups: Sequence[Group], offset: int, limit: int | None, search: str = ""
    ) -> tuple[list[str], int]:
        """A page of the assets in all these groups with `search` in their name, and their number."""
        if RETIRED in groups:
            retired = self._retired_names(set(groups) - {RETIRED}, search)
            return retired[offset:][:limit], len(retired)
        lists = [keys.ranked(group) for group in groups or [EVERY_ASSET]]
        if len(lists) == 1 and not search:
            return self._page(lists[0], offset, limit)
        with redis_errors():
            names = (
                self._client.zinter(lists, aggregate="MIN")
                if lists[1:]
                else self._client.zrange(lists[0], 0, -1)
            )
        wanted = search.casefold()
        matching = [
            name for name in b"\n".join(names).decode().split("\n") if name and wanted in name.casefold()
        ]
        return matching[offset:][:limit], len(matching)

    def groups(
        self, scope: str, offset: int, limit: int | None, search: str = ""
    ) -> tuple[list[tuple[str, Counters]], int]:
        """A page of the sites, circuits or types, highest risk first, and their number."""
        if search:
            every, _ = self._page(keys.GROUPS + scope, 0, None)
            matching = [name for name in every if search.casefold() in name.casefold()]
            names, total = matching[offset:][:limit], len(matching)
        else:
            names, total = self._page(keys.GROUPS + scope, offset, limit)
        return list(zip(names, self.totals([(scope, name) for name in names]), strict=True)), total

    def totals(self, groups: Sequence[Group]) -> list[Counters]:
        pipeline = self._client.pipeline(transaction=False)
        for group in groups:
            pipeline.hgetall(keys.totals(group))
        with redis_errors():
            rows = pipeline.execute()
        return [{name.decode(): int(Decimal(value.decode())) for name, value in row.items()} for row in rows]

    def alerts(
        self, offset: int, limit: int | None, wanted: AlertFilter = _EVERY_ALERT
    ) -> tuple[list[Alert], int]:
        """A page of the alerts now firing, most urgent first, and their number."""
        fields, total = alert_fields(self._client, wanted, offset, limit)
        return alerts_at(self._client, fields), total

    def alert_groups(self, offset: int, limit: int, wanted: AlertFilter) -> AlertGroups:
        return alert_groups(self._client, wanted, offset, limit)

    def alarm_performance(self, days: float) -> AlarmPerformance:
        now_s, alerting = self.as_of_s, self.profile.alerting
        since_s = min(max(now_s - days * DAY_S, self.trails.journal_start_s() or now_s), now_s)
        firing = [each for level in _ALARMS for each in self.alerts(0, None, level)[0]]
        journal = self.trails.journal(since_s)
        return alarm_performance(journal, firing, set(self.names([], 0, None)[0]), since_s, now_s, alerting)

    def alert_counts(self) -> dict[AttentionState, dict[Severity, int]]:
        return alert_counts(self._client)

    def rejections(self) -> list[Rejection]:
        """The most recent, newest first."""
        with redis_errors():
            return [_rejection_from(row) for row in self._client.lrange(keys.RECENT_REJECTIONS, 0, -1)]

    def every_summary(self) -> Iterator[Summary]:
        """By name, with the retired assets."""
        return self.summaries_named(sorted(self.names([], 0, None)[0]))

    def import_entries(self) -> list[ImportEntry]:
        """Oldest first."""
        with redis_errors():
            return [import_entry_from(row) for row in self._client.zrange(keys.IMPORTS, 0, -1)]

    def assets_in_import(self, import_id: str) -> list[str]:
        """The assets that undoing the import could change."""
        # Looking for the id in the stored bytes is far quicker than unpacking every asset.
        as_text, as_json = import_id.encode(), to_json(import_id)
        likely = [
            packed.name
            for packed in read(self._client, self.names([], 0, None)[0])
            if as_json in packed.log or as_text in decompress(packed.snapshot)
        ]
        histories = (asset.history for asset in self.assets_named(likely))
        return [each.asset for each in histories if each.provenance and each.provenance.holds(import_id)]

    def counts(self) -> StoreCounts:
        pipeline = self._client.pipeline(transaction=False)
        with redis_errors():
            meta, assets = pipeline.hgetall(keys.META).hlen(keys.SUMMARIES).execute()
        return StoreCounts(
            events_processed=int(meta.get(b"events_processed", 0)),
            events_repeated=int(meta.get(b"events_repeated", 0)),
            events_rejected=int(meta.get(b"events_rejected", 0)),
            events_lost=int(meta.get(b"events_lost", 0)),
            events_topic_truncations=int(meta.get(b"events_topic_truncations", 0)),
            assets=assets,
        )

    def _retired_names(self, groups: set[Group], search: str) -> list[str]:
        every, in_network = (self.names([each], 0, None, search)[0] for each in (EVERY_ASSET, NETWORK))
        retired = self.summaries_named(sorted(set(every) - set(in_network)))
        return [each.asset for each in retired if groups <= lists_if_not_retired(each)]

    def _names_of(self, type: str | None, site: str | None) -> list[str]:
        groups = [(scope, name) for scope, name in (("type", type), ("site", site)) if name is not None]
        return self.names(groups or [NETWORK], 0, None)[0]

    def _page(self, key: str, offset: int, limit: int | None) -> tuple[list[str], int]:
        last = -1 if limit is None else offset + max(limit, 1) - 1
        with redis_errors():
            names, total = (
                self._client.pipeline(transaction=False).zrange(key, offset, last).zcard(key).execute()
            )
        return [name.decode() for name in names[:limit]], total
