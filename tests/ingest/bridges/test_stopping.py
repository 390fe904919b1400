import subprocess
import sys

import pytest

from tests.support.manual import ROOT

pytestmark = pytest.mark.services

# The handler runs past the end of the bridge's wait for a message, as one that comes just before it may.
PROGRAM = """
import signal, sys, time
from pathlib import Path

from gridvigil.ingest.bridges.mqtt.subscriber import MqttBridge, MqttBroker
from gridvigil.ingest.files.reader import ReadOptions
from tests.support.bridging import Receiver, bridge_to

with bridge_to(Receiver(), ReadOptions()) as bridge:
    subscriber = MqttBridge(MqttBroker(sys.argv[1]), ["dga/{asset}"], bridge, Path(sys.argv[2]))
    signal.signal(signal.SIGALRM, lambda *_: (bridge.stop.set(), time.sleep(0.3)))
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    subscriber.run()
"""


def test_an_mqtt_bridge_stops_for_a_signal_that_comes_as_its_wait_ends(mosquitto, tmp_path):
    command = [sys.executable, "-c", PROGRAM, mosquitto.address, tmp_path / "session"]
    assert subprocess.run(command, cwd=ROOT, timeout=30).returncode == 0
