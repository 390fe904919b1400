"""A Sparkplug edge node, whose payloads are made by Eclipse Tahu."""

import json
import subprocess
import time
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.services.kafka import jars
from tests.support.services.server import Startable, program, wait_until

_FOLDER = Path(__file__).with_name("tahu")


def tahu_jars():
    return jars(_FOLDER / "pom.xml", "tahu")


class Tahu(Startable):
    _process = None

    def start(self):
        program("javac")
        command = [program("java"), "-XX:-UsePerfData", "-cp", f"{tahu_jars()}/*", _FOLDER / "Payloads.java"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def close(self):
        if self._process:
            self._process.communicate()

    def encode(self, metrics, **payload):
        return bytes.fromhex(
            self._ask(json.dumps({"time_ms": int(time.time() * 1000), "metrics": metrics} | payload))
        )

    def decode(self, payload):
        return self._ask(payload.hex())

    def _ask(self, line):
        print(line, file=self._process.stdin, flush=True)
        return next(each[2:].strip() for each in self._process.stdout if each.startswith("= "))


class EdgeNode(Startable):
    """Node `Beauly` of the group `grid`. `heard` has the commands and the hosts' states that it got."""

    def __init__(self, broker, tahu):
        self._broker, self._tahu, self._seq, self.heard = broker, tahu, 0, []
        self._client = Client(CallbackAPIVersion.VERSION2)

    def start(self):
        client, subscribed = self._client, []
        client.will_set("spBv1.0/grid/NDEATH/Beauly", self._tahu.encode([self.birth_number(1)]), qos=1)
        client.on_connect = lambda *_: client.subscribe(
            [("spBv1.0/grid/NCMD/Beauly", 1), ("spBv1.0/STATE/#", 1)]
        )
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _, __, message: self.heard.append((message.topic, message.payload))
        client.reconnect_delay_set(1, 1)
        client.connect("127.0.0.1", self._broker.port)
        client.loop_start()
        wait_until(lambda: subscribed)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

    def die(self):
        """With no goodbye, so that the broker sends its will."""
        self._client.loop_stop()
        self._client.socket().close()

    @staticmethod
    def birth_number(number):
        return {"name": "bdSeq", "type": "Int64", "value": number}

    def born(self, *metrics, device="DGA1", **payload):
        self._seq = 0
        self.publish("NBIRTH", self.birth_number(1), device=None)
        self.publish("DBIRTH", *metrics, device=device, **payload)

    def publish(self, kind, *metrics, device="DGA1", **payload):
        topic = "/".join(filter(None, ("spBv1.0/grid", kind, "Beauly", device)))
        if kind != "NDEATH":
            payload, self._seq = payload | {"seq": self._seq}, (self._seq + 1) % 256
        wait_until(self._client.is_connected)
        self._client.publish(topic, self._tahu.encode(list(metrics), **payload)).wait_for_publish(10)

    def commands(self):
        return [self._tahu.decode(payload) for topic, payload in self.heard if "/NCMD/" in topic]
