"""With no Kafka, the embedded store holds the only copy of what was acknowledged."""

import os
import random
import signal
import threading
import time

import httpx
import pytest

from gridvigil.calibration.loader import load_profile
from tests.support.assessing import assess, gridvigil
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import arc, assert_same_as_assess, workload

pytestmark = pytest.mark.usefixtures("at_noon")


class GroupLeader(Node):
    def command(self):
        python, *arguments = super().command()
        lead = "import os, sys; os.setsid(); os.execv(sys.executable, [sys.executable, *sys.argv[1:]])"
        return [python, "-c", lead, *arguments]


def test_what_was_acknowledged_survives_a_kill_of_the_process_or_its_whole_group():
    events, chance, acknowledged = workload(assets=6, readings=300), random.Random(7), 0

    def post_until_killed():
        nonlocal acknowledged
        with pytest.raises(httpx.TransportError):
            while True:
                acknowledged += node.post(events[acknowledged : acknowledged + 2])["accepted"]

    with GroupLeader() as node:
        for kill in (os.kill, os.killpg):
            poster, goal = threading.Thread(target=post_until_killed), acknowledged + 60
            poster.start()
            wait_until(lambda goal=goal: acknowledged >= goal, interval_s=0.001)
            time.sleep(chance.uniform(0, 0.02))
            kill(node.process.pid, signal.SIGKILL)
            node.process.wait()
            poster.join()
            node.start()
            # The request that was in flight may have been taken too, but only whole.
            kept = sum(each["events"] for each in node.get("assets")["items"])
            assert kept - acknowledged in (0, 2)
            assert_same_as_assess(node, events[:kept])


def test_a_second_process_on_the_same_data_directory_is_refused():
    with Node() as node:
        second = gridvigil(
            "run", "--listen", "127.0.0.1:0", "--data-dir", node.directory / "data", timeout=60
        )
        assert second.returncode == 2 and "in use by another gridvigil process" in second.stderr
        assert node.post([arc("T1")])["accepted"] == 1


def test_a_changed_profile_reassesses_the_fleet_with_no_replay(tmp_path):
    events, calibration = workload(assets=12, readings=8), tmp_path / "worn-early.toml"
    calibration.write_text('name = "worn-early"\n[nara.ageing]\neol_new = 4.5\n')
    profile = load_profile(calibration)
    assert assess(events, profile=profile)["network"]["risk"] != assess(events)["network"]["risk"]
    with Node() as node:
        node.post(events)
        node.stop()
        node.arguments += ["--calibration", str(calibration)]

        assert_same_as_assess(node.start(), events, profile, alerts=False)
        assert {each["profile"] for each in node.get("assets")["items"]} == {profile.label}
        assert profile.label.startswith("worn-early@")
        assert node.get("status")["events_processed"] == len(events)
