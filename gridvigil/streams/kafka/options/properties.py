"""The client properties that users may set, under Kafka's own dotted names."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

_LARGEST_INT = 2**31 - 1
_MIN_REQUEST_BYTES = 1024
_ENTRY = re.compile(r"\s*([a-z][a-z0-9._-]{0,79})\s*[=:]\s*(.*?)\s*")
_CLIENT_ID = re.compile(r"[A-Za-z0-9._-]{1,200}")

# The values that we use, and why no other will do. A file that states one of them is accepted.
_FIXED = {
    "acks": (("all", "-1"), "an acknowledged event could otherwise be lost with one broker"),
    "enable.idempotence": (("true",), "a retry could otherwise repeat or reorder messages"),
    "isolation.level": (("read_committed",), "events of aborted transactions would otherwise be taken"),
    "enable.auto.commit": (("false",), "the group's offsets mark which alerts people have had"),
    "auto.offset.reset": (("none",), "any other policy skips lost events in silence"),
    "allow.auto.create.topics": (("false",), "a topic that the broker makes by itself drops events"),
    "compression.type": (("none",), "sizes are checked uncompressed. Set it on the topic instead"),
}
# Properties that cannot be set, and why. Keys are prefixes, as there are dozens under sasl and ssl.
_UNSUPPORTED = {
    "bootstrap.servers": "use --kafka",
    "group.id": "use --topic-prefix",
    "security.protocol": "use --kafka-tls and --kafka-sasl-mechanism",
    "sasl.": "use --kafka-sasl-mechanism and the options that go with it",
    "ssl.": "use --kafka-ca-file, --kafka-cert-file and --kafka-key-file",
    "retries": "a message is retried until delivery.timeout.ms",
    "partitioner": "each asset's events must stay on one partition",
    "max.in.flight": "each asset's messages must stay in order",
    "transactional.id": "the producers use no transactions",
    "group.instance.id": "a stopped worker's partitions must pass on at once",
}


@dataclass(frozen=True)
class ClientProperties:
    """The fields have the names that both client libraries use. None keeps each client's own value.

    Raises ValueError if the values cannot work together.
    """

    client_id: str = "gridvigil"
    request_timeout_ms: int | None = None
    metadata_max_age_ms: int | None = None
    connections_max_idle_ms: int = 540_000
    retry_backoff_ms: int = 100
    # Producers
    max_request_size: int = 1 << 20
    batch_size: int = 256 << 10
    linger_ms: int = 0
    max_block_ms: int | None = None
    delivery_timeout_ms: int | None = None
    # Consumers
    session_timeout_ms: int = 6000  # The least that a broker allows by default.
    heartbeat_interval_ms: int = 1000
    max_poll_interval_ms: int | None = None
    fetch_max_bytes: int = 8 << 20
    max_partition_fetch_bytes: int = 1 << 20
    # A partition left out of a fetch, or moved by a seek, waits for that fetch to end.
    fetch_max_wait_ms: int = 100

    def __post_init__(self) -> None:
        # With none given, the clients' request timeouts lie between 5 and 30 s.
        shortest_ms, longest_ms = (self.request_timeout_ms or default for default in (5000, 30_000))
        for lower, low, higher, high in (
            ("heartbeat.interval.ms", self.heartbeat_interval_ms, "session.timeout.ms", None),
            ("session.timeout.ms", self.session_timeout_ms, "max.poll.interval.ms", None),
            ("fetch.max.wait.ms", self.fetch_max_wait_ms, "request.timeout.ms", shortest_ms),
            ("linger.ms", self.linger_ms, "request.timeout.ms", shortest_ms),
            ("request.timeout.ms", longest_ms, "connections.max.idle.ms", None),
            ("request.timeout.ms plus linger.ms", longest_ms + self.linger_ms, "delivery.timeout.ms", None),
        ):
            high = high or getattr(self, higher.replace(".", "_"))
            if high is not None and low >= high:
                raise ValueError(f"Kafka's {lower} ({low}) must be less than {higher} ({high}).")

    def given(self, *names: str) -> dict[str, str | int]:
        """Those of the named properties that have a value."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}


PROPERTY_NAMES = tuple(each.name.replace("_", ".") for each in fields(ClientProperties))


def entries_of_file(text: str, name: str) -> Iterator[tuple[str, str]]:
    """The place and text of each line of a properties file that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and line.lstrip()[0] not in "#!":
            yield f"{name} line {number}", line


def parse_properties(entries: Iterable[tuple[str, str]]) -> ClientProperties:
    """Each entry is a place and a `name=value`. A later entry overrides an earlier. Raises ValueError.

    No message repeats a value, as a file written for another client may hold a password.
    """
    values: dict[str, Any] = {}
    for place, text in entries:
        if not (entry := _ENTRY.fullmatch(text)):
            raise ValueError(f"{place}: write NAME=VALUE, such as request.timeout.ms=60000.")
        name, value = entry.groups()
        if name in _FIXED:
            allowed, reason = _FIXED[name]
            if value.lower() not in allowed:
                raise ValueError(f"{place}: {name} must stay {allowed[0]}: {reason}.")
        elif name in PROPERTY_NAMES:
            values[name.replace(".", "_")] = _value(place, name, value)
        else:
            raise ValueError(f"{place}: {_why_not(name)}")
    return ClientProperties(**values)


def _value(place: str, name: str, text: str) -> str | int:
    if name == "client.id":
        if not _CLIENT_ID.fullmatch(text):
            raise ValueError(f"{place}: client.id needs 1 to 200 letters, digits, '.', '_' or '-'.")
        return text
    least = {"linger.ms": 0, "max.request.size": _MIN_REQUEST_BYTES}.get(name, 1)
    if not (re.fullmatch(r"[0-9]{1,10}", text) and least <= int(text) <= _LARGEST_INT):
        raise ValueError(f"{place}: {name} must be a whole number from {least} to {_LARGEST_INT}.")
    return int(text)


def _why_not(name: str) -> str:
    for prefix, reason in _UNSUPPORTED.items():
        if name.startswith(prefix):
            return f"{name} cannot be set as a property: {reason}."
    if close := difflib.get_close_matches(name, PROPERTY_NAMES, n=1, cutoff=0.8):
        return f"{name} is not a property that can be set. Did you mean {close[0]}?"
    return f"{name} is not a property that can be set. These are: {', '.join(PROPERTY_NAMES)}."
