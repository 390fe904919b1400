"""Assets as Redis holds them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import msgspec

from gridvigil.calibration.profile import Profile
from gridvigil.streams.history.restating import Backlog, backlog_from
from gridvigil.streams.history.snapshot import history_from
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import AssetState, state_from
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnavailable, redis_errors

_CHUNK = 500
_CURE = "Unless a rebuild or a restore is under way, run one with --replace."
# A script, as a Redis that is full refuses even a transaction that only reads.
_READ = """#!lua flags=no-writes
local rows = {}
for i = 4, #ARGV do
  local name = ARGV[i]
  local version = redis.call('HGET', KEYS[1], name)
  if version then
    local parts = redis.call('MGET', ARGV[1] .. name, ARGV[2] .. name, ARGV[3] .. name)
    rows[#rows + 1] = {name, version, unpack(parts)}
  end
end
return rows
"""


class PackedAsset(NamedTuple):
    name: str
    version: bytes
    state: bytes
    snapshot: bytes
    log: bytes

    def unpack(self, profile: Profile) -> Asset:
        return Asset(history_from(self.name, self.snapshot, self.log), state_from(self.state), profile)


@dataclass(slots=True)
class StoredAsset:
    """An asset, with what the store held of it at the last read or write."""

    asset: Asset
    # Empty for an asset that the store has never seen.
    version: bytes = b""
    # The state as the lists and totals in Redis show it.
    listed: AssetState = field(default_factory=AssetState)
    state_bytes: int = 0
    snapshot_bytes: int = 0
    log_bytes: int = 0


def read(client: Redis, names: Sequence[str]) -> Iterator[PackedAsset]:
    """Those of the assets that exist, each as of one instant."""
    for start in range(0, len(names), _CHUNK):
        with redis_errors():
            rows = client.eval(
                _READ,
                1,
                keys.VERSIONS,
                keys.STATE,
                keys.SNAPSHOT,
                keys.LOG,
                *names[start : start + _CHUNK],
            )
        for name, version, state, snapshot, log in rows:
            if not (state and snapshot):
                raise StoreUnavailable(f"part of the stored state of {name.decode()!r} is missing. {_CURE}")
            yield PackedAsset(name.decode(), version, state, snapshot, log or b"")


def load(client: Redis, names: Sequence[str], profile: Profile) -> dict[str, StoredAsset]:
    return {each.name: _stored(each, profile) for each in read(client, names)}


def load_with_backlog(client: Redis, name: str, profile: Profile) -> tuple[Asset, Backlog] | None:
    """Both as of one instant."""
    with redis_errors():
        state, snapshot, log, backlog = client.mget(
            [prefix + name for prefix in (keys.STATE, keys.SNAPSHOT, keys.LOG, keys.BACKLOG)]
        )
    if not (state and snapshot):
        return None
    return PackedAsset(name, b"", state, snapshot, log or b"").unpack(profile), backlog_from(backlog or b"")


def change_counts_of_deleted(client: Redis, names: Sequence[str]) -> dict[str, dict[str, int]]:
    """For each of these names that a deleted asset had: how often each of its alerts had changed."""
    with redis_errors():
        rows = client.hmget(keys.DELETED, names) if names else []
    return {name: msgspec.json.decode(row) for name, row in zip(names, rows, strict=True) if row}


def outdated(client: Redis, assets: Mapping[str, StoredAsset]) -> list[str]:
    """Those of which the store now has another version."""
    with redis_errors():
        versions = client.hmget(keys.VERSIONS, list(assets)) if assets else []
    return [name for name, version in zip(assets, versions, strict=True) if version != assets[name].version]


def _stored(packed: PackedAsset, profile: Profile) -> StoredAsset:
    asset, sizes = packed.unpack(profile), map(len, (packed.state, packed.snapshot, packed.log))
    return StoredAsset(asset, packed.version, asset.state.listed_copy(), *sizes)
