"""The planning commands, on files and against a real service."""

import csv
import json
import socket
from contextlib import suppress

import psutil
import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile
from tests.support.planning import TODAY, reactor, total_risk
from tests.support.running import Node
from tests.support.services import wait_until

AWKWARD = '=SUM(1,"2") [bold]'
# Both are past their expected life, so their EoL is 5.5 on any day.
EVENTS = [reactor(AWKWARD, 60, replacement_cost=1e5), reactor("B", 50)]


@pytest.fixture
def fleet(tmp_path):
    path = tmp_path / "fleet.jsonl"
    path.write_text("\n".join(map(json.dumps, EVENTS)))
    return path, "--as-of", TODAY


@pytest.fixture(scope="module")
def node():
    with Node() as running:
        running.wait_ready().post(EVENTS)
        yield running


def test_a_written_plan_is_safe_in_a_spreadsheet_and_feeds_the_forecast(answer, fleet, tmp_path):
    out = tmp_path / "plan.csv"
    planned = answer("plan", *fleet, "--budget", 2e5, "--out", out)
    with out.open(encoding="utf-8-sig") as file:
        assert [row["asset"] for row in csv.DictReader(file)] == [f"'{AWKWARD}"]
    forecast = answer("forecast", *fleet, "--plan", out, "--years", 20)["with_plan"]
    assert forecast["discounted_risk_removed"] == approx(planned["discounted_risk_removed"])
    assert forecast["years"][0]["risk"]["total"] == approx(total_risk(5.5) + total_risk(0.5, 1e5))


def test_a_bad_row_of_a_plan_is_named_and_nothing_is_printed(gridvigil, fleet, tmp_path):
    (tmp_path / "plan.csv").write_text("asset;action;year\nB;Replacement;2030\nB;polish;2031\n")
    done = gridvigil("forecast", *fleet, "--plan", tmp_path / "plan.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert "plan.csv line 3: action: must be" in done.stderr


def test_what_if_prints_names_as_they_are(gridvigil, fleet, tmp_path):
    (tmp_path / "lab.csv").write_text("date,furan_ppb\n2024-05-01,9000\n")
    done = gridvigil("what-if", *fleet, "--on", AWKWARD, "--events", tmp_path / "lab.csv")
    assert done.returncode == 0, done.stderr
    assert f"{AWKWARD}  5.50 -> " in done.stdout


def test_fitted_k_is_written_with_the_profile_it_was_fitted_under(answer, fleet, tmp_path):
    (tmp_path / "seen.csv").write_text("family,years,failures\ntransformer,10,20\n")
    (tmp_path / "ours.toml").write_text('[nara]\nvariant = "SPT"\n')
    options = ("--failures", tmp_path / "seen.csv", "--calibration", tmp_path / "ours.toml")
    answer("calibrate", "pof", *fleet, *options, "--out", tmp_path / "k.toml")
    assert load_profile(tmp_path / "k.toml").nara.variant == "SPT"
    assert answer("forecast", *fleet, "--calibration", tmp_path / "k.toml")["years"][0]["failures"] == approx(
        2
    )


@pytest.mark.slow
def test_live_studies_answer_as_files_do_and_change_nothing(answer, node):
    def state():
        return node.get("status")["events_processed"], node.get("assets/B")["risk"], node.get("network")

    before = state()
    assert node.get("forecast", years=1)["years"][0]["risk"]["total"] == approx(
        total_risk(5.5) + total_risk(5.5, 1e5)
    )
    planned = answer("plan", "--url", node.url, "--budget", 2e5)
    assert [work["asset"] for work in planned["interventions"]] == [AWKWARD]
    supposed = answer("what-if", "--url", node.url, "--on", "B", "--action", "replacement")
    assert supposed["together"]["risk_change"] == approx(total_risk(0.5) - total_risk(5.5))
    seen = {"observed": [{"family": "transformer", "years": 1, "failures": 9}]}
    assert node.http.post("/api/v1/studies/pof", json=seen).json()["families"]["transformer"]["assets"] == 2
    assert state() == before


def test_a_bad_live_question_gets_its_reason(gridvigil, node):
    reply = node.http.post("/api/v1/studies/plan", json={"budgett": 5})
    assert (reply.status_code, reply.json()["detail"][:8]) == (422, "budgett:")
    done = gridvigil("what-if", "--url", node.url, "--on", "Z", "--set", "indoor=true")
    assert done.returncode == 2
    assert "there is no asset Z" in done.stderr


def test_events_are_taken_while_a_study_is_stuck_and_it_ends_with_its_caller(node):
    def studies():
        found = []
        for child in psutil.Process(node.process.pid).children():
            with suppress(psutil.Error):
                found += [child] * ("gridvigil.studies.own_process.child" in child.cmdline())
        return found

    with socket.create_connection(("127.0.0.1", node.port)) as caller:
        caller.sendall(f"GET /api/v1/forecast HTTP/1.1\r\nHost: {node.address}\r\n\r\n".encode())
        (study,) = wait_until(studies)
        study.suspend()
        assert node.post([reactor("C", None)])["accepted"] == 1
        assert node.get("assets/C")["type"] == "reactor"
    wait_until(lambda: not study.is_running())
