"""The incidents that one Alertmanager has been sent, kept in Redis beside the alerts they come from."""

from collections.abc import Mapping, Sequence

import msgspec

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.delivery.alertmanager.incidents import Incident
from gridvigil.streams.processing.modes import Mode, mode_of
from gridvigil.streams.processing.state import AssetState, state_from
from gridvigil.streams.store.offsets import quiet_offsets, stored_offsets
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_incidents_from = msgspec.json.Decoder(list[Incident]).decode
# These may run when Redis is full: delivering is what makes room.
_SAVE = """#!lua flags=allow-oom
for i = 1, #ARGV, 2 do
  if ARGV[i + 1] == '[]' then redis.call('HDEL', KEYS[1], ARGV[i])
  else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
end
"""
_MARK = "#!lua flags=allow-oom\nredis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])"


class Ledger:
    def __init__(self, client: Redis, name: str) -> None:
        self._client, self._key = client, keys.INCIDENTS + name

    def incidents(self, assets: Sequence[str]) -> list[list[Incident]]:
        with redis_errors():
            return [_incidents_from(row) if row else [] for row in self._client.hmget(self._key, assets)]

    def save(self, incidents: Mapping[str, Sequence[Incident]]) -> None:
        pairs = [part for asset, each in incidents.items() for part in (asset, msgspec.json.encode(each))]
        with redis_errors():
            self._client.eval(_SAVE, 1, self._key, *pairs)

    def active(self, assets: Sequence[str]) -> list[list[ActiveAlert] | None]:
        """Each asset's alerts. None while its history is loaded or replayed, when they may be long over."""
        rebuilding = self.rebuilding()
        with redis_errors():
            rows = self._client.mget([keys.STATE + asset for asset in assets])
            deleted = self._client.hmget(keys.DELETED, assets)
        # An asset that is absent and was not deleted may yet come back in a replay.
        states = [
            state_from(row) if row else AssetState(replaying=True) if gone else None
            for row, gone in zip(rows, deleted, strict=True)
        ]
        unsettled = Mode.HOLD | Mode.REPLAY if rebuilding else Mode.HOLD
        return [
            list(state.alerts.active.values()) if state and not mode_of(state) & unsettled else None
            for state in states
        ]

    def assets(self) -> list[str]:
        """Those with an alert or an incident."""
        with redis_errors():
            alerts, incidents = self._client.hkeys(keys.ALERTS), self._client.hkeys(self._key)
        return sorted({name.decode().partition("\n")[0] for name in alerts + incidents})

    def rebuilding(self) -> bool:
        offsets = stored_offsets(self._client)
        return any(offsets.get(partition, 0) < end for partition, end in quiet_offsets(self._client).items())

    def mark(self, name: str) -> str | None:
        """A note that all workers see, until it runs out."""
        with redis_errors():
            stored = self._client.get(f"{self._key}:{name}")
        return None if stored is None else str(stored.decode())

    def set_mark(self, name: str, value: str, lasts_s: float) -> None:
        with redis_errors():
            self._client.eval(_MARK, 1, f"{self._key}:{name}", value, round(lasts_s * 1000))
