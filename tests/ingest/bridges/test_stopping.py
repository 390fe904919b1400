import subprocess
import sys

import pytest

pytestmark = pytest.mark.services

# The handler runs past the end of the bridge's wait for a message, as one that comes just before it may.
PROGRAM = """
import signal, sys, threading, time
from pathlib import Path

from gridvigil.ingest.bridges.messages import MessageTranslator
from gridvigil.ingest.bridges.mqtt import MqttBridge, MqttBroker
from gridvigil.ingest.files.reader import ReadOptions

stop, translator = threading.Event(), MessageTranslator(["dga/{asset}"], ReadOptions())
bridge = MqttBridge(MqttBroker(sys.argv[1]), translator, None, session_file=Path(sys.argv[2]))
signal.signal(signal.SIGALRM, lambda *_: (stop.set(), time.sleep(0.3)))
signal.setitimer(signal.ITIMER_REAL, 0.1)
bridge.run(stop)
"""


def test_an_mqtt_bridge_stops_for_a_signal_that_comes_as_its_wait_ends(mosquitto, tmp_path):
    command = [sys.executable, "-c", PROGRAM, mosquitto.address, tmp_path / "session"]
    assert subprocess.run(command, timeout=30).returncode == 0
