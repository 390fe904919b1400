"""The servers that other tests stand on, and the rule that CI may not skip them."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.system import clock
from tests.support.assessing import gridvigil
from tests.support.clocks import clock_at_noon
from tests.support.services import Prometheus, Redis, wait_until


@pytest.mark.services
def test_redis_over_tls_keeps_its_data_when_killed():
    with Redis(tls=True, password="secret", appendfsync="always") as server:
        server.client().set("key", "kept")
        server.kill()
        assert server.start().client().get("key") == b"kept"


@pytest.mark.services
def test_prometheus_scrapes_alertmanager(alertmanager):
    job = {"job_name": "a", "scrape_interval": "1s", "static_configs": [{"targets": [alertmanager.address]}]}
    with Prometheus({"scrape_configs": [job]}) as prometheus:
        assert wait_until(lambda: prometheus.query("up == 1"))[0]["metric"]["job"] == "a"
    assert alertmanager.alerts() == []


@pytest.mark.services
def test_mosquitto_comes_back_on_its_port(mosquitto):
    assert mosquitto.restart().ready()


@pytest.mark.slow
@pytest.mark.parametrize(("required", "status", "summary"), [("0", 0, "1 skipped"), ("1", 1, "1 failed")])
def test_a_missing_program_fails_the_run_only_when_services_are_required(tmp_path, required, status, summary):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_it.py").write_text(
        "from tests.support.services import program\ndef test_it(): program('no-such-server')\n"
    )
    root = Path(__file__).parents[1]
    environment = os.environ | {"GRIDVIGIL_REQUIRE_SERVICES": required, "PYTHONPATH": str(root)}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-rs"], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == status
    assert summary in done.stdout
    assert "no-such-server is not installed" in done.stdout


def test_processes_that_run_together_never_get_the_same_port():
    script = (
        "import sys; from tests.support.services import free_port\n"
        "print(*(free_port() for _ in range(300)), flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[1]}
    with (
        subprocess.Popen([sys.executable, "-c", script], **pipes) as first,
        subprocess.Popen([sys.executable, "-c", script], **pipes) as second,
    ):
        ports = {int(port) for process in (first, second) for port in process.stdout.readline().split()}
    assert len(ports) == 600
    assert max(ports) < 32768  # Above that, the system gives a stopped server's port to anyone.


@pytest.mark.parametrize("env", [None, {"START": "the usual way"}], ids=["forked", "started"])
def test_the_clock_is_at_noon_here_and_in_the_command(env, tmp_path):
    (file := tmp_path / "events.jsonl").write_text('{"asset": "T1", "kind": "asset", "time": "2024-01-01"}')
    with clock_at_noon():
        here, done = iso(clock.now_s()), gridvigil("assess", file, "--json", env=env)
    assert here[11:16] == "12:00"
    assert 0 < seconds(json.loads(done.stdout)["as_of"]) - seconds(here) < 120
    assert clock.now_s() == pytest.approx(time.time(), abs=5)
