"""The one atomic step: states, indexes, totals, outbox and offsets are written together or not at all."""

import math
import os
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from itertools import product

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.journal import entries_for_answers, entries_for_changes
from gridvigil.streams.alerts.notifications import by_notification
from gridvigil.streams.codec import to_json, to_msgpack
from gridvigil.streams.events.audit import AuditEntry
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.events.imports import ImportEntry
from gridvigil.streams.history.snapshot import log_of, snapshot_of
from gridvigil.streams.kafka.offsets.position import LogPosition, format_positions
from gridvigil.streams.processing.assessment import rank_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.processing.modes import Mode, mode_of
from gridvigil.streams.processing.selection import lists_of
from gridvigil.streams.processing.state import AssetState
from gridvigil.streams.processing.totals import Group, groups_of, shares_of
from gridvigil.streams.store.firing import alert_rank
from gridvigil.streams.store.links import links_of
from gridvigil.streams.store.loading import StoredAsset
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, check_format, redis_errors
from gridvigil.streams.store.trails import JOURNAL_LENGTH

KAFKA = "kafka"
RECENT_REJECTIONS = 200
IMPORTS_LISTED = 500
_SCRIPT = (files("gridvigil.streams.store") / "commit.lua").read_bytes()
# The log is merged into the snapshot once it is this long, plus a quarter of what a large snapshot has over
# the usual size.
_LOG_BYTES, _USUAL_SNAPSHOT_BYTES = 4000, 64_000
# Redis sets aside twice a log's length. An asset that has this much besides keeps a shorter one.
_NEARLY_FULL_BYTES, _SHORT_LOG_BYTES = 44_000, 1500

Argument = str | bytes | int | float


class StaleOffsets(Exception):
    """Another worker has taken these events, or Redis has gone back in time."""


class VersionConflict(Exception):
    """Another worker has written one of the assets since it was loaded."""


class Commit:
    """Gathers one batch's writes. `destinations` are the outboxes to fill: `KAFKA`, and any receivers."""

    def __init__(self, destinations: Sequence[str]) -> None:
        self._kafka = KAFKA in destinations
        self._receivers = [name for name in destinations if name != KAFKA]
        self._version = os.urandom(6).hex().encode()
        self._offsets: list[Argument] = []
        self._read: list[str] = []
        self._versions: list[str] = []
        self._written: list[str] = []
        self._logs: list[str] = []
        self._commands: list[tuple[Argument, ...]] = []
        self._totals: defaultdict[Group, Counter[str]] = defaultdict(Counter)
        self._watchers: set[str] = set()
        self.alerts: list[Alert] = []
        self.fills_outbox = False

    def move_offset(self, partition: int, expected: int | None, offset: int) -> None:
        self._offsets += partition, "" if expected is None else expected
        self._commands.append(("HSET", keys.OFFSETS, partition, offset))

    def keep_fingerprints(self, partition: int, taken: Sequence[LogPosition]) -> None:
        self._commands.append(("HSET", keys.FINGERPRINTS, partition, format_positions(taken)))

    def keep_quiet_until(self, partition: int, quiet: LogPosition) -> None:
        self._commands.append(("HSET", keys.QUIET_UNTIL, partition, quiet.offset))
        self._commands.append(("HSET", keys.QUIET_FINGERPRINTS, partition, format_positions([quiet])))

    def count(self, counts: Mapping[str, int]) -> None:
        self._commands += [("HINCRBY", keys.META, name, count) for name, count in counts.items() if count]

    def reject(self, rejections: Sequence[Rejection]) -> None:
        for rejection in rejections[-RECENT_REJECTIONS:]:
            brief = replace(rejection, original_base64=None)
            self._commands.append(("LPUSH", keys.RECENT_REJECTIONS, to_json(brief)))
        if rejections:
            self._commands.append(("LTRIM", keys.RECENT_REJECTIONS, 0, RECENT_REJECTIONS - 1))
        for rejection in rejections if self._kafka else ():
            self._add_to_outbox(KAFKA, "rejected", rejection.asset or "", to_json(rejection))

    def list_imports(self, entries: Iterable[ImportEntry]) -> None:
        for entry, time_s in {to_json(entry): seconds(entry.time) for entry in entries}.items():
            self._commands.append(("ZADD", keys.IMPORTS, time_s, entry))
            self._commands.append(("ZREMRANGEBYRANK", keys.IMPORTS, 0, -IMPORTS_LISTED - 1))

    def audit(self, entries: Iterable[AuditEntry]) -> None:
        rows = {to_json(entry): seconds(entry.time) for entry in entries}
        self._commands += [("ZADD", keys.AUDIT, time_s, row) for row, time_s in rows.items()]

    def add(self, stored: StoredAsset, changes: Changes, ticked: bool = False) -> None:
        """Updates `stored` as though the commit had succeeded: drop it if the commit fails."""
        asset, before = stored.asset, stored.listed
        name = asset.history.asset
        # Checked even with nothing to write: what looks like a repeat to a stale copy may be news.
        self._read.append(name)
        self._versions.append(stored.version.decode())
        if not (changes.events or changes.state_changed):
            return
        if asset.deleted:
            self._delete(stored)
            self._update_lists(name, before, AssetState())
            self._update_alerts(asset, before, changes)
            return
        self._write_history(stored, changes)
        if before.late or asset.state.late:
            self._update_replay(asset, changes.backlog)
        if changes.state_changed:
            self._write_state(stored)
            self._schedule_tick(asset, ticked)
            if changes.assessment_changed:
                self._mark_unpublished(name, asset.state.shard)
            self._update_lists(name, before, asset.state)
            self._update_alerts(asset, before, changes)

    def run(self, client: Redis, holder: str = "", turn_s: float = 0) -> None:
        """Writes it all, by commit.lua. `holder` is the caller's id, for the maintenance lock and the turn.

        With `turn_s`, a version conflict makes other workers wait up to that long for the next try.
        """
        shrunk = [part for group, change in self._totals.items() if change["assets"] < 0 for part in group]
        for group, change in self._totals.items():
            # The totals are whole numbers, but HINCRBY could overflow and fail the script midway.
            self._commands += [
                ("HINCRBYFLOAT", keys.totals(group), *item) for item in change.items() if item[1]
            ]
            if any(change.values()):
                risk = sum(share for name, share in change.items() if name.startswith("risk:"))
                self._commands.append(("ZINCRBY", keys.GROUPS + group[0], -risk, group[1]))
        arguments: list[Argument] = [keys.PREFIX, keys.FORMAT, self._version, holder, round(turn_s * 1000)]
        arguments.append(to_json((self._read, self._versions, self._written, self._logs)))
        arguments += len(self._offsets) // 2, *self._offsets
        arguments.append(len(self._commands))
        for command in self._commands:
            arguments += len(command), *command
        arguments += len(shrunk) // 2, *shrunk, len(self._watchers), *self._watchers
        script = client.register_script(_SCRIPT)
        with redis_errors():
            while (reply := script(args=arguments)) == [b"turn"]:
                while client.exists(keys.TURN):
                    time.sleep(0.005)
        outcome, *details = reply
        if outcome == b"closed":
            raise StoreUnavailable(details[0].decode())
        if outcome == b"format":
            check_format(details[0])
        if outcome == b"offset":
            raise StaleOffsets
        if outcome == b"version":
            raise VersionConflict

    def _write_history(self, stored: StoredAsset, changes: Changes) -> None:
        name, log = stored.asset.history.asset, log_of(changes.events)
        stored.log_bytes += len(log)
        if not stored.version or changes.history_changed or stored.log_bytes > _most_log_bytes(stored):
            snapshot = snapshot_of(stored.asset.history)
            self._commands += ("SET", keys.SNAPSHOT + name, snapshot), ("DEL", keys.LOG + name)
            stored.snapshot_bytes, stored.log_bytes, log = len(snapshot), 0, b""
        self._written.append(name)
        self._logs.append(log.decode())
        stored.version = self._version

    def _update_replay(self, asset: Asset, backlog: bytes) -> None:
        name, state = asset.history.asset, asset.state
        if state.late is None:
            self._commands.append(("DEL", keys.BACKLOG + name))
        elif backlog:
            self._commands.append(("APPEND", keys.BACKLOG + name, backlog))
        if state.late and state.held_until_s is None:
            self._commands.append(("ZADD", f"{keys.REPLAYS}{state.shard}", "NX", state.as_of_s, name))
        else:
            self._commands.append(("ZREM", f"{keys.REPLAYS}{state.shard}", name))

    def _write_state(self, stored: StoredAsset) -> None:
        asset = stored.asset
        packed = to_msgpack(asset.state)
        self._commands.append(("SET", keys.STATE + asset.history.asset, packed))
        stored.listed, stored.state_bytes = asset.state.listed_copy(), len(packed)

    def _delete(self, stored: StoredAsset) -> None:
        name, state = stored.asset.history.asset, stored.asset.state
        self._commands.append(("DEL", keys.SNAPSHOT + name, keys.LOG + name, keys.STATE + name))
        self._commands += ("HDEL", keys.VERSIONS, name), ("ZREM", f"{keys.DUE}{state.shard}", name)
        self._update_replay(stored.asset, b"")
        if state.alerts.change_counts:
            self._commands.append(("HSET", keys.DELETED, name, to_json(state.alerts.change_counts)))
        if self._kafka:
            self._commands.append(("SADD", keys.SHARDS, state.shard))
        self._mark_unpublished(name, state.shard)
        stored.version = b""

    def _schedule_tick(self, asset: Asset, ticked: bool) -> None:
        name, due, due_s = asset.history.asset, f"{keys.DUE}{asset.state.shard}", asset.due_s
        if due_s == math.inf:
            self._commands.append(("ZREM", due, name))
        else:
            # Only a tick may postpone the next: a change at the asset's site may have made it due now.
            self._commands.append(("ZADD", due, due_s, name) if ticked else ("ZADD", due, "LT", due_s, name))

    def _mark_unpublished(self, name: str, shard: int) -> None:
        if self._kafka:
            self._commands.append(("HSET", f"{keys.UNPUBLISHED}{shard}", name, self._version))

    def _update_lists(self, name: str, before: AssetState, after: AssetState) -> None:
        old_shares, new_shares = shares_of(before), shares_of(after)
        if before.summary == after.summary and old_shares == new_shares:
            return
        for group in groups_of(before):
            self._totals[group].subtract(old_shares)
        for group in groups_of(after):
            self._totals[group].update(new_shares)
        old_lists, new_lists = lists_of(before), lists_of(after)
        self._commands += [("ZREM", keys.ranked(group), name) for group in old_lists - new_lists]
        if after.summary:
            rank = rank_of(after.summary)
            self._commands.append(("HSET", keys.SUMMARIES, name, to_json(after.summary)))
            self._commands += [("ZADD", keys.ranked(group), rank, name) for group in new_lists]
        else:
            self._commands.append(("HDEL", keys.SUMMARIES, name))
        if before.summary is None:
            self._commands.append(("SADD", keys.SHARDS, after.shard))
        self._link(name, before, after)

    def _link(self, name: str, before: AssetState, after: AssetState) -> None:
        old, new = links_of(before), links_of(after)
        self._commands += [("HDEL", link.key, name) for link in old - new]
        self._commands += [("HSET", link.key, name, link.value) for link in new - old]
        self._watchers.update(link.watchers_key for link in old ^ new if link.watchers_key)
        if any(link.watchers_key is None for link in new - old):
            self._commands.append(("ZADD", f"{keys.DUE}{after.shard}", 0, name))

    def _update_alerts(self, asset: Asset, before: AssetState, changes: Changes) -> None:
        name, after, released = asset.history.asset, asset.state, changes.alerts
        old = {f"{name}\n{key}": active.shown() for key, active in before.alerts.active.items()}
        new = {f"{name}\n{key}": active.shown() for key, active in after.alerts.active.items()}
        for field in old.keys() - new.keys():
            self._commands += ("HDEL", keys.ALERTS, field), ("ZREM", keys.ALERTS_RANKED, field)
        for field, alert in new.items():
            if old.get(field) != alert:
                self._commands.append(("HSET", keys.ALERTS, field, to_json(alert)))
                self._commands.append(("ZADD", keys.ALERTS_RANKED, -alert_rank(alert), field))
        if released or old != new:
            self._add_to_journal(asset, changes, old, new)
        self.alerts += released
        for alert in released if self._kafka else ():
            self._add_to_outbox(KAFKA, "alerts", name, to_json(alert))
        # With nothing released, an empty entry has the receiver look again, as after an acknowledgement.
        if released or (old != new and Mode.HOLD not in mode_of(after)):
            for_people = _with_present_values(released, new.values(), after.as_of_s - DAY_S)
            for together, receiver in product(by_notification(for_people), self._receivers):
                self._add_to_outbox(receiver, "alerts", name, to_json(together))

    def _add_to_journal(
        self, asset: Asset, changes: Changes, old: Mapping[str, Alert], new: Mapping[str, Alert]
    ) -> None:
        now_s, history_days = asset.state.as_of_s, asset.profile.alerting.notifying.history_after_days
        news = [each for each in changes.alerts if each.id not in changes.told_before]
        firing_ids = {each.id for each in new.values()}
        entries = [
            *entries_for_changes(news, firing_ids, now_s - history_days * DAY_S, now_s),
            *entries_for_answers(old, new),
        ]
        self._commands += [("ZADD", keys.JOURNAL, each.time_s, to_json(each)) for each in entries]
        if entries:
            self._commands.append(("ZREMRANGEBYRANK", keys.JOURNAL, 0, -JOURNAL_LENGTH - 1))

    def _add_to_outbox(self, destination: str, topic: str, key: str, value: bytes) -> None:
        self._commands.append(
            ("XADD", keys.OUTBOX + destination, "*", "topic", topic, "key", key, "value", value)
        )
        self.fills_outbox = True


def _most_log_bytes(stored: StoredAsset) -> int:
    if _NEARLY_FULL_BYTES < stored.snapshot_bytes + stored.state_bytes < _USUAL_SNAPSHOT_BYTES:
        return _SHORT_LOG_BYTES
    return _LOG_BYTES + max(stored.snapshot_bytes - _USUAL_SNAPSHOT_BYTES, 0) // 4


def _with_present_values(released: list[Alert], firing: Iterable[Alert], before_s: float) -> list[Alert]:
    """A change from loaded history may be years old, so people get what its rule says now."""
    shown = {alert.id: alert for alert in firing if seconds(alert.time) < before_s}
    return [
        replace(shown[alert.id], notify=alert.notify, notification=alert.notification)
        if alert.id in shown
        else alert
        for alert in released
    ]
