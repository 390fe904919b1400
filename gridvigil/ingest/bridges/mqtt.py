"""Subscribes to an MQTT broker, and acknowledges a message only when its events are durable.

The session is persistent and the subscription QoS 1, so the broker keeps whatever was not acknowledged,
and sends it again after either side restarts.
"""

import hashlib
import json
import logging
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode
from pydantic import JsonValue

from gridvigil.ingest.bridges.delivery import BridgeError, one_line
from gridvigil.ingest.bridges.messages import MessageTranslator
from gridvigil.ingest.bridges.session import MqttSession, SubscriptionSettings, default_file
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.identity.joining import IdJoiner, with_asset_id
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Refused
from gridvigil.streams.parsing.parse import Parser
from gridvigil.system import clock
from gridvigil.system.http_client import ClientSetupError, tls_context

_log = logging.getLogger(__name__)
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_MESSAGES_AT_A_TIME = 500
# The broker holds back QoS 1 messages that wait for an acknowledgement, but not QoS 0 ones.
_MOST_WAITING = 100_000
# Some hosted brokers take no more in one request.
_FILTERS_AT_A_TIME = 8
_PAYLOAD_KEPT_BYTES = 32 * 1024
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
        translator: MessageTranslator,
        sender: Sender,
        register: Callable[[], Register] = Register,
        session_file: Path | None = None,
    ) -> None:
        self._register = register
        self._translator, self._sender, self._url = translator, sender, broker.url
        self._filters = sorted({pattern.topic_filter for pattern in translator.patterns})
        name = broker.client_id or "gridvigil" + hashlib.sha256(repr(self._filters).encode()).hexdigest()[:14]
        self._name, options = name, translator.options
        settings = SubscriptionSettings(
            tuple(each.text for each in translator.patterns), options.asset, options.component
        )
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, name, clean_session=False, manual_ack=True
        )
        client.on_connect, client.on_connect_fail = self._on_connect, self._on_connect_fail
        client.on_disconnect, client.on_subscribe = self._on_disconnect, self._on_subscribe
        client.on_message = self._on_message
        client.reconnect_delay_set(1, 15)
        broker.connect(client)
        self._session = MqttSession(session_file or default_file(client.host, client.port, name), settings)
        # Not a SimpleQueue, which in Python 3.11 waits for ever if a signal comes just as its timeout ends.
        self._arrivals: queue.Queue[_Arrival] = queue.Queue()
        self._lock = threading.Lock()
        self._connection = self._dropped = 0
        self._has_connected = self._is_subscribed = False
        self._fault: str | None = None
        self._parser = Parser()

    def run(self, stop: threading.Event) -> None:
        self._client.loop_start()
        try:
            while not stop.is_set():
                if self._fault:
                    raise BridgeError(self._fault)
                started_s, connection = time.monotonic(), self._connection
                was_subscribed, batch = self._is_subscribed, self._next_batch()
                waited_s = time.monotonic() - started_s
                self._send_and_acknowledge(batch)
                if was_subscribed and connection == self._connection:
                    self._session.note_wait(waited_s, idle=not batch)
                    self._unsubscribe(self._session.take_stale_filters())
        finally:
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

    def _send_and_acknowledge(self, batch: list[_Arrival]) -> None:
        joiner = IdJoiner()
        events = [event for arrival in batch for event in self._events(arrival, joiner)]
        events = self._joined(events, joiner) if joiner.ids() else events
        for at, reason in (self._sender.send(events) if events else {}).items():
            if asset := events[at][0]:
                _log.warning("%s", one_line(f"The service refused an event of {asset}: {reason}"))
        with self._lock:
            for message, connection, _ in batch:
                # After a reconnection this id may be another message's. The broker sends this one again.
                if connection == self._connection:
                    self._client.ack(message.mid, message.qos)

    def _joined(self, events: list[tuple[str, bytes]], joiner: IdJoiner) -> list[tuple[str, bytes]]:
        joining = joiner.join(self._register())
        for twins in joining.twins:
            if twins.asset in joining.new_assets:
                _log.warning("%s", one_line(twins.described()))
        joined_ids = {each.alias: each.asset for each in joining.joined}
        return [*zip(joining.aliases, joining.registrations(), strict=True)] + [
            (joined_ids[asset], with_asset_id(raw, joined_ids[asset]))
            if asset in joined_ids
            else (asset, raw)
            for asset, raw in events
        ]

    def _events(self, arrival: _Arrival, joiner: IdJoiner) -> Iterator[tuple[str, bytes]]:
        message, faults = arrival.message, []
        arrived_s = None if message.retain else arrival.time_s
        try:
            for event in self._read(message, arrived_s):
                try:
                    if isinstance(event, BadCell):
                        raise Refused(event)
                    raw = json.dumps(event).encode()
                    joiner.add(parsed := self._parser.parse(raw, clock.now_s()))
                    yield parsed.asset, raw
                except Refused as refusal:
                    faults.append(str(refusal))
        except Exception as error:  # Otherwise this message would stop the bridge again at every start.
            _log.exception("Could not read a message")
            faults.append(repr(error))
        if faults:
            _log.warning("%s", one_line(f"Set aside a message on {message.topic}: {faults[0]}"))
            # No event has this kind, so the service keeps it among its rejections.
            kept = {"kind": "unreadable MQTT message", "topic": message.topic[:1000], "reason": faults[0]}
            payload = message.payload[:_PAYLOAD_KEPT_BYTES].decode("utf-8", "backslashreplace")
            yield "", json.dumps(kept | {"payload": payload}).encode()

    def _read(
        self, message: MQTTMessage, arrived_s: float | None
    ) -> Iterator[dict[str, JsonValue] | BadCell]:
        self._session.note_topic(message.topic)
        change = self._session.reassigned(message.topic, message.retain)
        if change is None:
            yield from self._translator.events(message.topic, bytes(message.payload), arrived_s)
        elif not message.retain:  # A retained message is a copy of one that has come, or is in the queue.
            yield BadCell(f"it may have been published before {change}. Send it again for the right one.")

    def _on_connect(self, client: Client, _: Any, flags: Any, reason: ReasonCode, __: Any) -> None:
        if reason.is_failure:
            _log.warning("%s refused the connection: %s", self._url, reason)
            if not self._has_connected and reason.value != _SERVER_UNAVAILABLE:
                self._fault = f"{self._url} refused the connection: {reason}"
            return
        if self._has_connected and not flags.session_present:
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
        self._is_subscribed = True

    def _on_connect_fail(self, *_: Any) -> None:
        # Called from within paho's handler for the error, which it does not pass on.
        _log.warning("Cannot connect to %s, and will try again: %s", self._url, sys.exception())

    def _on_disconnect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        with self._lock:
            self._connection += 1
            self._is_subscribed = False
        if reason.is_failure:
            _log.warning("Lost %s, and will connect again", self._url)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        if message.qos or self._arrivals.qsize() < _MOST_WAITING:
            self._arrivals.put(_Arrival(message, self._connection, clock.now_s()))
            return
        if not self._dropped % 1000:
            _log.error("Dropping QoS 0 messages, as %d are waiting. Publish at QoS 1.", _MOST_WAITING)
        self._dropped += 1
