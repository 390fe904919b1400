"""What each bridge last said of itself. Bridges report every few seconds, so no backup holds this."""

from typing import Annotated, Literal

import msgspec
from pydantic import BaseModel, Field, StringConstraints

from gridvigil.streams.events.fields.quantities import Name, iso, seconds
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.capped_hash import set_if_room
from gridvigil.streams.store.server.connection import Redis, redis_errors

REPORT_EVERY_S = 10
MAX_BRIDGES = 1000
MAX_PROBLEMS, MAX_PROBLEM_CHARACTERS = 20, 500
_SILENT_AFTER_S = 6 * REPORT_EVERY_S

BridgeProtocol = Literal["modbus", "opcua", "mqtt", "kafka", "folder"]
BridgeState = Literal["running", "degraded", "down", "stopped", "silent"]
_Count = Annotated[int, Field(ge=0, le=2**53)]
_Problem = Annotated[str, StringConstraints(max_length=MAX_PROBLEM_CHARACTERS)]


class BridgeReport(BaseModel):
    """A bridge's account of itself. Its counts are since it started."""

    name: Name
    protocol: BridgeProtocol
    stopped: bool = False
    # Devices, servers, brokers or folders.
    sources: _Count = 0
    sources_up: _Count = 0
    # The listed points, and those that have given a value.
    points: _Count = 0
    points_read: _Count = 0
    bad_values: _Count = 0
    events_sent: _Count = 0
    events_waiting: _Count = 0
    events_lost: _Count = 0
    buffer_bytes: _Count = 0
    buffer_limit_bytes: _Count = 0
    problems: Annotated[list[_Problem], Field(max_length=MAX_PROBLEMS)] = []
    problems_total: _Count = 0


class KnownBridge(msgspec.Struct, frozen=True):
    """A bridge's latest report, when it came, and the state that the two show."""

    name: str
    protocol: BridgeProtocol
    state: BridgeState
    heard: str
    sources: int
    sources_up: int
    points: int
    points_read: int
    bad_values: int
    events_sent: int
    events_waiting: int
    events_lost: int
    buffer_bytes: int
    buffer_limit_bytes: int
    problems: list[str]
    problems_total: int

    @classmethod
    def of(cls, report: BridgeReport, heard_s: float) -> "KnownBridge":
        state: BridgeState = "degraded" if report.problems else "running"
        if report.stopped or not report.sources_up:
            state = "stopped" if report.stopped else "down"
        return cls(state=state, heard=iso(round(heard_s)), **report.model_dump(exclude={"stopped"}))


class Bridges:
    def __init__(self, client: Redis) -> None:
        self._client = client

    def every(self, now_s: float) -> list[KnownBridge]:
        """By name."""
        with redis_errors():
            stored = self._client.hvals(keys.BRIDGES)
        return [
            msgspec.structs.replace(each, state="silent")
            if each.state != "stopped" and now_s - seconds(each.heard) > _SILENT_AFTER_S
            else each
            for each in sorted(
                (msgspec.json.decode(raw, type=KnownBridge) for raw in stored), key=lambda b: b.name
            )
        ]

    def save(self, bridge: KnownBridge) -> bool:
        """False if it is new, and there is no room for another."""
        return set_if_room(self._client, keys.BRIDGES, bridge.name, msgspec.json.encode(bridge), MAX_BRIDGES)

    def forget(self, name: str) -> bool:
        """Gives whether there was one."""
        with redis_errors():
            return bool(self._client.hdel(keys.BRIDGES, name))
