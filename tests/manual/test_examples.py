"""Every example in the manual and in `--help` runs."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from tests.support.assessing import gridvigil
from tests.support.browsing import QUIET, arcing, event
from tests.support.manual import (
    PAGES,
    ROOT,
    blocks,
    commands,
    example_of,
    name_of,
    scratch_copy,
    shell,
    succeeds,
)
from tests.support.running import Node
from tests.support.services import Alertmanager, Mosquitto, Redis, free_port, wait_until

IN_THE_MANUAL = {
    text.strip() for page in PAGES for kind in ("sh", "sh service") for text in blocks(page, kind)
}
# An example in `--help` that is also a whole block of the manual runs only once, as that block.
HELP = sorted({example_of(command) for command in commands().values()} - IN_THE_MANUAL)
NEEDS_SERVERS = re.compile(
    r"://|--kafka|gridvigil (bridge|demo|alerts|assets|imports|restore|audit|handover|outages)"
    r"|gridvigil work (?!outcomes)"
)
PLAIN_COMMAND = re.compile(r"gridvigil [\w ./=-]+")
RUNS_UNTIL_STOPPED = re.compile(r"gridvigil (run|bridge|demo(?!.*--seconds))")
SERVICE_EXAMPLES = [
    *(text for page in PAGES for text in blocks(page, "sh service")),
    *filter(NEEDS_SERVERS.search, HELP),
]


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=name_of)


@pytest.fixture
def run_script(tmp_path):
    """Plain commands are forked, which is ten times quicker. CI gives every script to the shell."""

    def run(script):
        lines = script.splitlines()
        if os.environ.get("GRIDVIGIL_REQUIRE_SERVICES") == "1" or not all(
            map(PLAIN_COMMAND.fullmatch, lines)
        ):
            succeeds(shell(script, tmp_path))
            return
        for line in lines:
            done = gridvigil(*line.split()[1:], cwd=tmp_path)
            assert done.returncode == 0, f"{line}\n{done.stderr}"

    scratch_copy(tmp_path)
    return run


@pages_with("sh")
def test_a_pages_commands_run_in_order(page, run_script):
    for script in blocks(page, "sh"):
        run_script(script)


@pages_with("python")
def test_a_pages_python_runs(page, tmp_path):
    scratch_copy(tmp_path)
    for program in blocks(page, "python"):
        assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("example", [each for each in HELP if not NEEDS_SERVERS.search(each)])
def test_an_example_in_help_runs(example, run_script):
    if re.search("gridvigil tokens (list|revoke)", example):
        run_script(example_of(commands()["tokens add"]))
    run_script(example)


@pytest.fixture(scope="module")
def node():
    with Node() as node:
        files = [ROOT / "examples" / name for name in ("fleet.jsonl", "network.jsonl")]
        assert gridvigil("send", *files, "--url", node.wait_ready().url).returncode == 0
        wait_until(lambda: node.get("alert-history/SGT1")["total"])
        yield node


@pytest.fixture(scope="module")
def servers():
    with (
        Redis(tls=True, password="a password") as secure,
        Mosquitto() as mqtt,
        Alertmanager() as alertmanager,
    ):
        yield secure, mqtt, alertmanager


@pytest.mark.services
@pytest.mark.parametrize("example", SERVICE_EXAMPLES, ids=lambda text: text[:50])
def test_an_example_that_needs_servers_runs_against_local_ones(
    example, tmp_path, node, kafka, prefix, redis_server, servers
):
    (secure_redis, mqtt, alertmanager), folder, listen = (
        servers,
        scratch_copy(tmp_path),
        f"127.0.0.1:{free_port()}",
    )
    local = {
        "http://127.0.0.1:8470": node.url,
        "0.0.0.0:8470": listen,
        "kafka1:9092": kafka.hosts,
        "redis://redis1:6379/0": redis_server.url,
        "rediss://redis1:6380/0": f"rediss://{secure_redis.address}/0",
        "ca.pem": str(secure_redis.certificates.ca),
        "mqtt://127.0.0.1": f"mqtt://{mqtt.address}",
        # A bridge waits for a source that is not there.
        "monitor1:502": f"127.0.0.1:{free_port()}",
        "opc.tcp://scada1:4840": f"opc.tcp://127.0.0.1:{free_port()}",
        "scada1:4840": f"127.0.0.1:{free_port()}",
        "http://am1:9093": alertmanager.url,
        "http://am2:9093": f"http://localhost:{alertmanager.port}",
        "/etc/gridvigil/webhooks": "webhooks",
        "/srv/monitors": "drop",
        "5c1f0e7a9b3d2c4e6f80": node.get("alerts")["items"][0]["id"],
        "2027-03-01": str(datetime.now(UTC).date() + timedelta(days=30)),
    }
    if re.search("gridvigil (assets|imports undo)", example):
        units = "".join(f"{name},2024-01-01,5\n" for name in ("SGT07", "SGT7", "SGT8", "TEST-1", prefix))
        local["3f9a1c07be52"] = node.http.post("/api/v1/files", content=f"asset,date,h2\n{units}").json()[
            "id"
        ]
    if re.search("gridvigil (work|outages) ", example):
        local["SGT1"] = _asset_with_work(node, prefix)
    placeholders = re.compile("|".join(map(re.escape, local)))
    assert not re.search(r"://|\w:\d{4}\b| /\w|docker|systemctl", placeholders.sub("local", example)), (
        "reaches outside the test"
    )
    example = placeholders.sub(lambda found: local[found[0]], example)
    (folder / "drop").mkdir()
    (folder / "webhooks").write_text(f"{node.url}/api/v1/events")
    (folder / "redis-password").write_text("a password")
    env = {
        "GRIDVIGIL_URL": node.url,
        "GRIDVIGIL_TOPIC_PREFIX": prefix,
        "GRIDVIGIL_PORT": "0",
        "GRIDVIGIL_LISTEN": listen,
        "XDG_STATE_HOME": str(folder),
    }
    if re.search("gridvigil (backup|restore|rebuild)", example):
        preparation = f"gridvigil send examples/fleet.jsonl --kafka {kafka.hosts}"
        preparation += f"; gridvigil backup state.gz --data-dir {node.directory / 'data'}"
        preparation += f"; gridvigil restore state.gz --redis {redis_server.url}" * ("backup" in example)
        succeeds(shell(preparation, folder, env))
    if RUNS_UNTIL_STOPPED.search(example):
        _starts_and_stops(shell(example, folder, env), listen if "gridvigil run" in example else None)
    else:
        succeeds(shell(example.replace("--seconds 60", "--seconds 1"), folder, env))


def _asset_with_work(node, name):
    """Each example has its own, as they change it."""
    outage = event(name, "outage", 1, until=event(name, "", -1)["time"], by="Ada", reason="painting")
    node.post([*arcing(name), event(name, "dga", 500, source="online", **QUIET), outage])
    wait_until(lambda: node.get("alerts", asset=name)["total"] and node.get(f"assets/{name}")["outages"])
    return name


def _starts_and_stops(process, address):
    try:
        # Each of these commands prints a line once it has read its options and started.
        first = process.stdout.readline()
        if address:
            wait_until(lambda: process.poll() is not None or _is_ready(address), what="/readyz")
        with pytest.raises(subprocess.TimeoutExpired):
            pytest.fail(f"stopped with {process.wait(1)}: {first}{process.stdout.read()}")
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
    assert "Traceback" not in process.communicate(timeout=60)[0]


def _is_ready(address):
    with suppress(httpx.TransportError):
        return httpx.get(f"http://{address}/readyz", trust_env=False).is_success
