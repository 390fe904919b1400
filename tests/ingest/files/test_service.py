"""Files in and out of a running service, and the examples of producing events."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import openpyxl
import pytest

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topics import ensure_topics
from tests.support.assessing import gridvigil
from tests.support.running import Node
from tests.support.services import program

LAB = Path("examples/files/lab-results.csv")


@pytest.fixture(scope="module")
def node():
    with Node() as node:
        yield node.wait_ready()


def upload(node, content, **query):
    return node.http.post("/api/v1/files", content=content, params=query)


def test_a_dry_run_shows_the_columns_and_changes_nothing_and_neither_does_a_repeat(node):
    before = node.get("status")["events_processed"]
    dry = upload(node, LAB.read_bytes(), dry_run=True).json()
    columns = {column["heading"]: column for column in dry["tables"][0]["columns"]}
    assert (dry["accepted"], dry["assets"], dry["sample"][0]["asset"]) == (8, 2, "Glenford T1")
    assert [columns["Oil temp (°F)"][part] for part in ("kind", "field", "unit")] == [
        "oil",
        "oil_temp_c",
        "°F",
    ]
    assert columns["Analyst"]["field"] is None
    assert gridvigil("send", LAB, "--url", node.url, "--dry-run").stdout.startswith("Would send 8 events")
    assert upload(node, LAB.read_bytes(), dryrun=True).status_code == 422
    assert node.get("status")["events_processed"] == before

    assert upload(node, LAB.read_bytes()).json()["accepted"] == 8
    taken = node.get("assets/Glenford T2")
    assert (taken["events"], taken["latest"]["dga"]["c2h2_ppm"]) == (4, 21)
    assert gridvigil("send", LAB, "--url", node.url).returncode == 0
    again = node.get("assets/Glenford T2")
    assert (again["events"], again["latest"]) == (4, taken["latest"])


def test_an_upload_stops_at_a_doubt_and_takes_the_options_that_settle_it(node):
    content = "When,G1\n02/03/2024,5\n03/03/2024,x\n"
    columns = ["When=time", "G1=h2_ppm"]
    doubt = upload(node, content, name="U1.csv", column=columns)
    assert (doubt.status_code, doubt.json()["rejected"][0]["line"]) == (422, 2)
    assert "--day-first" in doubt.json()["rejected"][0]["reason"]
    settled = upload(node, content, name="U1.csv", column=columns, day_first=True).json()
    assert (settled["accepted"], [bad["line"] for bad in settled["rejected"]]) == (1, [3])
    assert node.get("assets/U1")["latest"]["dga"]["time"].startswith("2024-03-02")
    assert "time zone" in upload(node, content, timezone="../x").json()["detail"]


def test_a_live_fleet_is_exported_by_the_api_and_the_command(node):
    node.post([{"asset": "=2+2", "kind": "dga", "time": "2024-01-31", "h2_ppm": 5}])
    served = node.http.get("/api/v1/export/assets.csv").content.decode("utf-8-sig")
    printed = gridvigil("export", "--url", node.url).stdout.removeprefix("\ufeff")
    for text in (served, printed):
        assert "'=2+2" in [row["asset"] for row in csv.DictReader(io.StringIO(text))]
    book = openpyxl.load_workbook(io.BytesIO(node.http.get("/api/v1/export/fleet.xlsx").content))
    assert book.sheetnames == ["assets", "alerts", "alert-history"]


def test_the_schema_takes_the_examples_and_refuses_what_the_service_refuses(node):
    schema = node.get("schema")
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    lines = Path("examples/nara-fleet.jsonl").read_text().splitlines()[:30]
    assert lines
    for line in lines:
        validator.validate(json.loads(line))
    good = {"asset": "S", "kind": "dga", "time": "2024-01-31", "h2_ppm": 5}
    assert not validator.is_valid(good | {"kind": "asset", "reliability": 5})
    for fault in ({"h2_ppm": -1}, {"h2_ppm": "5"}, {"kind": "gas"}, {"time": "31/01/2024"}, {"asset": "a\0"}):
        assert not validator.is_valid(good | fault)
        assert node.http.post("/api/v1/events", json=good | fault).status_code == 422


def example(name, *arguments):
    runner = sys.executable if name.endswith(".py") else "sh"
    subprocess.run([runner, f"examples/producers/{name}", *arguments], check=True, capture_output=True)


@pytest.mark.parametrize(
    "name", ["post_events.py", pytest.param("post_events.sh", marks=pytest.mark.services)]
)
def test_the_http_examples_are_taken(node, name):
    if name.endswith(".sh"):
        program("curl")
    before = node.get("status")["events_processed"]
    example(name, node.url)
    assert node.get("status")["events_processed"] == before + 1


@pytest.mark.services
def test_the_kafka_examples_write_valid_events_to_one_partition(node, kafka, prefix):
    program("kcat")
    ensure_topics(settings := KafkaSettings(kafka.hosts, prefix=prefix))
    for name in ("produce_events.py", "produce_events.sh"):
        example(name, kafka.hosts, settings.events_topic)
    first, second = kafka.read(settings.events_topic)
    assert (first.key(), first.partition()) == (second.key(), second.partition())
    assert node.post([json.loads(first.value()), json.loads(second.value())])["accepted"] == 2
