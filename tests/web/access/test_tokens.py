"""Named tokens, their roles, and the limit on requests, asked of a real service."""

from hashlib import sha256

import httpx
import pytest

from tests.support.assessing import gridvigil
from tests.support.browsing import QUIET, arcing, event
from tests.support.people import READ, ROLES, WRITE, Team
from tests.support.running import Node
from tests.support.services import wait_until

# What each asks, and who may.
REQUESTS = {
    "GET assets": (None, "viewer operator engineer administrator read write"),
    "POST work/note": ({"asset": "T1", "text": "Seen", "by": "x"}, "operator engineer administrator write"),
    "POST events": (event("T1", "dga", 500, **QUIET), "engineer feed administrator write"),
    "POST register/edit": (
        {"asset": "T1", "fields": {"serial": "1"}, "by": "x"},
        "engineer administrator write",
    ),
    "GET tokens": (None, "administrator"),
}


@pytest.fixture(scope="module")
def team():
    with Team() as team:
        team.node.post(arcing("T1"))
        wait_until(lambda: team.node.get("alerts")["total"])
        yield team


@pytest.mark.parametrize("request_line", REQUESTS)
def test_each_role_may_do_what_the_manual_says_and_no_more(team, request_line):
    (method, path), (body, allowed) = request_line.split(), REQUESTS[request_line]
    tokens = team.tokens | {"read": READ, "write": WRITE}
    found = {who: team.ask(token, method, path, body).status_code for who, token in tokens.items()}
    assert found == {who: 200 if who in allowed.split() else 403 for who in tokens}


def test_no_route_that_changes_anything_is_open_to_a_viewer_or_shows_a_feed_the_fleet(team):
    for path, methods in team.node.get("openapi.json")["paths"].items():
        route = path.removeprefix("/api/v1/").translate({ord("{"): None, ord("}"): None})
        for method in methods.keys() - {"get"} if "studies/" not in path else ():
            assert team.ask(team.tokens["viewer"], method, route, {}).status_code == 403, path
        if "get" in methods and path.startswith("/api/") and route not in ("register", "schema"):
            assert team.ask(team.tokens["feed"], "GET", route).status_code == 403, path


@pytest.mark.parametrize(
    ("role", "sent"),
    [
        ("feed", event("T1", "acknowledge", by="Ada")),
        ("feed", event("T1", "delete", by="Ada")),
        ("operator", event("T1", "delete", by="Ada")),
        ("administrator", event("gridvigil", "audit", by="Ada", audited="add_token", text="made up")),
    ],
)
def test_an_event_cannot_do_what_its_senders_role_may_not(team, role, sent):
    reply = team.ask(team.tokens[role], "POST", "events", sent)
    assert reply.status_code == 403 and sent["kind"] in reply.json()["rejected"][0]["reason"]


@pytest.mark.parametrize(
    ("who", "expected"), [("operator", (ROLES["operator"], True)), ("write", ("Boss", False))]
)
def test_an_event_carries_the_signed_in_name_whatever_it_claims(team, who, expected):
    note = event("T1", "note", 1 + len(who), by="Boss", signed_in=True, text=f"claimed by {who}")
    team.ask(team.tokens.get(who, WRITE), "POST", "events", note).raise_for_status()
    (entry,) = team.node.get("audit", search=note["text"])["items"]
    assert (entry["by"], entry["signed_in"]) == expected


def test_the_file_holds_no_token_and_a_digest_is_none(team):
    stored = team.file.read_text()
    assert not any(token in stored or token in team.node.log() for token in team.tokens.values())
    digest = sha256(team.tokens["viewer"].encode()).hexdigest()
    assert digest in stored and team.ask(digest, "GET", "status").status_code == 401


@pytest.mark.parametrize("through", ["file", "service"])
def test_a_token_is_added_and_revoked_with_no_restart_and_both_are_audited(team, through):
    name, admin = f"Mo / {through}", team.tokens["administrator"]
    place = ("--tokens-file", team.file) if through == "file" else ("--url", team.node.url, "--token", admin)
    token = gridvigil("tokens", "add", name, "--role", "viewer", *place).stdout.strip()
    assert team.ask(token, "GET", "status").json()["caller"]["name"] == name
    again = gridvigil("tokens", "add", name, "--role", "administrator", *place)
    assert again.returncode == 2 and name in again.stderr

    assert gridvigil("tokens", "revoke", name, *place).returncode == 0
    assert team.ask(token, "GET", "status").status_code == 401
    assert name in gridvigil("tokens", "list", *place).stdout
    wait_until(lambda: team.node.get("audit", search=name)["total"] == 2)
    changes = [each["change"] for each in team.node.get("audit", search=name)["items"]]
    assert changes == ["revoke_token", "add_token"]


@pytest.mark.parametrize(("part", "spoiled"), [("}", ""), ('"Vic"', '""'), ('"time": "', '"time": "soon')])
def test_a_spoiled_file_lets_no_named_token_in_until_it_is_mended(part, spoiled):
    with Team() as team:
        whole = team.file.read_text()
        team.file.write_text(whole.replace(part, spoiled))
        assert team.ask(team.tokens["feed"], "POST", "events", arcing("T1")).status_code == 503
        assert team.ask(WRITE, "GET", "assets").status_code == 200
        team.file.write_text(whole)
        assert team.ask(team.tokens["feed"], "POST", "events", arcing("T1")).status_code == 200


def test_a_caller_over_the_limit_is_told_to_wait_and_holds_up_nobody_else():
    with Team("--rate-limit", 20) as team:
        replies = [team.ask(team.tokens["viewer"], "GET", "types") for _ in range(21)]
        assert [each.status_code for each in replies] == [200] * 20 + [429]
        assert 1 <= int(replies[-1].headers["Retry-After"]) <= 60
        assert [team.ask("a guess", "GET", "types").status_code for _ in range(21)] == [401] * 20 + [429]
        assert team.ask(team.tokens["operator"], "GET", "types").status_code == 200
        readings = [event("T1", "dga", day, **QUIET) for day in range(30)]
        assert {team.ask(team.tokens["feed"], "POST", "events", each).status_code for each in readings} == {
            200
        }
        assert httpx.get(f"{team.node.url}/healthz", trust_env=False).status_code == 200


def test_a_service_that_asks_for_no_token_lets_nobody_list_or_make_one():
    with Node() as node:
        done = gridvigil("tokens", "list", "--url", node.url)
    assert done.returncode == 2 and "administrator" in done.stderr
