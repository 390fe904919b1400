"""Subscribes to an MQTT broker, and acknowledges a message only when its events are durable.

The session is persistent and the subscription QoS 1, so the broker keeps whatever was not acknowledged,
and sends it again after either side restarts. It cannot send QoS 0 again, so that goes to the buffer on disk.
"""

import hashlib
import logging
import queue
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from gridvigil.ingest.bridges.core.bridge import Bridge
from gridvigil.ingest.bridges.core.errors import BridgeError, has_extra, one_line
from gridvigil.ingest.bridges.messages.patterns import PathPattern, unshared
from gridvigil.ingest.bridges.messages.reader import Message, MessageReader
from gridvigil.ingest.bridges.mqtt.session import MqttSession, SubscriptionSettings, default_file
from gridvigil.ingest.bridges.mqtt.sparkplug import NAMESPACE, SparkplugHost, SparkplugSettings
from gridvigil.system import clock
from gridvigil.system.http_client import ClientSetupError, tls_context

_log = logging.getLogger(__name__)
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_MESSAGES_AT_A_TIME = 500
# The broker holds back QoS 1 messages that wait for an acknowledgement, but not QoS 0 ones.
_MOST_WAITING = 100_000
# Some hosted brokers take no more in one request.
_FILTERS_AT_A_TIME = 8
_OVERLOAD = "QoS 0 messages"
# MQTT 5.0, section 3.2.2.2 (Connect Reason Code). paho gives it for version 3.1.1's code too.
_SERVER_UNAVAILABLE = 0x88


@dataclass(frozen=True)
class MqttBroker:
    url: str
    client_id: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    def connect(self, client: Client) -> None:
        try:
            url = urlsplit(self.url if "://" in self.url else f"mqtt://{self.url}")
            if url.username:
                raise BridgeError("give the broker's user as --mqtt-username, not in its URL")
            client.connect_async(url.hostname or "", url.port or _PORTS[url.scheme], keepalive=30)
            secure = _PORTS[url.scheme] == _PORTS["mqtts"] or self.ca_file or self.cert_file
        except (ValueError, KeyError):
            raise BridgeError("--broker must be mqtt://HOST[:PORT] or mqtts://HOST[:PORT]") from None
        if self.username:
            client.username_pw_set(self.username, self.password)
        if secure:
            try:
                client.tls_set_context(tls_context(self.ca_file, self.cert_file, self.key_file))
            except ClientSetupError as error:
                raise BridgeError(f"TLS to the MQTT broker: {error}") from None


class _Arrival(NamedTuple):
    message: MQTTMessage
    connection: int
    time_s: float


class MqttBridge:
    def __init__(
        self,
        broker: MqttBroker,
        topics: Sequence[str],
        bridge: Bridge,
        session_file: Path | None = None,
        sparkplug: SparkplugSettings | None = None,
    ) -> None:
        self._bridge, self._url = bridge, broker.url
        self._reader = MessageReader(bridge, "MQTT", topics)
        # A dry run must take no message from the real bridge: not from its session, nor from its share.
        self._filters = topic_filters(list(map(unshared, topics)) if bridge.dry_run else topics)
        self._name = name = "" if bridge.dry_run else session_name(broker, topics)
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, name, clean_session=not name, manual_ack=True
        )
        client.on_connect, client.on_connect_fail = self._on_connect, self._on_connect_fail
        client.on_disconnect, client.on_subscribe = self._on_disconnect, self._on_subscribe
        client.on_message = self._on_message
        client.reconnect_delay_set(1, 15)
        broker.connect(client)
        settings = SubscriptionSettings(tuple(topics), bridge.options.asset, bridge.options.component)
        path = (session_file or default_file(client.host, client.port, name)) if name else None
        self._session = MqttSession(path, settings)
        self._sparkplug, sparkplug = None, sparkplug or SparkplugSettings()
        roots = {unshared(each).partition("/")[0] for each in self._filters}
        if bridge.points.points and (NAMESPACE in roots or (roots & {"+", "#"} and has_extra("sparkplug"))):
            self._sparkplug = SparkplugHost(bridge, self._reader, client, sparkplug)
        elif sparkplug.host_id or NAMESPACE in roots:
            _log.warning("Sparkplug B is read only with --points, and a --topic under %s", NAMESPACE)
        # Not a SimpleQueue, which in Python 3.11 waits for ever if a signal comes just as its timeout ends.
        self._arrivals: queue.Queue[_Arrival] = queue.Queue()
        self._lock = threading.Lock()
        self._connection = 0
        self._has_connected = self._is_subscribed = False
        self._fault: str | None = None

    def run(self) -> None:
        self._client.loop_start()
        try:
            while not self._bridge.stop.is_set():
                if self._fault:
                    raise BridgeError(self._fault)
                started_s, connection = time.monotonic(), self._connection
                is_waiting = self._is_subscribed and not self._bridge.outgoing.is_awaited
                batch = self._next_batch()
                waited_s = time.monotonic() - started_s
                self._take(batch, connection if self._is_subscribed else None)
                if is_waiting and connection == self._connection:
                    self._session.note_wait(waited_s, idle=not batch)
                    self._unsubscribe(self._session.take_stale_filters())
            unread = [self._arrivals.get() for _ in range(self._arrivals.qsize())]
            self._take([each for each in unread if not self._is_resent(each)], None)
        finally:
            if self._sparkplug:
                self._sparkplug.leave()
            self._client.disconnect()
            self._client.loop_stop()

    def _unsubscribe(self, filters: list[str]) -> None:
        for start in range(0, len(filters), _FILTERS_AT_A_TIME):
            self._client.unsubscribe(filters[start : start + _FILTERS_AT_A_TIME])
        if filters:
            _log.info("Asked the broker to end any subscription left by an earlier --topic")

    def _next_batch(self) -> list[_Arrival]:
        batch: list[_Arrival] = []
        try:
            while len(batch) < _MESSAGES_AT_A_TIME:
                batch.append(self._arrivals.get(timeout=0.002 if batch else 0.2))
        except queue.Empty:
            pass
        return batch

    def _take(self, batch: list[_Arrival], connection: int | None) -> None:
        if self._sparkplug:
            self._sparkplug.tick(connection)
        for is_resent, run in groupby(batch, key=self._is_resent):
            arrivals = list(run)
            for arrival in arrivals:
                self._read(arrival)
            acknowledge = partial(self._acknowledge, [each for each in arrivals if each.message.qos])
            self._bridge.flush(acknowledge if is_resent else None)
            if not is_resent and any(each.message.qos for each in arrivals):
                # Acknowledgements must go in the order of their messages.
                if self._bridge.outgoing.is_awaited:
                    self._bridge.outgoing.send([], acknowledge)
                else:
                    acknowledge()
        if not batch:
            self._bridge.status.set_problem(_OVERLOAD, None)
            self._bridge.flush()

    def _is_resent(self, arrival: _Arrival) -> bool:
        """Whether the broker's keeping it is enough. Sparkplug's cannot be read again out of their order."""
        return bool(arrival.message.qos) and not self._is_sparkplug(arrival.message)

    def _is_sparkplug(self, message: MQTTMessage) -> bool:
        return bool(self._sparkplug) and message.topic.startswith(f"{NAMESPACE}/")

    def _acknowledge(self, arrivals: list[_Arrival]) -> None:
        with self._lock:
            for message, connection, _ in arrivals:
                # After a reconnection this id may be another message's. The broker sends this one again.
                if connection == self._connection:
                    self._client.ack(message.mid, message.qos)

    def _read(self, arrival: _Arrival) -> None:
        given = arrival.message
        message = Message(given.topic, bytes(given.payload), None if given.retain else arrival.time_s)
        if self._sparkplug and self._is_sparkplug(given):
            self._reader.take(message, self._sparkplug.read)
            return
        self._session.note_topic(message.topic)
        if (change := self._session.reassigned(message.topic, given.retain)) is None:
            self._reader.take(message)
        elif not given.retain:  # A retained message is a copy of one that has come, or is in the queue.
            reason = f"it may have been published before {change}. Send it again for the right one."
            self._reader.set_aside(message, reason)

    def _on_connect(self, client: Client, _: Any, flags: Any, reason: ReasonCode, __: Any) -> None:
        if reason.is_failure:
            self._bridge.status.set_source(self._url, f"it refused the connection: {reason}")
            if not self._has_connected and reason.value != _SERVER_UNAVAILABLE:
                self._fault = f"{self._url} refused the connection: {reason}"
            return
        if not self._name:
            self._session.is_new = True
        elif self._has_connected and not flags.session_present:
            _log.warning("The broker forgot this session: messages published meanwhile are lost")
        elif not flags.session_present:
            _log.info("%s", one_line(f"The broker had no session {self._name}, so nothing was queued"))
            self._session.is_new = True
        self._has_connected = True
        client.subscribe([(topic, 1) for topic in self._filters])

    def _on_subscribe(self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], ____: Any) -> None:
        for topic, reason in zip(self._filters, reasons, strict=False):
            if reason.is_failure:
                self._fault = f"{self._url} refused the subscription to {topic}: {reason}"
            else:
                _log.info("Subscribed to %s at QoS %d", topic, reason.value)
        self._bridge.status.set_source(self._url, None)
        self._is_subscribed = True

    def _on_connect_fail(self, *_: Any) -> None:
        # Called from within paho's handler for the error, which it does not pass on.
        _log.warning("Cannot connect to %s, and will try again: %s", self._url, sys.exception())
        self._bridge.status.set_source(self._url, f"cannot connect: {sys.exception()}")

    def _on_disconnect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        with self._lock:
            self._connection += 1
            self._is_subscribed = False
        if reason.is_failure:
            self._bridge.status.set_source(self._url, "Lost it, and will connect again")

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        if message.qos or self._arrivals.qsize() < _MOST_WAITING:
            self._arrivals.put(_Arrival(message, self._connection, clock.now_s()))
            return
        self._bridge.status.count("events_lost")
        self._bridge.status.set_problem(
            _OVERLOAD, "they come faster than they can be read. Publish at QoS 1."
        )


def topic_filters(topics: Sequence[str]) -> list[str]:
    return sorted({PathPattern.of_topics(each).topic_filter for each in topics})


def session_name(broker: MqttBroker, topics: Sequence[str]) -> str:
    return (
        broker.client_id
        or "gridvigil" + hashlib.sha256(repr(topic_filters(topics)).encode()).hexdigest()[:14]
    )
