"""Bridges: as a real process, and in the test's own with a stand-in for the service."""

import json
import threading
from contextlib import closing, contextmanager

import httpx

from gridvigil.ingest.bridges.core.bridge import Bridge, Sampling
from gridvigil.ingest.bridges.core.buffer import Buffer
from gridvigil.ingest.bridges.core.delivery import RetryingSender
from gridvigil.ingest.bridges.core.outgoing import OutgoingEvents
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.identity.register import Register
from gridvigil.streams.events.fields.quantities import iso
from tests.support.assessing import COMMAND
from tests.support.services import Server, wait_until

GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm")


class BridgeProcess(Server):
    """`points` is the text of its list. It is started once it serves /healthz."""

    def __init__(self, protocol, *arguments, points=None):
        super().__init__()
        self.arguments = [protocol, *map(str, arguments), "--metrics-listen", self.address]
        if points:
            (self.directory / "points.csv").write_text(points)
            self.arguments += ["--points", "points.csv"]

    def command(self):
        return [*COMMAND, "bridge", *self.arguments]

    def ask(self, path):
        return httpx.get(f"http://{self.address}{path}", trust_env=False)

    def figure(self, name):
        (line,) = (
            each
            for each in self.ask("/metrics").text.splitlines()
            if each.startswith((f"gridvigil_bridge_{name}{{", f"gridvigil_bridge_{name}_total{{"))
        )
        return float(line.rpartition(" ")[2])

    def wait_for(self, name, value):
        wait_until(lambda: self.figure(name) == value, what=f"{name} of {value}")

    def wait_ready(self):
        wait_until(lambda: not self.running or self.ask("/readyz").is_success, what="/readyz")
        assert self.running, self.log()
        return self

    def wait_logged(self, text):
        wait_until(lambda: text in self.log() or not self.running, what=text)
        assert text in self.log()


def readings(node, field, asset="T1"):
    """A field's times and values, as the service has them."""
    reply = node.http.get(f"/api/v1/readings/{asset}")
    for series in reply.json()["items"] if reply.is_success else ():
        if field in series["values"]:
            pairs = zip(map(iso, series["times_s"]), series["values"][field], strict=True)
            return [(time, value) for time, value in pairs if value is not None]
    return []


def values(node, field, asset="T1"):
    return [value for _, value in readings(node, field, asset)]


def wait_for_values(node, field, expected, asset="T1"):
    try:
        wait_until(lambda: values(node, field, asset) == expected, 40)
    finally:
        assert values(node, field, asset) == expected


def state_of(node):
    """Of the one bridge that has reported."""
    return next(iter(node.get("bridges")["items"]), {"state": None, "problems": []})


class Receiver:
    """Stands for the service."""

    def __init__(self):
        self.events, self.is_down = [], False

    def send(self, events):
        if self.is_down:
            raise ServiceError("it is down", retry=True)
        self.events += [json.loads(raw) for _, raw in events]
        return {}


@contextmanager
def bridge_to(receiver, options, path=None, limit_bytes=1 << 20, destination="", **sampling):
    """All that it took has reached the receiver by the end, unless that is down."""
    status, stop = BridgeStatus("test", "mqtt"), threading.Event()
    buffer = Buffer(path, limit_bytes, destination, status)
    with closing(
        OutgoingEvents(buffer, RetryingSender(receiver, stop, status), Register, status)
    ) as outgoing:
        bridge = Bridge(status, buffer, outgoing, stop, options, Sampling(**sampling))
        try:
            yield bridge
            bridge.flush(is_last=True)
        finally:
            stop.set()
