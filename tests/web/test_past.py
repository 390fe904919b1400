"""A running service's past, as its users ask for it."""

import csv
import io
import json

import pytest

from tests.support.assessing import assess, gridvigil
from tests.support.fleets import ARCING, QUIET, at, event, transformer
from tests.support.running import Node
from tests.support.services import wait_until

NAME = "Oak/T1"
EVENTS = [
    event("dga", 600, NAME, **QUIET),
    transformer(NAME, installed="1982-01-01", circuit="North"),
    event("dga", 10, NAME, **QUIET),
    event("dga", 400, NAME, **ARCING),
    event("dga", 400, NAME, h2_ppm=310, revision=1),
    event("oil", 20, NAME, furan_ppb=900),
    event("oil", 20, NAME, withdrawn=True),
    event("asset", 500, NAME, site="Keith"),
    transformer("T2", day=300),
    event("asset", 550, "T2", retired=True),
    event("dga", 580, "Unregistered", **QUIET),
]
THEN = at(410)


@pytest.fixture(scope="module")
def node():
    with Node() as running:
        running.wait_ready().post(EVENTS)
        wait_until(
            lambda: at(400) in {each["time"] for each in running.get(f"alert-history/{NAME}")["items"]}
        )
        yield running


def test_an_asset_the_lists_and_the_totals_of_a_past_day_are_those_of_files(node):
    expected = assess(EVENTS, THEN)
    assert expected["assets"][NAME]["urgency"] == "now" != node.get(f"assets/{NAME}")["urgency"]
    assert node.get(f"assets/{NAME}", as_of=THEN) == expected["assets"][NAME]
    assert node.get("assets", as_of=THEN)["items"] == list(expected["assets"].values())
    assert node.get("assets", as_of=THEN, site="Beauly", view="summary", alerting=True)["total"] == 1
    assert node.get("network", as_of=THEN) == expected["network"] | {"currency": "GBP"}
    assert node.get("sites/Beauly", as_of=THEN) == expected["sites"]["Beauly"]
    assert [each["site"] for each in node.get("sites", as_of=THEN)["items"]] == ["Beauly"]
    assert node.get("circuits/North", as_of=THEN)["risk"] == expected["circuits"]["North"]["risk"]
    (rows,) = node.get("export/assets.json", as_of=THEN).values()
    assert rows[1][rows[0].index("eol")] == expected["assets"][NAME]["eol"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        (f"assets/Unregistered?as_of={THEN}", 404),
        ("assets/T2?as_of=last+March", 422),
        ("assets/T2?as_of=2025-01-01T00:00:00+01:00", 200),
        ("history/T9", 404),
        ("network/history?site=Nowhere", 404),
        ("network/history?months=0", 422),
    ],
)
def test_what_cannot_be_answered_says_so(node, path, status):
    assert node.http.get(f"/api/v1/{path}").status_code == status


@pytest.mark.parametrize(
    "path", ["network", "assets", "assets/T2", "actions", "export/assets.json", "network/history"]
)
def test_an_unknown_parameter_gets_its_reply_with_a_warning(node, path):
    plain, warned = (
        node.http.get(f"/api/v1/{path}", params={"as_of": THEN} | more) for more in ({}, {'asof"\n': 1})
    )
    warning = "the unknown query parameter asof%22%0A was ignored"
    assert "warning" not in plain.headers and warned.headers["warning"] == f'299 gridvigil "{warning}"'
    assert warned.json() == plain.json() | ({} if "export" in path else {"warnings": [warning]})


def test_the_histories_are_the_same_from_the_api_the_command_and_the_export(node, tmp_path):
    (path := tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, EVENTS)))
    for route, words, table in (
        (f"history/{NAME}", [NAME], ["history", "--history-of", NAME]),
        ("network/history", ["--network"], ["network-history"]),
    ):
        rows = node.get(route, as_of=at(900))["items"]
        assert len(rows) > 3
        for source in ([path], ["--url", node.url]):
            fleet = *source, "--as-of", at(900)
            assert json.loads(gridvigil("history", *words, *fleet, "--json").stdout)["items"] == rows
            exported = csv.DictReader(
                io.StringIO(gridvigil("export", *fleet, "--table", *table).stdout.lstrip("\ufeff"))
            )
            assert [(each["time"], each["why"]) for each in exported] == [
                (row["time"], row["why"]) for row in rows
            ]
