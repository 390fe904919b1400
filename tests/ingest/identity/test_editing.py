"""Merging, renaming and deleting an asset in a running service."""

import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.system import clock
from tests.support.assessing import assess, gridvigil
from tests.support.receiving import Hook
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import arc, assert_totals_add_up

pytestmark = pytest.mark.usefixtures("at_noon")
FIGURES = ("eol", "pof", "risk", "site", "type")


@pytest.fixture(scope="module")
def hook():
    with Hook() as hook:
        yield hook


@pytest.fixture(scope="module")
def node(hook):
    with Node("--webhook", hook.url) as node:
        yield node.wait_ready()


def command(node, *arguments):
    return gridvigil("assets", *arguments, "--url", node.url, "--by", "Ada")


def exists(node, asset):
    return node.http.get(f"/api/v1/assets/{asset}").status_code == 200


def life(asset):
    hours = (iso(clock.now_s() // 3600 * 3600 - 3600 * hour) for hour in range(300, 0, -1))
    unit = {"asset": asset}
    return [
        unit
        | {
            "kind": "asset",
            "time": "2020-01-01",
            "type": "transformer",
            "site": asset,
            "installed": "1981-01-01",
        },
        unit
        | {
            "kind": "oil",
            "time": "2022-05-01",
            "breakdown_kv": 31,
            "breakdown_method": "d877",
            "furan_ppb": 900,
        },
        unit | {"kind": "dga", "time": "2023-05-01", "h2_ppm": 20, "component": "tap_changer"},
        unit | {"kind": "dga", "time": "2023-06-01", "h2_ppm": 7000},
        unit | {"kind": "dga", "time": "2023-06-01", "withdrawn": True, "by": "Bo", "reason": "wrong bottle"},
        unit | {"kind": "defect", "time": "2024-02-01"},
        *(unit | {"kind": "dga", "time": hour, "source": "online", "h2_ppm": 11} for hour in hours),
    ]


def test_a_renamed_asset_keeps_its_history_its_figures_and_its_acknowledgement(node):
    node.post([*life("A1"), arc("A1")])
    alert = node.get("alerts", asset="A1", rule="gas_level")["items"][0]
    node.http.post(f"/api/v1/alerts/{alert['id']}/acknowledge", json={"by": "Bo"}).raise_for_status()
    before = [node.get(f"{part}/A1") for part in ("assets", "readings", "withdrawals")]

    assert command(node, "rename", "A1", "Oak 1").returncode == 0

    after = [node.get(f"{part}/Oak 1") for part in ("assets", "readings", "withdrawals")]
    assert not exists(node, "A1") and after[1:] == before[1:] and after[2]["items"][0]["by"] == "Bo"
    assert [after[0][name] for name in FIGURES] == [before[0][name] for name in FIGURES]
    assert after[0]["latest"]["oil"]["breakdown_method"] == "d877"
    assert after[0]["registration"]["aliases"] == ["A1"]
    assert node.get("alerts", asset="Oak 1", rule="gas_level")["items"][0]["acknowledged"]["by"] == "Bo"
    assert_totals_add_up(node)

    node.http.post("/api/v1/files", content="asset,date,acidity\nA1,2024-05-01,0.3\n").raise_for_status()
    assert not exists(node, "A1") and node.get("assets/Oak 1")["latest"]["oil"]["acidity_mg_koh_g"] == 0.3


def test_a_merge_gives_what_one_id_would_have_and_lists_the_values_that_it_dropped(node):
    whole = life("B1")
    twin = [event | {"asset": "b01"} for event in whole[1:]]
    rivals = [
        {"asset": "b01", "kind": "asset", "time": "2024-01-01", "site": "Depot", "retired": True},
        {"asset": "B1", "kind": "oil", "time": "2022-05-01", "breakdown_kv": 33},
    ]
    node.post([whole[0], *twin, *rivals])

    merged = command(node, "merge", "b01", "B1").stdout

    expected, asset = assess([*whole, rivals[1]])["assets"]["B1"], node.get("assets/B1")
    assert [asset[name] for name in FIGURES] == [expected[name] for name in FIGURES]
    assert asset["latest"]["oil"] == expected["latest"]["oil"] and not asset["retired"]
    differences = [line.split()[-3:] for line in merged.splitlines()[3:]]
    assert differences == [
        ["site", "'B1'", "'Depot'"],
        ["retired", "no", "yes"],
        ["breakdown_kv", "33", "31"],
    ]
    assert not exists(node, "b01") and node.http.get("/api/v1/sites/Depot").status_code == 404


def test_an_import_can_be_undone_after_its_asset_was_renamed(node):
    node.post(life("C1")[:2])
    sent = node.http.post("/api/v1/files", content="asset,date,h2\nC1,2024-05-01,30\n").json()
    assert command(node, "rename", "C1", "Elm 1", "--no-alias").returncode == 0
    node.http.post(f"/api/v1/imports/{sent['id']}/undo", json={"by": "Ada"}).raise_for_status()
    asset = node.get("assets/Elm 1")
    assert sorted(asset["latest"]) == ["asset", "oil"] and "aliases" not in asset["registration"]


def test_a_deleted_asset_leaves_every_list_and_its_receiver_hears_why(node, hook):
    node.post([life("D1")[0], arc("D1")])
    wait_until(lambda: any(body["asset"] == "D1" for body in hook.taken))

    assert command(node, "delete", "D1", "--reason", "a test").stdout == "Deleted 'D1'.\n"

    wait_until(lambda: "the asset was deleted by Ada (a test)" in str(hook.taken))
    assert not exists(node, "D1") and '"D1"' not in node.http.get("/metrics").text
    assert (node.get("alerts", asset="D1")["total"], node.get("sites", search="D1")["total"]) == (0, 0)
    assert_totals_add_up(node)


@pytest.mark.parametrize(
    ("action", "asset", "into", "status"),
    [
        ("merge", "E1", "nobody", 404),
        ("rename", "nobody", "E3", 404),
        ("rename", "E1", "E2", 409),
        ("merge", "E1", "E1", 409),
        ("rename", "E1", "", 422),
    ],
)
def test_a_move_that_cannot_be_made_changes_nothing(node, action, asset, into, status):
    node.post([life("E1")[0], life("E2")[0]])
    before = node.get("register")
    reply = node.http.post(f"/api/v1/register/{action}", json={"asset": asset, "into": into, "by": "Ada"})
    assert (reply.status_code, node.get("register")) == (status, before)


def test_likely_twins_are_listed_by_the_command(node):
    node.post({"asset": asset, "kind": "dga", "time": "2024-01-01", "h2_ppm": 5} for asset in ("W7", "W007"))
    heading, *rows = gridvigil("assets", "twins", "--url", node.url).stdout.splitlines()
    assert heading.split() == ["Asset", "Likely", "twin", "Why"]
    assert ["W007", "W7"] in [row.split()[:2] for row in rows]
