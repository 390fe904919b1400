"""A shift from the command line, against a real service."""

import json

import pytest

from tests.support.assessing import gridvigil
from tests.support.browsing import arcing, event
from tests.support.people import ROLES, Team
from tests.support.services import wait_until


@pytest.fixture(scope="module")
def team():
    units = [arcing(name, "Keith" if name == "Far" else "Beauly") for name in ("T1", "T2", "T3", "T4", "Far")]
    with Team() as team:
        team.node.post([each for unit in units for each in unit])
        team.node.post([event("T1", "oil", 1, breakdown_kv=20)])
        wait_until(lambda: team.node.get("alert-groups", severity="critical")["total"] == 5)
        team.node.wait_settled()
        yield team


@pytest.fixture
def run(team):
    def run(*words, role="operator", code=0):
        done = gridvigil(*words, "--url", team.node.url, "--token", team.tokens[role])
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.mark.parametrize(
    "filters",
    [
        {"asset": "T1", "severity": "critical"},
        {"site": "Keith"},
        {"rule": "oil_quality"},
        {"search": "breakdown"},
        {"attention": "unacknowledged", "site": "Keith", "rule": "eol"},
    ],
)
def test_alerts_list_has_the_apis_filters(team, run, filters):
    options = [word for name, value in filters.items() for word in (f"--{name}", value)]
    listed = json.loads(run("alerts", "list", "--json", *options, role="viewer"))
    listed = listed["items"] if isinstance(listed, dict) else listed
    assert listed == team.node.get("alerts", **filters)["items"]
    assert 0 < len(listed) < team.node.get("alerts")["total"]


def test_one_command_acknowledges_an_asset_and_a_second_leaves_the_first_name(team, run):
    run("alerts", "acknowledge", "--asset", "T2", "--reason", "sample ordered")
    alerts = team.node.get("alerts", asset="T2")["items"]
    run("alerts", "acknowledge", alerts[0]["id"], "--reason", "me too", role="engineer")
    marks = [each["acknowledged"] for each in team.node.get("alerts", asset="T2")["items"]]
    assert len(marks) > 1
    assert {(each["by"], each["reason"]) for each in marks} == {(ROLES["operator"], "sample ordered")}
    assert "Vic has the role viewer" in run("alerts", "acknowledge", "--asset", "T3", role="viewer", code=2)


def test_work_is_assigned_closed_and_handed_over(team, run):
    run("work", "assign", "T3", "Raj", "--work-order", "WO-1")
    assert [each["asset"] for each in json.loads(run("actions", "--owner", "Raj", "--json"))["items"]] == [
        "T3"
    ]
    run("work", "note", "T3", "Sample sent")
    run("work", "close", "T3", "--outcome", "bad_data", "--found", "Bottles swapped")
    assert team.node.get("assets/T3")["owner"] is None and "T3" not in run("actions")
    assert "Bottles swapped" in (shift := run("handover")) and "Sample sent" in shift
    assert ["gas_rate", "1", "0", "0", "1", "0", "0"] in map(str.split, run("work", "outcomes").splitlines())
    assert "no such alert" in run("work", "close", "T3", "--outcome", "no_fault", "--rule", "leak", code=2)


def test_an_outage_is_planned_moved_and_cancelled(team, run):
    start, end, later = (event("", "", -days)["time"][:10] for days in (30, 32, 35))
    run("outages", "add", "T4", "--from", start, "--until", end, "--reason", "painting")
    run("outages", "end", "T4", "--from", start, "--until", later)
    assert later in (listed := run("outages", "list")) and "painting" in listed
    assert "is cancelled" in run("outages", "end", "T4", "--from", start)
    assert "No outage" in run("outages", "list")
    assert "not after" in run(
        "outages", "add", "T4", "--from", end, "--until", start, "--reason", "x", code=2
    )


def test_the_alarm_figures_are_those_of_the_metrics(team, run):
    run("alerts", "acknowledge", "--asset", "T4")
    figures = json.loads(run("alerts", "performance", "--json"))
    critical = figures["by_severity"][0]["notifications"]
    assert critical == 5
    median_s = figures["by_severity"][0]["median_seconds"]
    wanted = {
        'gridvigil_alarm_notifications{severity="critical"} 5.0',
        f'gridvigil_alarm_time_to_acknowledge_seconds{{severity="critical",statistic="median"}} {median_s}',
    }
    wait_until(lambda: wanted <= set(team.node.http.get("/metrics").text.splitlines()))
    assert "The worst ten" in run("alerts", "performance")
