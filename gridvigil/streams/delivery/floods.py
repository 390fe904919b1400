"""Whether one receiver is in a flood. Its own deliveries count, so a backlog can be one too."""

from collections.abc import Collection

import msgspec

from gridvigil.models.alarm_rates import is_flood
from gridvigil.models.alerting import AlarmTargets
from gridvigil.streams.codec import to_json
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_SAVE = "#!lua flags=allow-oom\nredis.call('SET', KEYS[1], ARGV[1])"


class FloodState(msgspec.Struct):
    """Fields are stored by name."""

    # When each of the newest alarms was delivered, by its notification.
    delivered_s: dict[str, float] = {}
    # When the flood began. None outside one.
    since_s: float | None = None
    # When the last summary went, and the outbox's entries that are in the one now being tried.
    summary_s: float = 0.0
    trying: list[str] = []
    # The entries of a summary that was refused, perhaps for its size. They go one by one.
    alone: list[str] = []


class FloodGauge:
    """The caller holds the receiver's lease."""

    def __init__(self, client: Redis, receiver: str, targets: AlarmTargets) -> None:
        self._client, self._key, self._targets = client, keys.FLOOD + receiver, targets

    def state(self) -> FloodState:
        with redis_errors():
            stored = self._client.get(self._key)
        return msgspec.json.decode(stored, type=FloodState) if stored else FloodState()

    def state_with(self, waiting: Collection[str], now_s: float) -> FloodState:
        """Counts the alarms that are about to go, by their notifications."""
        state = self.state()
        recent = {
            key: at_s for key, at_s in state.delivered_s.items() if at_s > now_s - self._targets.period_s
        }
        # A flood is over once its alarms have ebbed, whatever comes next.
        goes_on = state.since_s is not None and is_flood(len(recent), True, self._targets)
        floods = goes_on or is_flood(len({*recent, *waiting}), False, self._targets)
        state.delivered_s, state.since_s = recent, state.since_s if goes_on else now_s if floods else None
        return state

    def save(self, state: FloodState, delivered: Collection[str] = (), now_s: float = 0.0) -> None:
        # No more of them could change the verdict.
        most = max(self._targets.flood_starts_above, self._targets.flood_ends_below) + 1
        newest = list((state.delivered_s | dict.fromkeys(delivered, now_s)).items())[-most:]
        with redis_errors():
            self._client.eval(
                _SAVE, 1, self._key, to_json(msgspec.structs.replace(state, delivered_s=dict(newest)))
            )
