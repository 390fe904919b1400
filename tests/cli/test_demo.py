import os
import re
import signal
import subprocess

import httpx
import psutil

from tests.support.assessing import COMMAND
from tests.support.services import wait_until


def test_the_demo_shows_its_five_faults_and_ctrl_c_leaves_nothing_behind(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    screen = tmp_path / "screen"
    with screen.open("w") as output:
        demo = subprocess.Popen(
            [*COMMAND, "demo", "--port", "0"],
            stdout=output,
            stderr=output,
            cwd=scratch,
            env=os.environ | {"TMPDIR": str(scratch)},
            start_new_session=True,
        )
    try:
        alerts = "gas_rate  Ardmore SGT1", "gis_health  Corran Line 1", "Corran Line 2"
        for alert in (*alerts, "WARNING  temperature  Corran T1", "CRITICAL  bushing  Brackley SGT2  H2"):
            wait_until(lambda alert=alert: alert in screen.read_text(), 120, alert)
        # The arc adds 55 ppm of acetylene, with 4 % of noise. Its alert was raised at far less.
        listed = " ".join(screen.read_text().partition("NOW: act today")[2].split())
        assert 45 < float(re.search(r"acetylene (?:is|rose from \S+ to) ([\d.]+) ppm", listed)[1]) < 65
        url = re.search(r"Console +(\S+)", screen.read_text())[1]
        status = httpx.get(url + "api/v1/status").json()
        assert (status["events_rejected"], status["unknown_fields"]) == (0, {})
        assets = httpx.get(url + "api/v1/assets", timeout=60).json()["items"]
        assert {"dga", "oil", "sf6", "pd", "interruption", "load", "temperature", "bushing"} <= {
            kind for asset in assets for kind in asset["latest"]
        }
        assert len({asset["type"] for asset in assets}) == 10
        urgency = {asset["asset"]: asset["urgency"] for asset in assets}
        faults = {"Ardmore SGT1": "now", "Corran Line 1": "soon", "Corran Line 2": "watch"}
        faults |= {"Corran T1": "soon", "Brackley SGT2": "now"}
        assert {name: urgency.pop(name) for name in faults} == faults
        # The oldest units have aged oil and paper.
        assert set(urgency.values()) == {"routine", "watch"}
        children = psutil.Process(demo.pid).children(recursive=True)
        os.killpg(demo.pid, signal.SIGINT)
        assert demo.wait(30) == 0
    finally:
        demo.kill()
    assert children
    assert not any(child.is_running() for child in children)
    assert list(scratch.iterdir()) == []
    assert "Traceback" not in screen.read_text()
