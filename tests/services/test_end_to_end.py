"""A worker on Apache Kafka and Debian's Redis, fed as users feed it."""

import base64
import json
import subprocess
from datetime import UTC, datetime

import pytest

from tests.support.assessing import assess, gridvigil
from tests.support.fleets import ARCING, HOT_SPOT, QUIET, event, monitor, transformer
from tests.support.running import Node
from tests.support.services import program, wait_until

pytestmark = pytest.mark.services


@pytest.fixture
def worker(kafka, redis_server, prefix):
    with Node.worker(kafka, redis_server, prefix) as worker:
        yield worker.wait_ready()


def published(kafka, prefix, topic):
    return [(message.key(), json.loads(message.value())) for message in kafka.read(f"{prefix}.{topic}")]


def test_an_event_from_kcat_changes_redis_raises_an_alert_and_moves_a_metric(
    kafka, redis_server, prefix, worker
):
    def kcat(line):
        subprocess.run(
            [program("kcat"), "-P", "-b", kafka.hosts, "-t", f"{prefix}.events"], input=line, check=True
        )

    def eol():
        summary = redis_server.client().hget("gridvigil:summaries", "T1")
        return summary and json.loads(summary)["figures"]["eol"]

    kcat(json.dumps(transformer()).encode())
    assert wait_until(eol) < 5.5
    kcat(b"\xff not an event")
    kcat(json.dumps(event("dga", 0, **ARCING) | {"time": datetime.now(UTC).isoformat()}).encode())
    key, alert = wait_until(
        lambda: [each for each in published(kafka, prefix, "alerts") if each[1]["rule"] == "eol"]
    )[0]
    assert (key, alert["state"], alert["severity"], alert["notify"]) == (b"T1", "firing", "critical", False)
    (lead,) = (each for _, each in published(kafka, prefix, "alerts") if each["notify"])
    assert (lead["rule"], lead["id"]) == ("gas_level", alert["joins"])
    assert eol() == alert["value"] > 7.5
    assert (
        f'gridvigil_asset_eol{{asset="T1",site="Beauly",type="transformer"}} {eol()}'
        in worker.http.get("/metrics").text
    )
    wait_until(lambda: [each for _, each in published(kafka, prefix, "assessments") if each["eol"] == eol()])
    ((_, rejection),) = wait_until(lambda: published(kafka, prefix, "rejected"))
    assert base64.b64decode(rejection["original_base64"]) == b"\xff not an event"
    assert (rejection["topic"], "UTF-8" in rejection["reason"]) == (f"{prefix}.events", True)


@pytest.mark.parametrize("route", ["kafka", "url"])
def test_a_monitors_history_ends_as_assess_says(kafka, prefix, worker, tmp_path, route):
    days = range(-700, 0)
    events = [
        transformer(day=-700),
        *monitor(QUIET, days[:400]),
        *monitor(HOT_SPOT, days[400:420]),
        *monitor(QUIET, days[420:]),
    ]
    (path := tmp_path / "history.jsonl").write_text("\n".join(map(json.dumps, reversed(events))))
    destination = (
        ["--kafka", kafka.hosts, "--topic-prefix", prefix] if route == "kafka" else ["--url", worker.url]
    )
    assert gridvigil("send", path, *destination).returncode == 0
    worker.wait_processed(len(events))
    alerts = wait_until(
        lambda: (
            (found := [each for _, each in published(kafka, prefix, "alerts")])
            and found[-1]["rule"] == "sample_overdue"
            and found
        )
    )
    live = worker.get("assets/T1")
    expected = assess(events, live["as_of"])
    assert live == expected["assets"]["T1"]
    assert sorted(alerts, key=lambda alert: alert["id"]) == sorted(
        expected["alerts"], key=lambda alert: alert["id"]
    )
    assert [alert["rule"] for alert in alerts if alert["notify"]] == ["feed_silent"]
