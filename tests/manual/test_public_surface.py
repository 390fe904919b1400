"""What programs may rely on. A line of `public_surface.txt` may be added, but never changed or removed.

To add the new ones: python -m tests.manual.test_public_surface
"""

import inspect
import json
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from prometheus_client.parser import text_string_to_metric_families

import gridvigil
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.parsing.event_models import event_model
from tests.support.manual import ROOT, commands
from tests.support.running import Node
from tests.support.services import free_port, wait_until

PINNED = Path(__file__).with_name("public_surface.txt")


def surface():
    lines = set()
    for words, command in commands().items():
        lines |= {f"command {words} {option.opts[0]}" for option in command.params}
    for kind in KINDS:
        lines |= {f"event {kind} {field}" for field in event_model(kind).model_fields}
    kafka = KafkaSettings("127.0.0.1")
    lines |= {f"topic {getattr(kafka, name)}" for name in dir(kafka) if name.endswith("_topic")}
    for name in gridvigil.__all__:
        value = getattr(gridvigil, name)
        lines.add(f"python {name}")
        if inspect.isfunction(value):
            lines |= {
                f"python {name} {n} {each}" for n, each in enumerate(inspect.signature(value).parameters)
            }
    with TemporaryDirectory() as folder:
        # A link has achieved nothing on its year's first day, so the year must not start this month.
        profile, month = Path(folder, "profile.toml"), (datetime.now(UTC).month + 5) % 12 + 1
        profile.write_text(f"[hvdc.allowance]\nyear_starts_month = {month}\n")
        return lines | _served(profile)


def _served(profile):
    paths = sorted((ROOT / "examples").glob("*.jsonl"))
    events = [json.loads(line) for path in paths for line in path.read_text().splitlines()]
    # Some examples use the same names.
    owners = [path.stem for path in paths for _ in path.read_text().splitlines()]
    for event, owner in zip(events, owners, strict=True):
        event.update({key: f"{owner} {event[key]}" for key in ("asset", "site") if key in event})
    with Node("--calibration", profile, "--webhook", f"http://127.0.0.1:{free_port()}") as node:
        node.wait_ready().post(events)
        wait_until(lambda: node.get("alert-history/fleet SGT1")["total"])
        # A substation takes in its transformers' figures at its next tick.
        wait_until(lambda: "gridvigil_asset_energy_at_risk_n_1_mwh{" in node.http.get("/metrics").text)
        wait_until(
            lambda: all(asset.get("site_risk") for asset in node.get("assets", type="substation")["items"])
        )
        node.http.post("/api/v1/bridges", json={"name": "North", "protocol": "modbus"}).raise_for_status()
        routes = node.get("openapi.json")["paths"]
        families = text_string_to_metric_families(node.http.get("/metrics").text)
        assets = node.get("assets", limit=1000)["items"]
        objects = {"alert": node.get("alerts")["items"][0], "site": node.get("sites/fleet Ardmore")}
        objects["status"] = node.get("status")
    lines = {f"result {name} {field}" for name, value in objects.items() for field in value}
    lines |= {f"result {asset['type']} {field}" for asset in assets if asset["type"] for field in asset}
    for path, methods in routes.items():
        for method, route in methods.items():
            lines.add(f"route {method.upper()} {path}")
            lines |= {f"route {method.upper()} {path} {each['name']}" for each in route.get("parameters", ())}
    samples = [
        sample for family in families for sample in family.samples if family.name.startswith("gridvigil")
    ]
    return lines | {
        " ".join(["metric", s.name, *sorted(s.labels)]) for s in samples if not s.name.endswith("_created")
    }


def test_nothing_public_has_gone_and_nothing_became_public_by_accident():
    now, pinned = surface(), set(PINNED.read_text().splitlines())
    assert sorted(pinned - now) == []
    assert sorted(now - pinned) == []


if __name__ == "__main__":
    PINNED.write_text(
        "".join(f"{line}\n" for line in sorted(surface() | set(PINNED.read_text().splitlines())))
    )
