"""Runs batches and ticks against the store. `Engine._commit` has the steps of a commit, in order."""

import logging
import os
import threading
import time
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from typing import TypeVar

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import HOUR_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.assets.no_effect import no_effect_warnings, reasons_for
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.peers import other_than, watched_by
from gridvigil.streams.processing.processor import check_figures, process
from gridvigil.streams.processing.removals import warning_for_withdrawal
from gridvigil.streams.processing.replay import LateReplay, is_ready_for_replay
from gridvigil.streams.store.commit import Commit, VersionConflict
from gridvigil.streams.store.links import ambient_at, is_watcher, peers_in
from gridvigil.streams.store.loading import (
    StoredAsset,
    change_counts_of_deleted,
    load,
    load_with_backlog,
    outdated,
)
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, StoreUnfit
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.cache import Cache
from gridvigil.system import clock

_log = logging.getLogger(__name__)
DEFAULT_CACHE_BYTES = 400 * 1024 * 1024
# The longest that other workers wait for one that has asked for a turn, and then died.
_LONGEST_TURN_S = 30
T = TypeVar("T")
_Assets = dict[str, StoredAsset]


class Engine:
    def __init__(
        self,
        client: Redis,
        profile: Profile,
        destinations: Sequence[str] = (),
        cache_bytes: int = DEFAULT_CACHE_BYTES,
        holder: str | None = None,
    ) -> None:
        self._holder = holder or os.urandom(8).hex()
        self._client, self._profile, self._destinations = client, profile, destinations
        self.cache = Cache(cache_bytes)
        self._lock = threading.Lock()
        # Called after each commit that filled an outbox or released alerts, with those alerts.
        self.listeners: list[Callable[[Sequence[Alert]], None]] = []

    def take(self, batch: Batch) -> list[Rejection]:
        """Commits the batch and returns its rejections. Raises `StaleOffsets` or `StoreUnavailable`."""
        return self._commit(batch.events, partial(self._process_batch, batch))

    def tick(self, names: Sequence[str], now_s: float) -> None:
        self._commit(names, partial(self._process_ticks, now_s))

    def replay(self, name: str, now_s: Callable[[], float]) -> bool:
        """Replays an asset's late history while other work goes on, and says whether that took effect."""
        loaded = load_with_backlog(self._client, name, self._profile)
        if loaded is None or not is_ready_for_replay(loaded[0].state, now_s()):
            return False
        replay = LateReplay(*loaded)

        def apply(assets: _Assets, commit: Commit) -> bool:
            if stored := assets.get(name):
                changes = replay.apply_to(stored.asset, now_s())
                check_figures(stored.asset)
                commit.add(stored, changes)
            return not stored or stored.asset.state.late is None

        try:
            replay.run(max(now_s(), loaded[0].state.as_of_s), self._wait_for_commit)
            return self._commit([name], apply)
        except (StoreUnavailable, StoreUnfit):
            raise
        except Exception:
            _log.exception("Could not replay the late history of %r; its past alerts stay as they were", name)
            replay.give_up()
            return self._commit([name], apply)

    def clear_cache(self) -> None:
        with self._lock:
            self.cache.clear()

    def _wait_for_commit(self) -> None:
        """Threads share the interpreter, so a busy one would halve a commit's speed."""
        with self._lock:
            pass

    def _commit(self, names: Collection[str], process_assets: Callable[[_Assets, Commit], T]) -> T:
        """Nothing leaves the worker before step 3, so a crash until then has no effect.

        After it, background tasks publish the outboxes, and only then is Kafka given the offsets.
        """
        with self._lock:
            turn_s = 0.0
            while True:
                started_s, commit = time.monotonic(), Commit(self._destinations)
                try:
                    # 1. Load the assets, from the cache where it has them.
                    assets = self._load(names)
                    # 2. Process them, and gather what changed.
                    result = process_assets(assets, commit)
                    # 3. Write states, totals, outboxes and offsets at once, if offsets and versions match.
                    commit.run(self._client, self._holder, turn_s)
                    # 4. Wake whoever publishes the outboxes.
                    self._call_listeners(commit)
                except BaseException as error:
                    # Step 2 changed the cached copies, so they may no longer match the store.
                    for name in names:
                        self.cache.drop(name)
                    if not isinstance(error, VersionConflict):
                        raise
                    # A first conflict is usually a stale copy. At a second, other workers are made to wait.
                    turn_s = min(2 + 3 * (time.monotonic() - started_s), _LONGEST_TURN_S)
                else:
                    # 5. Keep the assets for the next batch.
                    self._update_cache(assets)
                    return result

    def _load(self, names: Collection[str]) -> _Assets:
        """Those that exist."""
        cached = self.cache.assets
        assets = {name: cached[name] for name in names if name in cached}
        # Watchers often get a new version, and a conflict would have the whole batch loaded again.
        watchers = {name: each for name, each in assets.items() if is_watcher(each.asset.state)}
        for name in outdated(self._client, watchers):
            self.cache.drop(name)
            del assets[name]
        if absent := [name for name in names if name not in assets]:
            assets |= load(self._client, absent, self._profile)
        return assets

    def _process_batch(self, batch: Batch, assets: _Assets, commit: Commit) -> list[Rejection]:
        rejections, processed, new_events, taken = list(batch.rejections), 0, 0, set[int]()
        deleted = change_counts_of_deleted(
            self._client, [name for name in batch.events if name not in assets]
        )

        def new(name: str) -> StoredAsset:
            return StoredAsset(Asset.new(name, self._profile, batch.shard_of(name), deleted.get(name)))

        def reload(name: str) -> Asset:
            assets[name] = load(self._client, [name], self._profile).get(name) or new(name)
            return assets[name].asset

        for name, events in batch.events.items():
            if (stored := assets.get(name)) is None:
                stored = assets[name] = new(name)
            _, changes, refused = process(
                stored.asset, events, partial(reload, name), batch.now_s, batch.mode
            )
            commit.add(assets[name], changes)
            if refused:
                rejections += [batch.rejection(name, index, reason) for index, reason in refused.items()]
            processed += len(events) - len(refused)
            new_events += len(changes.events) - changes.repeats
            if batch.audited:
                taken.update(map(id, changes.events))
        warnings = (
            warning_for_withdrawal(each, assets[each.asset].asset.history) for each in batch.withdrawals
        )
        batch.warnings = list(filter(None, warnings)) + no_effect_warnings(
            (name, reason)
            for name, events in batch.to_check.items()
            for _, reason in reasons_for(events, assets[name].asset.history, self._profile)
        )
        for partition, (expected, offset) in batch.offsets.items():
            commit.move_offset(partition, expected, offset)
        for partition, positions in batch.positions.items():
            commit.keep_fingerprints(partition, positions)
        commit.reject(rejections)
        commit.list_imports(batch.imports)
        commit.audit(entry for entry, event in batch.audited if event is None or id(event) in taken)
        commit.count(
            {
                "events_processed": processed,
                "events_repeated": processed - new_events,
                "events_rejected": len(rejections),
            }
        )
        return rejections

    def _process_ticks(self, now_s: float, assets: _Assets, commit: Commit) -> None:
        peers_of = cache(partial(peers_in, self._client))
        for name, stored in list(assets.items()):
            asset, summary = stored.asset, stored.asset.state.summary
            group = watched_by(summary) if summary else None
            peers = other_than(name, peers_of(group)) if group else {}
            site = summary.site if summary and summary.figures.needs_site_ambient else None
            ambient = ambient_at(self._client, site) if site else None
            try:
                asset.take_site_ambient(ambient)
                # The watermark may be behind the asset's last batch. Its figures must not go back in time.
                changes = asset.tick(max(now_s, min(asset.state.as_of_s, clock.now_s())), peers)
                check_figures(asset)
            except Exception:
                _log.exception(
                    "Could not assess %r; its figures stand, and it is tried again in an hour", name
                )
                self.cache.drop(name)
                del assets[name]
                Schedule(self._client).postpone(name, asset.state.shard, clock.now_s() + HOUR_S)
            else:
                commit.add(stored, changes, ticked=True)

    def _call_listeners(self, commit: Commit) -> None:
        if commit.fills_outbox or commit.alerts:
            for listener in self.listeners:
                listener(commit.alerts)

    def _update_cache(self, assets: _Assets) -> None:
        for name, stored in assets.items():
            if not stored.version:
                self.cache.drop(name)
            # An empty log means a new snapshot. That is often enough to measure an asset's size again.
            elif not stored.log_bytes or self.cache.assets.get(name) is not stored:
                self.cache.keep(name, stored)
            else:
                for series in stored.asset.history.series.values():
                    if not series.packed:
                        series.pack()
