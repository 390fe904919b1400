"""Runs batches and ticks against the store: load, process, commit, and redo on a conflict."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

import msgspec

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import HOUR_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.processor import process
from gridvigil.streams.processing.removals import idle_withdrawal
from gridvigil.streams.processing.totals import shares_of
from gridvigil.streams.store import keys
from gridvigil.streams.store.commit import Commit, VersionConflict
from gridvigil.streams.store.loading import StoredAsset, load, past_alert_changes
from gridvigil.streams.store.server.connection import Redis, redis_errors
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.cache import Cache
from gridvigil.system import clock

_log = logging.getLogger(__name__)
_peer_from = msgspec.json.Decoder(dict[str, float]).decode
DEFAULT_CACHE_BYTES = 245 * 1024 * 1024
# The longest that other workers wait for one that has asked for a turn, and then died.
_LONGEST_TURN_S = 30
T = TypeVar("T")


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
        self._turn_s = 0.0
        self._client, self._profile, self._destinations = client, profile, destinations
        self.cache = Cache(cache_bytes)
        self._lock = threading.Lock()
        # Called after each commit that filled an outbox or released alerts, with those alerts.
        self.listeners: list[Callable[[Sequence[Alert]], None]] = []

    def take(self, batch: Batch) -> list[Rejection]:
        """Commits the batch and returns its rejections. Raises `StaleOffsets` or `StoreUnavailable`."""
        return self._until_won(batch.events, partial(self._take, batch))

    def tick(self, names: Sequence[str], now_s: float) -> None:
        def tick_all(held: dict[str, StoredAsset]) -> None:
            commit = Commit(self._destinations)
            for name, stored in list(held.items()):
                if self._tick(stored.asset, now_s):
                    commit.add(stored, ticked=True)
                else:
                    del held[name]
            self._run(commit)

        self._until_won(names, tick_all)

    def forget(self) -> None:
        with self._lock:
            self.cache.clear()

    def _until_won(self, names: Iterable[str], work: Callable[[dict[str, StoredAsset]], T]) -> T:
        """A first conflict is usually a stale copy. At a second, the other workers are made to wait."""
        with self._lock:
            self._turn_s = 0
            while True:
                started_s = time.monotonic()
                try:
                    with self._holding(names) as held:
                        return work(held)
                except VersionConflict:
                    self._turn_s = min(2 + 3 * (time.monotonic() - started_s), _LONGEST_TURN_S)

    @contextmanager
    def _holding(self, names: Iterable[str]) -> Iterator[dict[str, StoredAsset]]:
        """The assets, to change and commit. If that fails, the changed copies are thrown away."""
        cached = self.cache.assets
        held = {name: cached[name] for name in names if name in cached}
        if absent := [name for name in names if name not in held]:
            held |= load(self._client, absent, self._profile)
        try:
            yield held
        except BaseException:
            for name in names:
                self.cache.drop(name)
            raise
        for name, stored in held.items():
            if not stored.version:
                self.cache.drop(name)
            # An empty log means a fresh snapshot, which is as often as an asset needs weighing.
            elif not stored.log_bytes or cached.get(name) is not stored:
                self.cache.keep(name, stored)

    def _take(self, batch: Batch, held: dict[str, StoredAsset]) -> list[Rejection]:
        commit, rejections = Commit(self._destinations), list(batch.rejections)
        processed = taken = 0
        deleted = past_alert_changes(self._client, [name for name in batch.events if name not in held])

        def new(name: str) -> StoredAsset:
            asset = Asset.new(name, self._profile, batch.shard_of(name))
            asset.state.alerts.changes |= deleted.get(name, {})
            return StoredAsset(asset)

        def reload(name: str) -> Asset:
            self.cache.drop(name)
            held[name] = load(self._client, [name], self._profile).get(name) or new(name)
            _mute(held[name].asset, batch.muted)
            return held[name].asset

        for name, events in batch.events.items():
            if (stored := held.get(name)) is None:
                stored = held[name] = new(name)
            _mute(stored.asset, batch.muted)
            asset, refused = process(stored.asset, events, partial(reload, name), batch.now_s)
            if batch.muted and asset.state.summary and asset.state.held_until_s is None:
                # So that a tick follows the replay at once, and ends the quiet.
                asset.state.held_until_s, asset.changed = batch.now_s, True
            if refused:
                rejections += [batch.rejection(name, index, reason) for index, reason in refused.items()]
            processed += len(events) - len(refused)
            taken += len(asset.taken) - asset.noted
            commit.add(held[name])
        idle = (idle_withdrawal(each, held[each.asset].asset.history) for each in batch.withdrawals)
        batch.warnings = list(filter(None, idle))
        for partition, (expected, offset) in batch.offsets.items():
            commit.move_offset(partition, expected, offset)
        for partition, positions in batch.positions.items():
            commit.keep_fingerprints(partition, positions)
        commit.reject(rejections)
        commit.list_imports(batch.imports)
        commit.count(
            {
                "events_processed": processed,
                "events_repeated": processed - taken,
                "events_rejected": len(rejections),
            }
        )
        self._run(commit)
        return rejections

    def _tick(self, asset: Asset, now_s: float) -> bool:
        state = asset.state
        if state.summary and state.summary.watches_site:
            with redis_errors():
                peers = self._client.hgetall(keys.PEERS + (state.summary.site or ""))
            state.peers = {name.decode(): _peer_from(figures) for name, figures in sorted(peers.items())}
        try:
            asset.tick(max(now_s, min(state.as_of_s, clock.now_s())))
            shares_of(state)
        except Exception:
            name = asset.history.asset
            _log.exception("Could not assess %r; its figures stand, and it is tried again in an hour", name)
            self.cache.drop(name)
            with redis_errors():
                self._client.zadd(f"{keys.DUE}{state.shard}", {name: clock.now_s() + HOUR_S})
            return False
        state.muted = state.muted and state.held_until_s is not None
        return True

    def _run(self, commit: Commit) -> None:
        commit.run(self._client, self._holder, self._turn_s)
        if commit.fills_outbox or commit.alerts:
            for listener in self.listeners:
                listener(commit.alerts)


def _mute(asset: Asset, muted: bool) -> None:
    """Alerts that are being held belong to the events before this change: a replay's page nobody."""
    state = asset.state
    if state.muted != muted and state.summary:
        released = state.alerts.release(state.muted)
        state.remember(released)
        asset.released += released
        asset.changed = True
    state.muted = muted
