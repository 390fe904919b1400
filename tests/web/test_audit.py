"""Every change by a person is in the audit trail, which outlives the state."""

import csv
import io
from base64 import b64encode

import openpyxl
import pytest

from tests.support.assessing import gridvigil
from tests.support.browsing import QUIET, arcing, event
from tests.support.people import ROLES, WRITE, Team
from tests.support.running import Node
from tests.support.services import wait_until

FORMULA = "=HYPERLINK(A1)"
ANA, EOIN = ROLES["operator"], ROLES["engineer"]
EXPECTED = {
    *((ANA, change) for change in ("acknowledge", "shelve", "unshelve", "assign", "note", "outage", "close")),
    *((EOIN, change) for change in ("register", "withdraw", "import", "undo", "move", "delete", "dga")),
    *((EOIN, change) for change in ("save_mapping", "delete_mapping")),
    ("Root", "add_token"),
}


def make_every_change(team):
    node, ahead = team.node, [event("", "", -days)["time"] for days in (1, 2)]

    def post(role, path, **body):
        """With Kafka a change is made a moment after its reply, and the next may need it."""
        before = node.get("audit")["total"]
        reply = team.post(role, path, **body)
        wait_until(lambda: node.get("audit")["total"] > before, what=path)
        return reply

    team.ask(team.tokens["feed"], "POST", "events", [*arcing("T1"), *arcing("T2")]).raise_for_status()
    wait_until(
        lambda: (
            node.get("alerts", asset="T1", severity="critical")["total"] and node.get("audit")["total"] == 5
        )
    )
    node.wait_settled()
    post("operator", "asset-alerts/acknowledge", asset="T1")
    post("operator", "asset-alerts/shelve", asset="T1", until=ahead[0], reason="booked")
    post("operator", "asset-alerts/unshelve", asset="T1")
    post("operator", "work/assign", asset="T1", owner="Raj")
    post("operator", "work/note", asset="T1", text=FORMULA)
    post("operator", "outages", assets=["T1"], time=ahead[0], until=ahead[1], reason="painting")
    post("operator", "work/close", asset="T1", outcome="confirmed")
    post("engineer", "register/add", asset="T3", fields={"type": "reactor"})
    post("engineer", "events", **event("T3", "dga", 3, **QUIET))
    post("engineer", "events", **event("T3", "dga", 3, withdrawn=True, reason="wrong bottle"))
    file = {"name": "lab.csv", "content": b64encode(b"asset,date,h2_ppm\nT3,2024-01-05,9\n").decode()}
    post("engineer", f"imports/{post('engineer', 'imports', files=[file])['id']}/undo", reason="wrong file")
    post("engineer", "register/rename", asset="T1", into="SGT1", reason="new label")
    post("engineer", "register/delete", asset="T2", reason="a test")
    post("engineer", "mappings", name="Lab", columns={"Hydrogen": "h2_ppm"})
    team.ask(team.tokens["engineer"], "DELETE", "mappings/Lab").raise_for_status()
    wait_until(lambda: node.get("audit", change="delete_mapping")["total"])
    return trail(node)


def trail(node, **filters):
    return node.get("audit", limit=1000, **filters)["items"]


@pytest.fixture(scope="module")
def team():
    with Team() as team:
        make_every_change(team)
        yield team


def test_each_change_is_there_under_its_name_and_a_feeds_readings_are_not(team):
    entries = trail(team.node)
    assert {(each["by"], each["change"]) for each in entries} == EXPECTED
    assert [each["time"][:19] for each in entries] == sorted(
        (each["time"][:19] for each in entries), reverse=True
    )


def test_a_renamed_asset_keeps_its_work_and_no_entry_is_made_twice(team):
    assert len(trail(team.node, change="note")) == len(trail(team.node, change="outage")) == 1
    assert (
        FORMULA in str(team.node.get("work/SGT1")) and team.node.get("outages")["items"][0]["asset"] == "SGT1"
    )


@pytest.mark.parametrize(
    ("filters", "changes"),
    [
        ({"search": "WRONG"}, ["undo", "withdraw"]),
        ({"asset": "T2"}, ["delete"]),
        ({"by": "eoin", "change": "register"}, ["register"]),
        ({"until": "2020-01-01"}, []),
    ],
)
def test_it_is_searched(team, filters, changes):
    assert [each["change"] for each in trail(team.node, **filters)] == changes


def test_it_is_exported_whole_and_a_note_stays_text(team, tmp_path):
    for name in ("all.csv", "all.xlsx"):
        assert (
            gridvigil(
                "audit", "--output", tmp_path / name, "--url", team.node.url, "--token", WRITE
            ).returncode
            == 0
        )
    rows = list(csv.reader(io.StringIO((tmp_path / "all.csv").read_text("utf-8-sig"))))
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx").worksheets[0]
    assert len(rows) == sheet.max_row == 1 + len(trail(team.node))
    assert any(FORMULA in cell for row in rows for cell in row)
    assert not any(cell.startswith("=") for row in rows for cell in row)
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_it_is_in_a_backup(team, tmp_path):
    assert (
        gridvigil("backup", tmp_path / "state.gz", "--data-dir", team.node.directory / "data").returncode == 0
    )
    restored = Node()
    assert (
        gridvigil("restore", tmp_path / "state.gz", "--data-dir", restored.directory / "data").returncode == 0
    )
    with restored:
        assert trail(restored.wait_ready()) == trail(team.node)


@pytest.mark.services
def test_it_survives_a_rebuild_and_the_loss_of_redis(kafka, redis_server, prefix):
    servers = "--kafka", kafka.hosts, "--redis", redis_server.url, "--topic-prefix", prefix
    with Team(*servers) as team:
        node, before = team.node, make_every_change(team)
        assert {(each["by"], each["change"]) for each in before} == EXPECTED
        outcomes = node.get("outcomes")["items"]
        for lose in (
            lambda: gridvigil("rebuild", "--replace", *servers).check_returncode(),
            redis_server.client().flushall,
        ):
            node.stop()
            lose()
            node.start().wait_ready()
            wait_until(lambda: len(trail(node)) >= len(before))
            assert trail(node) == before
            wait_until(lambda: outcomes and node.get("outcomes")["items"] == outcomes)
