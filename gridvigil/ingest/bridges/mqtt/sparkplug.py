"""Follows edge nodes and their devices, as a host application does (Sparkplug 3.0.0, chapter 5).

An alias means nothing without the birth that gave it. So after a message may have been missed, data
waits, and the node is asked to be born again. That request is the only command that is ever sent.
"""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import msgspec
from paho.mqtt.client import Client

from gridvigil.ingest.bridges.core.bridge import Bridge, PointValue
from gridvigil.ingest.bridges.core.errors import BridgeError, require_extra
from gridvigil.ingest.bridges.messages.reader import Message, MessageReader
from gridvigil.ingest.bridges.mqtt.sparkplug_payload import Metric, Payload, decoded, rebirth_request
from gridvigil.ingest.files.meaning.points import Point
from gridvigil.models.ages import YEAR_S
from gridvigil.system import clock

NAMESPACE = "spBv1.0"
_KINDS = frozenset({"NBIRTH", "DBIRTH", "NDATA", "DDATA", "NDEATH", "DDEATH"})
_ASK_EVERY_S = 10
# Data that has waited so long for a birth, or behind so many other messages, is set aside.
_WAITING_S, _MOST_WAITING = 120, 200
_SESSION, _BIRTH = "sparkplug node ", "sparkplug birth "


@dataclass(frozen=True)
class SparkplugSettings:
    # The primary host's id. Nodes that are given it store their values while the bridge is away.
    host_id: str | None = None
    asks_for_rebirth: bool = True


class _Birth(msgspec.Struct):
    names: dict[int, str] = {}
    datatypes: dict[str, int] = {}


class _Node(msgspec.Struct):
    """The buffer stores it, by these names."""

    birth_number: int | None = None
    seq: int | None = None
    # The devices that were born in this session of the node. The node itself is "".
    born: set[str] = set()
    # Each message's device, payload and time of arrival.
    waiting: list[tuple[str, bytes, float]] = []


class SparkplugHost:
    def __init__(
        self, bridge: Bridge, reader: MessageReader, client: Client, settings: SparkplugSettings
    ) -> None:
        require_extra("sparkplug", "Sparkplug B")
        self._bridge, self._reader, self._client, self._settings = bridge, reader, client, settings
        self._nodes = {
            name: msgspec.json.decode(raw, type=_Node) for name, raw in bridge.stored(_SESSION).items()
        }
        self._births = {
            name: msgspec.json.decode(raw, type=_Birth) for name, raw in bridge.stored(_BIRTH).items()
        }
        # The nodes of which no message can have been missed since their births.
        self._followed: set[str] = set()
        self._asked_s: dict[str, float] = {}
        # A point that names no device belongs to the first that gives it.
        self._owners: dict[Point, str] = {}
        self._connection: int | None = None
        self._state_topic = None
        self._online_ms = 0
        if settings.host_id and not bridge.dry_run:
            if set(settings.host_id) & set("+#/"):
                raise BridgeError("--sparkplug-host-id must have no +, # or /")
            self._state_topic = f"{NAMESPACE}/STATE/{settings.host_id}"
            client.on_pre_connect = self._leave_will

    def tick(self, connection: int | None) -> None:
        """`connection` counts the connections to the broker, and is None while there is none."""
        if connection != self._connection:
            self._connection, self._followed, self._asked_s = connection, set(), {}
            self._bridge.held.lose(self._bridge.points.feeds)
            if connection is not None:
                self._announce(online=True, subscribe=True)
                for name in [name for name in self._nodes if self._is_wanted(name)]:
                    self._ask_for_rebirth(name)
        for name, node in self._nodes.items():
            while node.waiting and (
                len(node.waiting) > _MOST_WAITING or clock.now_s() - node.waiting[0][2] > _WAITING_S
            ):
                self._reader.set_aside(
                    _as_message(name, *node.waiting.pop(0)), "no birth came to say what its aliases are"
                )
                self._store(name)

    def leave(self) -> None:
        """The broker sends no will after an orderly end."""
        self._announce(online=False)

    def read(self, message: Message) -> None:
        _, group, *rest = message.topic.split("/")
        if message.topic == self._state_topic and b"false" in message.payload:
            self._announce(online=True)
        if len(rest) not in (2, 3) or rest[0] not in _KINDS or message.time_s is None:
            return
        kind, name, device = rest[0], f"{group}/{rest[1]}", "".join(rest[2:])
        payload, node = decoded(message.payload), self._nodes.setdefault(name, _Node())
        if kind == "NDEATH":
            # The will of an earlier session may come after the next one's birth.
            if _birth_number(payload) in (None, node.birth_number) or node.birth_number is None:
                self._end(name, set(node.born), "it is offline")
        else:
            self._follow_sequence(name, kind, payload)
            if kind == "DDEATH":
                self._end(name, {device}, "it is offline")
            elif kind.endswith("BIRTH"):
                self._take_birth(name, device, payload, message.time_s)
            elif self._is_understood(name, device, payload):
                self._take_data(name, device, payload, message.time_s)
            elif device not in node.born or self._is_wanted(name):
                node.waiting.append((device, message.payload, message.time_s))
                self._ask_for_rebirth(name)
        self._store(name)

    def _follow_sequence(self, name: str, kind: str, payload: Payload) -> None:
        node = self._nodes[name]
        if kind == "NBIRTH":
            self._end(name, set(node.born), None)
            node.birth_number = _birth_number(payload)
        elif node.seq is None or payload.seq != (node.seq + 1) % 256:
            if name not in self._followed:
                node.born.clear()
            if self._is_wanted(name):
                self._ask_for_rebirth(name)
        self._followed.add(name)
        node.seq = payload.seq

    def _is_understood(self, name: str, device: str, payload: Payload) -> bool:
        names = self._births[_path(name, device)].names if device in self._nodes[name].born else {}
        return all(metric.name or metric.alias in names for metric in payload.metrics)

    def _is_wanted(self, name: str) -> bool:
        """False only if the node's births are known, and have no listed point."""
        node = self._nodes[name]
        births = [(each, self._births[_path(name, each)]) for each in node.born]
        return "" not in node.born or any(
            self._listed(name, device, metric) for device, birth in births for metric in birth.datatypes
        )

    def _take_birth(self, name: str, device: str, payload: Payload, arrived_s: float) -> None:
        node, path = self._nodes[name], _path(name, device)
        named = [each for each in payload.metrics if each.name]
        before, birth = (
            self._births.get(path),
            _Birth(
                {each.alias: str(each.name) for each in named if each.alias is not None},
                {f"{each.name}{each.member}": each.datatype for each in named},
            ),
        )
        self._births[path], self._bridge.states[_BIRTH + path] = birth, msgspec.json.encode(birth)
        node.born.add(device)
        waited, node.waiting = node.waiting, [each for each in node.waiting if each[0] != device]
        for _, raw, time_s in (each for each in waited if each[0] == device):
            earlier = decoded(raw)
            aliases = [each.alias for each in earlier.metrics if not each.name and each.alias is not None]
            has_moved = before and any(
                before.names.get(each, birth.names.get(each)) != birth.names.get(each) for each in aliases
            )
            if has_moved or not self._is_understood(name, device, earlier):
                self._reader.set_aside(
                    _as_message(name, device, raw, time_s), "its aliases changed at the next birth"
                )
            else:
                self._take_data(name, device, earlier, time_s)
        self._take_data(
            name, device, payload._replace(metrics=[m for m in named if m.is_historical]), arrived_s
        )
        live = [each for each in named if not each.is_historical]
        values = [value for each in live for value in self._values(name, device, each, arrived_s)]
        self._bridge.take_together(values)
        if values:
            self._bridge.status.set_source(path, None)

    def _take_data(self, name: str, device: str, payload: Payload, arrived_s: float) -> None:
        for metric in sorted(payload.metrics, key=lambda each: each.time_s or arrived_s):
            for value in self._values(name, device, metric, arrived_s):
                self._bridge.status.set_source(_path(name, device), None)
                self._bridge.take(value, is_stored=metric.is_historical)

    def _values(self, name: str, device: str, metric: Metric, arrived_s: float) -> Iterator[PointValue]:
        path = _path(name, device)
        birth = self._births.get(path, _Birth())
        whole = f"{metric.name or birth.names[metric.alias or 0]}{metric.member}"
        raw, points = metric.value(birth.datatypes.get(whole, 0)), self._listed(name, device, whole)
        if not points and self._bridge.dry_run:
            self._bridge.dry_run.show_unlisted(f"{path}/{whole}", raw)
        if (metric.time_s or 0) > arrived_s + YEAR_S:
            metric = metric._replace(time_s=None, fault="its time is not in milliseconds since 1970")
        for point in points:
            if (owner := self._owners.setdefault(point, path)) == path:
                yield PointValue(point, raw, metric.time_s or arrived_s, metric.fault)
            else:
                problem = f"it is read from {owner}, and not from {path}. Name its device in the list."
                self._bridge.status.set_problem(f"The point {point.name}", problem)

    def _listed(self, name: str, device: str, metric: str) -> list[Point]:
        """A point's name may start with any of the levels above its metric, or its `device` may."""
        levels = _path(name, device).split("/")
        senders = ["/".join(levels[start:]) for start in range(len(levels))]
        names = (*(f"{sender}/{metric}" for sender in senders), metric)
        return next(filter(None, (self._bridge.points.named(each, senders) for each in names)), [])

    def _end(self, name: str, devices: set[str], problem: str | None) -> None:
        self._nodes[name].born -= devices
        paths = {_path(name, device) for device in devices}
        for point, path in [each for each in self._owners.items() if each[1] in paths]:
            self._bridge.held.forget([point])
            if problem:
                self._bridge.status.set_source(path, problem)

    def _ask_for_rebirth(self, name: str) -> None:
        now_s = time.monotonic()
        if self._settings.asks_for_rebirth and now_s >= self._asked_s.get(name, -_ASK_EVERY_S) + _ASK_EVERY_S:
            self._asked_s[name] = now_s
            self._client.publish(f"{NAMESPACE}/{name.replace('/', '/NCMD/')}", rebirth_request(clock.now_s()))

    def _store(self, name: str) -> None:
        self._bridge.states[_SESSION + name] = msgspec.json.encode(self._nodes[name])

    def _state(self, online: bool) -> str:
        return json.dumps({"online": online, "timestamp": self._online_ms})

    def _leave_will(self, client: Client, _: Any) -> None:
        self._online_ms = int(clock.now_s() * 1000)
        client.will_set(str(self._state_topic), self._state(online=False), qos=1, retain=True)

    def _announce(self, online: bool, subscribe: bool = False) -> None:
        if self._state_topic and self._client.is_connected():
            if subscribe:
                self._client.subscribe(self._state_topic, 1)
            self._client.publish(self._state_topic, self._state(online), qos=1, retain=True)


def _path(node: str, device: str) -> str:
    return f"{node}/{device}" if device else node


def _birth_number(payload: Payload) -> int | None:
    return next(
        (each.raw for each in payload.metrics if each.name == "bdSeq" and type(each.raw) is int), None
    )


def _as_message(name: str, device: str, payload: bytes, time_s: float) -> Message:
    kind = "DDATA" if device else "NDATA"
    return Message(f"{NAMESPACE}/{_path(name.replace('/', f'/{kind}/'), device)}", payload, time_s)
