"""The HTTP API of a real single node."""

import json
import time
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gridvigil.streams.events import limits
from tests.support.assessing import assess, gridvigil
from tests.support.fleets import ARCING, QUIET, START, event, transformer
from tests.support.running import Node
from tests.support.services import wait_until

AWKWARD = 'T/3 "<b>=1" é'
FLEET = [
    transformer("T1", circuit="North"),
    transformer("T2", installed="1980-01-01", circuit="North"),
    transformer(AWKWARD, site="Keith / East"),
    # A recent sample, or T1 would be overdue and so come before the older T2.
    event("dga", (datetime.now(UTC) - START).days - 1, "T1", **QUIET),
    event("dga", 1, AWKWARD, **ARCING),
    event("asset", 0, "B1", type="gis_bay", site="Keith / East", installed="2020-01-01", seals=2),
    event("sf6", 1, "B1", purity_pct=99.5),
]


def loaded_node():
    with Node() as node:
        assert node.wait_ready().post(FLEET) == {"accepted": len(FLEET), "rejected": [], "unknown_fields": {}}
        wait_until(lambda: node.get(f"alert-history/{quote(AWKWARD)}")["total"])
        yield node


@pytest.fixture(scope="module")
def node():
    yield from loaded_node()


@pytest.fixture
def own_node():
    """For a test that changes what the others read."""
    yield from loaded_node()


def test_an_asset_and_its_site_are_what_assess_gives(node):
    live = node.get(f"assets/{quote(AWKWARD, safe='')}")
    expected = assess(FLEET, live["as_of"])
    assert live == expected["assets"][AWKWARD]
    assert node.get("sites/Keith / East")["risk"] == expected["sites"]["Keith / East"]["risk"]
    assert node.get("circuits/North")["risk"] == expected["circuits"]["North"]["risk"]


def test_totals_are_the_sum_of_their_assets(node):
    risks = [asset["risk"]["total"] for asset in node.get("assets")["items"] if asset.get("risk")]
    assert node.get("network")["risk"]["total"] == pytest.approx(sum(risks))
    for scope in ("sites", "types"):
        assert sum(
            each["risk"]["total"] for each in node.get(scope)["items"] if each["risk"]
        ) == pytest.approx(sum(risks))


@pytest.mark.parametrize(
    ("query", "names", "total"),
    [
        ({"type": "transformer"}, [AWKWARD, "T2", "T1"], 3),
        ({"type": "transformer", "limit": 1, "offset": 1}, ["T2"], 3),
        ({"type": "transformer", "limit": 0}, [], 3),
        ({"type": "transformer", "site": "Keith / East"}, [AWKWARD], 1),
        ({"search": "t2"}, ["T2"], 1),
        ({"alerting": True, "type": "transformer", "view": "summary"}, [AWKWARD], 1),
        ({"site": "nowhere"}, [], 0),
    ],
)
def test_lists_are_worst_first_and_take_filters_and_pages(node, query, names, total):
    listing = node.get("assets", **query)
    assert ([asset["asset"] for asset in listing["items"]], listing["total"]) == (names, total)


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("assets/T9", 404),
        ("sites/x", 404),
        ("circuits/x", 404),
        ("assets?limit=-1", 422),
        ("alerts?offset=x", 422),
    ],
)
def test_a_bad_request_is_told_why(node, path, status):
    reply = node.http.get(f"/api/v1/{path}")
    assert (reply.status_code, bool(reply.json()["detail"])) == (status, True)


@pytest.mark.parametrize(
    "form", [json.dumps(FLEET[0], indent=1), json.dumps(FLEET[:1], indent=1), json.dumps(FLEET[0])]
)
def test_each_form_of_body_is_taken_and_a_repeat_changes_nothing(node, form):
    before = node.get("assets/T1")
    assert node.http.post("/api/v1/events", content=form).json()["accepted"] == 1
    assert node.get("assets/T1") == before


def test_bad_events_are_listed_counted_and_kept(node):
    before = node.get("status")["events_rejected"]
    mixed = node.http.post("/api/v1/events", content=json.dumps(FLEET[0] | {"colour": 1}) + "\n{oops")
    assert mixed.status_code == 200
    assert (mixed.json()["accepted"], mixed.json()["rejected"][0]["line"]) == (1, 2)
    assert mixed.json()["unknown_fields"] == {"asset.colour": 1}
    assert node.get("rejected")["items"][0]["original"] == "{oops"
    for body in ("", "[]", "null"):
        hopeless = node.http.post("/api/v1/events", content=body)
        assert (hopeless.is_client_error, hopeless.json()["accepted"]) == (True, 0)
    assert node.get("status")["events_rejected"] == before + 2


def test_a_body_past_a_limit_is_refused_whole(node):
    def endless():
        yield from [b" " * (1 << 20)] * (limits.MAX_BODY_BYTES // (1 << 20) + 1)

    assert node.http.post("/api/v1/events", content=endless()).status_code == 413
    assert (
        node.http.post("/api/v1/events", content=b"1\n" * (limits.MAX_EVENTS_IN_A_BODY + 1)).status_code
        == 413
    )


def test_metrics_carry_each_assets_figures_and_its_name_as_text(node):
    samples = [
        s for family in text_string_to_metric_families(node.http.get("/metrics").text) for s in family.samples
    ]
    values = {(s.name, s.labels.get("asset"), s.labels.get("flag")): s.value for s in samples}
    asset = node.get(f"assets/{quote(AWKWARD)}")
    assert values["gridvigil_asset_eol", AWKWARD, None] == asset["eol"]
    assert values["gridvigil_asset_pof_per_year", AWKWARD, None] == asset["pof"]["total"]
    assert values["gridvigil_asset_risk_per_year", AWKWARD, None] == asset["risk"]["total"]
    assert values["gridvigil_asset_health_index", "B1", None] == node.get("assets/B1")["health_index"]
    assert values["gridvigil_asset_fsi", "B1", "seal"] == 1


def test_the_command_line_acknowledges_and_shelves_and_a_restart_keeps_both(own_node):
    node = own_node

    def alerts(*arguments):
        return gridvigil("alerts", *arguments, "--url", node.url)

    ids = {alert["rule"]: alert["id"] for alert in json.loads(alerts("list", "--json").stdout)["items"]}
    until = (datetime.now(UTC) + timedelta(days=9)).date().isoformat()
    assert alerts("acknowledge", ids["eol"], "--by", "Isla", "--reason", "seen").returncode == 0
    assert alerts("shelve", ids["pof"], "--by", "Isla", "--until", until).returncode == 0
    node.restart().wait_ready()
    firing = {alert["rule"]: alert for alert in node.get("alerts", asset=AWKWARD)["items"]}
    assert firing["eol"]["acknowledged"]["reason"] == "seen"
    assert firing["pof"]["shelved"]["until"] == f"{until}T00:00:00Z"
    assert "shelved by Isla" in alerts("history", AWKWARD).stdout
    assert alerts("unshelve", ids["pof"]).returncode == 0
    assert node.get("alerts", asset=AWKWARD, rule="pof")["items"][0]["change"] == "unshelved"
    stale = alerts("acknowledge", ids["pof"])
    assert (stale.returncode, "no alert with this id" in stale.stderr) == (2, True)


def test_a_shelve_must_end_in_the_future_and_name_someone(node):
    path = f"/api/v1/alerts/{node.get('alerts')['items'][0]['id']}/shelve"
    tomorrow = datetime.fromtimestamp(time.time() + 86400, UTC).isoformat()
    assert "until" in node.http.post(path, json={"by": "Isla", "until": "2020-01-01"}).json()["detail"]
    assert "by" in node.http.post(path, json={"until": tomorrow}).json()["detail"]
