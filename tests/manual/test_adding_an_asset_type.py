"""The manual's three files add a NARA class, with no other change to the package."""

import json
import math
import os
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from tests.support.manual import ROOT, blocks, page_named

PAGE = page_named("adding-an-asset-type.md")
# Each block's first line is a comment that gives its path.
FILES = {
    text.partition("\n")[0].removeprefix("# "): text
    for language in ("python file", "toml file")
    for text in blocks(PAGE, language)
}
REGISTER = (
    "Arrester no,Equipment type,Installed\nSA1,Lightning arresters,2004-06-01\nSA2,Pararrayo,2004-06-01\n"
)
RESULTS = "Arrester no,Date,Resistive current rise (%)\nSA1,2024-05-01,250\nSA2,2024-05-01,10\n"
# One process runs every command, because starting one takes longer than all of them.
PROGRAM = """
import json
from typer.testing import CliRunner
import gridvigil
from gridvigil.calibration.loader import profile_with
from gridvigil.cli.main import app

def run(command):
    done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)

fleet = "register.csv results.csv --as-of 2024-06-01 --json"
results = {name: run(f"{name} {fleet}") for name in ("assess", "forecast")}
results |= {"plan": run(f"plan {fleet} --budget 8000"), "schema": run("schema")}
results["package"] = gridvigil.__file__

def alerts_by_age(eol):
    nara = {"ageing": {"eol_expected": eol}, "alerts": {"policy": {"need_evidence": False}}}
    old = dict(asset="A", kind="asset", time="2024-01-01", type="surge_arrester", installed="1900-01-01")
    alerts = gridvigil.assess([old], profile=profile_with({"nara": nara}))["alerts"]
    return [f"{each['rule']} {each['severity']}" for each in alerts]

results["by_age"] = [sorted(alerts_by_age(eol)) for eol in (5.99, 6.01, 7.51)]
print(json.dumps(results))
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with_arresters")
    # Compiled files come too, so that only the new modules are compiled.
    shutil.copytree(ROOT / "gridvigil", folder / "gridvigil")
    assert len(FILES) == 3
    for path, text in (FILES | {"register.csv": REGISTER, "results.csv": RESULTS}).items():
        with (folder / path).open("x", encoding="utf-8") as file:
            file.write(text)
    env = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=folder, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["package"].startswith(str(folder))
    return found


def test_the_new_type_is_read_from_files_and_scored(results):
    leaking, sound = (results["assess"]["assets"][name] for name in ("SA1", "SA2"))
    assert (leaking["type"], sound["type"]) == ("surge_arrester", "surge_arrester")
    assert leaking["latest"]["inspection"]["leakage_rise_pct"] == 250
    # Half way through its life, on the curve from 0.5 to 5.5. The worst band's minimum is 8.
    assert (leaking["eol"], sound["eol"]) == approx((8, math.sqrt(0.5 * 5.5)), rel=1e-3)
    assert leaking["pof"]["total"] == approx(2e-4 * (1 + 8 + 8**2 / 2 + 8**3 / 6))
    assert leaking["risk"]["financial"] == approx(leaking["pof"]["total"] * (500 + 8000) / 2)


def test_it_alerts_in_its_own_words(results):
    alerts = {(each["asset"], each["rule"]): each for each in results["assess"]["alerts"]}
    assert {key: each["severity"] for key, each in alerts.items()} == {
        ("SA1", rule): "warning" for rule in ("eol", "pof", "risk")
    }
    message = alerts["SA1", "eol"]["message"]
    assert "Surge arrester: the rise in leakage current is 250 %" in message
    assert message.endswith("plan to replace the arrester.")


def test_its_three_rules_trip_together_as_the_page_says(results):
    assert results["by_age"] == [
        [f"{rule} {severity}" for rule in ("eol", "pof", "risk") if severity]
        for severity in (None, "warning", "warning")
    ]


def test_it_is_in_the_events_schema(results):
    registration, inspection = (
        results["schema"]["$defs"][f"{kind}_event"]["properties"] for kind in ("asset", "inspection")
    )
    assert "surge_arrester" in registration["type"]["anyOf"][0]["enum"]
    assert "arrester_type" in registration
    assert {"housing_wear", "leakage_rise_pct"} <= inspection.keys()


def test_it_is_forecast_and_planned(results):
    (group,) = results["forecast"]["groups"]
    today = sum(asset["risk"]["total"] for asset in results["assess"]["assets"].values())
    assert (group["name"], group["risk"][0]) == ("surge_arrester", approx(today))
    assert group["risk"][10] > today
    (work,) = results["plan"]["interventions"]
    assert (work["asset"], work["action"], work["cost"]) == ("SA1", "replacement", 8000)
