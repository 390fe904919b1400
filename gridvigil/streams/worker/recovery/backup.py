"""Backup and restore.

Workers keep running during a backup. It reads the offsets, then each asset, the outboxes and the trails.
So it holds every event below its offsets, and any later one that it holds is a repeat when Kafka replays
it. Totals and lists are not saved: a restore works them out from the assets.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from typing import Literal

from gridvigil.calibration.profile import Profile
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.imports import import_entry_from
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.store.commit import KAFKA, Commit
from gridvigil.streams.store.loading import PackedAsset, StoredAsset, read
from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.streams.store.offsets import ASK_THE_GROUP
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import (
    Redis,
    StoreUnfit,
    check_server,
    check_store,
    redis_errors,
)
from gridvigil.streams.worker.recovery.backup_file import (
    BadBackup,
    Header,
    Line,
    SavedAsset,
    SavedOutboxEntry,
    SavedTrailRows,
    read_lines,
    write_lines,
)
from gridvigil.system import clock

_CHUNK, _TRAIL_ROWS = 50, 1000
_TRAILS: dict[Literal["audit", "journal"], str] = {"audit": keys.AUDIT, "journal": keys.JOURNAL}
_START = """#!lua flags=no-writes
return {
  redis.call('HGETALL', KEYS[1]), redis.call('HGETALL', KEYS[2]), redis.call('HGETALL', KEYS[3]),
  redis.call('LRANGE', KEYS[4], 0, -1)
}
"""


@dataclass
class BackupContents:
    time: str = ""
    assets: int = 0

    def note(self, line: Line) -> Line:
        self.assets += isinstance(line, SavedAsset)
        if isinstance(line, Header):
            self.time = line.time
        return line


def back_up(client: Redis, path: Path) -> BackupContents:
    contents = BackupContents()
    with redis_errors():
        write_lines(path, map(contents.note, _lines(client)))
    return contents


def restore(client: Redis, path: Path, profile: Profile, replace: bool) -> BackupContents:
    """Reads the whole file once before it touches the store."""
    contents = BackupContents()
    for line in map(contents.note, read_lines(path)):
        if isinstance(line, SavedAsset):
            _unpacked(path, line, profile)
    check_server(client)
    lock = MaintenanceLock(client, "restore", replace)
    lock.wipe()
    lines = read_lines(path)
    while chunk := list(islice(lines, _CHUNK)):
        commit = Commit([KAFKA])
        for line in chunk:
            if isinstance(line, SavedAsset):
                everything = Changes(state_changed=True, assessment_changed=True)
                commit.add(StoredAsset(_unpacked(path, line, profile)), everything)
            elif isinstance(line, SavedOutboxEntry):
                _restore_outbox_entry(client, line)
            elif isinstance(line, SavedTrailRows):
                with redis_errors():
                    client.zadd(_TRAILS[line.trail], line.rows, lt=True)
            else:
                _restore_header(client, line)
                commit.list_imports(map(import_entry_from, line.imports))
        commit.run(client, lock.holder)
    lock.open()
    return contents


def _lines(client: Redis) -> Iterator[Line]:
    check_store(client)
    yield (header := _header(client))
    seen: set[bytes] = set()  # A scan may give a name twice.
    names = (name for name, _ in client.hscan_iter(keys.VERSIONS, count=1000))
    while chunk := list(islice(names, _CHUNK)):
        new = set(chunk) - seen
        seen |= new
        for asset in read(client, sorted(name.decode() for name in new)):
            yield SavedAsset(asset.name, asset.state, asset.snapshot, asset.log)
    if not seen:
        raise StoreUnfit("the store holds no asset, so no backup was written. Check --redis or --data-dir.")
    for outbox in sorted(set(client.scan_iter(keys.OUTBOX + "*", count=10_000, _type="stream"))):
        yield from _outbox_entries(client, outbox.decode())
    for trail, key in _TRAILS.items():
        for start in count(0, _TRAIL_ROWS):
            # The pages overlap, as the journal loses its oldest rows while it is read.
            if not (
                rows := client.zrange(key, max(start - _CHUNK, 0), start + _TRAIL_ROWS - 1, withscores=True)
            ):
                break
            yield SavedTrailRows(trail, {row.decode(): time_s for row, time_s in rows})
    check_store(client)
    counts = _header(client).counts
    if any(counts.get(name, 0) < before for name, before in header.counts.items()):
        raise StoreUnfit("the state was replaced while it was being read. Run the backup again.")


def _header(client: Redis) -> Header:
    names = keys.META, keys.OFFSETS, keys.FINGERPRINTS, keys.RECENT_REJECTIONS
    *hashes, rejections = client.eval(_START, len(names), *names)
    meta, offsets, fingerprints = (
        {field.decode(): value.decode() for field, value in zip(flat[::2], flat[1::2], strict=True)}
        for flat in hashes
    )
    return Header(
        keys.FORMAT,
        iso(clock.now_s() // 1),
        {name: int(value) for name, value in meta.items() if name.startswith("events_")},
        meta.get("topic_id"),
        {int(partition): int(offset) for partition, offset in offsets.items()},
        [row.decode() for row in rejections],
        [row.decode() for row in client.zrange(keys.IMPORTS, 0, -1)],
        _texts(client, keys.MAPPINGS),
        _texts(client, keys.DELETED),
        fingerprints,
        _texts(client, keys.PROFILE_CHANGES),
    )


def _texts(client: Redis, key: str) -> dict[str, str]:
    return {name.decode(): value.decode() for name, value in client.hgetall(key).items()}


def _outbox_entries(client: Redis, outbox: str) -> Iterator[SavedOutboxEntry]:
    destination, after = outbox.removeprefix(keys.OUTBOX), b"-"
    for last, _ in client.xrevrange(outbox, count=1):
        while rows := client.xrange(outbox, after, last, count=_CHUNK):
            for entry_id, fields in rows:
                yield SavedOutboxEntry(
                    destination, entry_id.decode(), {name.decode(): each for name, each in fields.items()}
                )
            after = b"(" + rows[-1][0]


def _unpacked(path: Path, saved: SavedAsset, profile: Profile) -> Asset:
    try:
        return PackedAsset(saved.name, b"", saved.state, saved.snapshot, saved.log).unpack(profile)
    except Exception as error:
        raise BadBackup(f"{path}: the asset {saved.name!r} is damaged ({error})") from error


def _restore_outbox_entry(client: Redis, entry: SavedOutboxEntry) -> None:
    outbox = keys.OUTBOX + entry.destination
    with redis_errors():
        if not client.xrange(outbox, entry.id, entry.id):
            client.xadd(outbox, entry.fields)


def _restore_header(client: Redis, header: Header) -> None:
    # The topic's name is left out, so that the state can move to another topic. Workers then read all of it.
    meta = header.counts | ({"topic_id": header.topic_id} if header.topic_id else {})
    with redis_errors():
        client.hset(keys.META, mapping={"format": keys.FORMAT, **meta})
        if header.offsets:
            client.hset(keys.OFFSETS, mapping=header.offsets)
            client.hset(keys.QUIET_UNTIL, mapping=dict.fromkeys(header.offsets, ASK_THE_GROUP))
        if header.rejections:
            client.rpush(keys.RECENT_REJECTIONS, *header.rejections)
        for key, texts in (
            (keys.MAPPINGS, header.mappings),
            (keys.DELETED, header.deleted),
            (keys.FINGERPRINTS, header.fingerprints),
            (keys.PROFILE_CHANGES, header.profile_changes),
        ):
            if texts:
                client.hset(key, mapping=texts)
