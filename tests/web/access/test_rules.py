"""Who is let in, asked of a real service."""

import json
import re
import stat

import httpx
import pytest
from starlette.datastructures import Headers

from gridvigil.cli.service.run import DEFAULT_LISTEN
from gridvigil.streams.store.server.connection import RedisSettings, StoreUnfit, connect
from gridvigil.web.access.rules import Access
from tests.support.assessing import gridvigil
from tests.support.running import Node
from tests.support.workload import arc

READ, WRITE = "read-0123456789abcdef", "write-0123456789abcdef"


@pytest.fixture(scope="module")
def open_node():
    with Node("--allow-host", "vigil.example") as node:
        yield node


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tokens")
    (folder / "read").write_text(READ + "\n")
    (folder / "write").write_text(WRITE + "\n")
    with Node("--read-token-file", folder / "read", "--write-token-file", folder / "write") as node:
        yield node


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "vigil.example", "127.0.0.1.example"])
def test_any_address_but_loopback_needs_a_token(host):
    with pytest.raises(ValueError, match="needs a token"):
        Access(host)
    access = Access(host, READ, WRITE)
    without, reader = Headers({"host": "127.0.0.1"}), Headers({"host": "any.example"} | bearer(READ))
    assert access.refusal("GET", "/api/v1/assets", without, access.caller(without))[0] == 401
    assert access.refusal("GET", "/api/v1/assets", reader, access.caller(reader)) is None


def test_the_command_refuses_before_it_listens_or_keeps_anything(tmp_path):
    assert DEFAULT_LISTEN.startswith("127.0.0.1:")
    result = gridvigil("run", "--listen", "0.0.0.0:0", cwd=tmp_path, timeout=60)
    assert result.returncode == 2 and "needs a token" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("tokens", [("short", None), (READ, READ), (None, "é" * 20)])
def test_weak_tokens_are_refused(tokens):
    with pytest.raises(ValueError, match="token"):
        Access("127.0.0.1", *tokens)


def test_every_route_needs_a_token_and_only_the_write_token_changes_anything(guarded):
    paths = guarded.http.get("/api/v1/openapi.json", headers=bearer(READ)).json()["paths"]
    routes = [(method, re.sub(r"\{.*?\}", "x", path)) for path in paths for method in paths[path]]
    routes = [(method, path) for method, path in routes if path.startswith(("/api/", "/metrics"))]
    assert {("post", "/api/v1/events"), ("get", "/metrics")} < set(routes)
    for method, path in routes:
        for headers in ({}, bearer(READ[:-1]), bearer(WRITE + "x"), {"Authorization": f"Basic {WRITE}"}):
            assert guarded.http.request(method, path, headers=headers).status_code == 401, path
        if method != "get" and "/studies/" not in path:
            assert guarded.http.request(method, path, headers=bearer(READ)).status_code == 403, path

    assert guarded.http.post("/api/v1/events", json=arc("T1"), headers=bearer(WRITE)).status_code == 200
    for token in (READ, WRITE):
        assert guarded.http.get("/api/v1/assets/T1", headers=bearer(token)).status_code == 200
    assert guarded.http.get("/readyz").json() == {"ready": True, "problems": None}
    seen = [guarded.http.get(path, headers=bearer(READ)).text for path in ("/metrics", "/api/v1/status")]
    assert not re.search(f"{READ}|{WRITE}", "".join([guarded.log(), *seen]))


def test_with_only_a_read_token_nobody_writes():
    access = Access("127.0.0.1", read_token=READ)
    assert [access.caller(Headers(headers)) for headers in ({}, {"authorization": "Bearer "})] == [None, None]
    assert access.caller(Headers(bearer(READ))).rights == {"read"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "https://vigil.example.other.example"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.example", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "localhost.other.example"},
    ],
)
def test_another_sites_page_can_neither_post_nor_read(open_node, headers):
    posted = open_node.http.post("/api/v1/events", content=json.dumps(arc("Foreign")), headers=headers)
    assert posted.status_code == 403
    for path in ("/api/v1/assets", "/metrics"):
        reply = open_node.http.get(path, headers=headers)
        assert reply.status_code == 403 and "access-control-allow-origin" not in reply.headers
    assert open_node.http.get("/api/v1/assets/Foreign").status_code == 404


def test_its_own_page_is_let_in_directly_and_through_a_named_proxy(open_node):
    for origin in (open_node.url, f"http://localhost:{open_node.port}", "https://vigil.example"):
        headers = {"Origin": origin, "Host": httpx.URL(origin).netloc, "Sec-Fetch-Site": "same-origin"}
        assert open_node.http.post("/api/v1/events", json=arc("T1"), headers=headers).status_code == 200


def test_the_embedded_store_and_its_files_are_closed_to_other_users(open_node):
    data = open_node.directory / "data"
    assert any(data.rglob("*.aof"))
    assert [path for path in [data, *data.rglob("*")] if stat.S_IMODE(path.stat().st_mode) & 0o077] == []


@pytest.mark.parametrize(
    "url",
    [
        "redis://:12/secret@host",
        "redis://:12#secret@host",
        "redis://:12?secret@host",
        "redis://host?secret=1",
    ],
)
def test_a_malformed_redis_url_is_refused_without_being_repeated(url):
    with pytest.raises(StoreUnfit) as refusal:
        connect(RedisSettings(url))
    assert "secret" not in str(refusal.value)
