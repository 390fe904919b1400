"""A fleet read from files: the live service's processor, run over their events in memory."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, groupby, islice

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.assets.no_effect import AssetReason, no_effect_warnings, reasons_in
from gridvigil.streams.assets.types import transformer
from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.event import Event, EventPlace, Refused, Rejection
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.registrations import backdated
from gridvigil.streams.history.restating import history_as_of
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.assessment import SiteAssessment, rank_of, site_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import ProfileChanges
from gridvigil.streams.processing.late_events import thinned_span_s
from gridvigil.streams.processing.peers import offered, other_than, that_count, watched_by
from gridvigil.streams.processing.processor import process
from gridvigil.streams.processing.removals import unmatched_withdrawal, withdrawals_of
from gridvigil.streams.processing.replay import LateReplay
from gridvigil.streams.processing.selection import Selection, is_overdue
from gridvigil.streams.processing.state import AssetState, LateHistory, Peers, Summary, state_from
from gridvigil.streams.processing.totals import Counters, Group, groups_of, shares_of

_BATCH = 50_000
_Placed = tuple[Event, EventPlace]


class InMemoryFleet:
    """A `Fleet`. Assets are kept packed, so that a large one fits in memory."""

    def __init__(self, profile: Profile, as_of_s: float, is_past: bool = True) -> None:
        """Unless it `is_past`, a registration that is dated ahead counts at once, as in a service."""
        self.profile, self.as_of_s, self._is_past = profile, as_of_s, is_past
        self.alerts: list[Alert] = []
        self.rejected: list[Rejection] = []
        # What to check: doubts about ids, withdrawals that match nothing, and events that have no effect.
        self.warnings: list[str] = []
        self.taken = 0
        self._no_effect: list[AssetReason] = []
        self._packed: dict[str, tuple[bytes, bytes]] = {}
        self._summaries: dict[str, Summary] = {}
        self._totals: defaultdict[Group, Counter[str]] = defaultdict(Counter)
        self._watchers: defaultdict[Group, list[str]] = defaultdict(list)
        self._transformers_at: defaultdict[str | None, list[str]] = defaultdict(list)
        self._ambient_at: dict[str | None, SiteAmbient] = {}

    def run(self, events: Iterable[tuple[Event, EventPlace]]) -> None:
        """`events` come asset by asset, each asset's registrations first and the rest in time order.

        The assets that measure an ambient must come before those that do not.
        """
        self.hold(
            self._process(name, placed) for name, placed in groupby(events, key=lambda item: item[0].asset)
        )
        self.warnings += no_effect_warnings(self._no_effect)

    def hold(self, assets: Iterable[Asset]) -> None:
        """Brings the assets, which have had all their events, up to the fleet's time."""
        offers: defaultdict[Group, Peers] = defaultdict(dict)
        for asset in assets:
            name = asset.history.asset
            if not asset.history.events:
                continue
            summary = self._finish(asset)
            if summary.figures.site_ambient:
                self._ambient_at.setdefault(summary.site, summary.figures.site_ambient)
            if summary.type == transformer.DESCRIPTOR.name:
                self._transformers_at[summary.site].append(name)
            if watched := watched_by(summary):
                self._watchers[watched].append(name)
            for group, figures in offered(summary.site, summary.circuit, summary.figures):
                offers[group][name] = figures
        for group, names in self._watchers.items():
            peers = that_count(group, offers[group])
            for name in names:
                if others := other_than(name, peers):
                    watcher = self._unpack(name)
                    self._add_to_totals(watcher, -1)
                    self._finish(watcher, others)
        self.alerts.sort(key=lambda alert: (seconds(alert.time), alert.asset))
        self._summaries = dict(sorted(self._summaries.items(), key=lambda item: (rank_of(item[1]), item[0])))

    def asset(self, name: str) -> Asset | None:
        return self._unpack(name) if name in self._summaries else None

    def assets(self, type: str | None = None, site: str | None = None) -> Iterator[Asset]:
        return (self._unpack(summary.asset) for summary in self.summaries(type, site))

    def summaries(self, type: str | None = None, site: str | None = None) -> Iterator[Summary]:
        for summary in self._summaries.values():
            if not summary.retired and type in (None, summary.type) and site in (None, summary.site):
                yield summary

    def select(self, wanted: Selection, offset: int, limit: int) -> tuple[list[str], int]:
        names = [
            summary.asset
            for summary in self.summaries(site=wanted.site)
            if (summary.urgency, summary.in_service) == (wanted.urgency, wanted.in_service)
            and wanted.owner in (None, summary.owner)
            and (not wanted.overdue or is_overdue(self._state(summary.asset)))
        ]
        return names[offset:][:limit], len(names)

    def summaries_named(self, names: Sequence[str]) -> Iterator[Summary]:
        return (self._summaries[name] for name in names)

    def states_named(self, names: Sequence[str]) -> Iterator[AssetState]:
        return map(self._state, names)

    def site(self, name: str) -> SiteAssessment | None:
        if ("site", name) not in self._totals:
            return None
        watchers = self.assets_named(self._watchers.get(("site", name), ()))
        units = self.summaries_named(self._transformers_at.get(name, ()))
        return site_of(name, self._totals["site", name], watchers, units)

    def firing(self) -> Iterator[Alert]:
        for summary in self.summaries():
            if summary.alert:
                yield from (active.shown() for active in self._state(summary.asset).alerts.active.values())

    def every_summary(self) -> Iterator[Summary]:
        """Worst first, with the retired ones."""
        return iter(self._summaries.values())

    def assets_named(self, names: Sequence[str]) -> Iterator[Asset]:
        return map(self._unpack, names)

    def profile_changes(self) -> ProfileChanges:
        return ProfileChanges([(-math.inf, self.profile)])

    def totals(self, groups: Sequence[Group]) -> list[Counters]:
        return [self.counters(group) for group in groups]

    def group_names(self, scope: str) -> list[str]:
        return sorted(name for of, name in self._totals if of == scope)

    def counters(self, group: Group) -> Counters:
        return self._totals.get(group, {})

    def _process(self, name: str, placed: Iterator[tuple[Event, EventPlace]]) -> Asset:
        registrations, first = [], []
        for item in placed:
            if item[0].kind != "asset":
                first.append(item)
                break
            registrations.append(item)
        registrations, records = self._counting(name, registrations)
        placed = heapq.merge(registrations, chain(first, placed), key=lambda item: item[0].time_s)

        def expecting(asset: Asset) -> Asset:
            asset.expect_in_order(records)
            return asset

        asset = expecting(Asset.new(name, self.profile))
        site = next((each.fields["site"] for each in reversed(records) if "site" in each.fields), None)
        asset.take_site_ambient(self._ambient_at.get(site))
        while batch := list(islice(placed, _BATCH)):
            self._pack(asset)
            events = [event for event, _ in batch]
            asset, changes, refused = process(
                asset, events, lambda: expecting(self._unpack(name)), self.as_of_s
            )
            self.rejected += [
                Rejection.at(batch[index][1], why, asset=name) for index, why in refused.items()
            ]
            self.taken += len(batch) - len(refused)
            self.alerts += changes.alerts
        asset.history.expect(())
        self._no_effect += reasons_in(asset.history, self.profile)
        withdrawals = withdrawals_of(asset.history)
        self.warnings += [
            unmatched_withdrawal(name, each["kind"], each["component"], each["time"])
            for each in withdrawals
            if not each["matched"]
        ]
        if withdrawals and thinned_span_s(asset.history.series.values()) is None:
            self._replay(asset)
        return asset

    def _counting(
        self, name: str, registrations: list[_Placed]
    ) -> tuple[list[_Placed], Sequence[EventRecord]]:
        """The registrations that count by the fleet's time, as events and as a history would hold them."""
        history = History(name)
        for event, _ in registrations:
            with suppress(Refused):
                history.fold(event)
        if not self._is_past or not any(event.time_s > self.as_of_s for event, _ in registrations):
            return registrations, history.records("asset")
        counting = [item for item in registrations if item[0].time_s <= self.as_of_s]
        places = {event.time_s: place for event, place in registrations}
        for each in backdated(history.records("asset"), self.as_of_s):
            event = Event(name, "asset", each.time_s, each.component, each.source, 0, each.fields)
            counting.append((event, places.get(each.time_s, EventPlace())))
        return sorted(counting, key=lambda item: item[0].time_s), history_as_of(
            history, self.as_of_s
        ).records("asset")

    def _replay(self, asset: Asset) -> None:
        """As a service does, so that what was withdrawn leaves no trace in the alerts that follow it."""
        self.alerts += asset.finish_loading(self.as_of_s).alerts
        asset.state.late = LateHistory(None)
        replay = LateReplay(asset, {})
        replay.run(self.as_of_s)
        self.alerts += replay.apply_to(asset, self.as_of_s).alerts

    def _bring_up_to_date(self, asset: Asset, peers: Peers | None) -> None:
        self.alerts += asset.finish_loading(self.as_of_s, peers).alerts

    def _finish(self, asset: Asset, peers: Peers | None = None) -> Summary:
        self._bring_up_to_date(asset, peers)
        assert asset.state.summary
        self._summaries[asset.history.asset] = asset.state.summary
        self._add_to_totals(asset, 1)
        self._pack(asset)
        return asset.state.summary

    def _add_to_totals(self, asset: Asset, sign: int) -> None:
        shares = {name: sign * share for name, share in shares_of(asset.state).items()}
        for group in groups_of(asset.state):
            self._totals[group].update(shares)

    def _pack(self, asset: Asset) -> None:
        self._packed[asset.history.asset] = snapshot_of(asset.history), compress(to_msgpack(asset.state))

    def _unpack(self, name: str) -> Asset:
        return Asset(history_from(name, self._packed[name][0]), self._state(name), self.profile)

    def _state(self, name: str) -> AssetState:
        return state_from(decompress(self._packed[name][1]))
