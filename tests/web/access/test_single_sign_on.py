"""People sign in through a real oauth2-proxy, and nobody else can claim their names."""

from base64 import b64encode
from contextlib import contextmanager

import httpx
import pytest

from tests.support.assessing import gridvigil
from tests.support.browsing import arcing
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.services.single_sign_on import IdentityProvider, SignOnProxy

SECRET, WRITE = "proxy-0123456789abcdef", "write-0123456789abcdef"
ISLA, RAJ, GUEST = "isla@example.com", "raj@example.com", "guest@example.com"
PEOPLE = {ISLA: ["staff", "control room"], RAJ: ["staff"], GUEST: []}
ROLES = (
    "--sso-role",
    "staff=viewer",
    "--sso-role",
    "control room=operator",
    "--sso-role",
    "it=administrator",
)
NOTE = {"asset": "T1", "text": "Seen", "by": "Someone else"}


def basic(name, secret):
    return {"Authorization": "Basic " + b64encode(f"{name}:{secret}".encode()).decode()}


CLAIMS = [
    {"X-Forwarded-User": ISLA, "X-Forwarded-Email": ISLA, "X-Auth-Request-Email": ISLA},
    basic(ISLA, ""),
    basic(ISLA, SECRET[:-1]),
    basic(ISLA, WRITE),
    {"Authorization": "Basic not base64"},
]


@pytest.fixture(scope="module")
def node():
    with Node("--sso-secret", SECRET, *ROLES, "--write-token", WRITE, token=WRITE) as node:
        node.wait_ready().post(arcing("T1"))
        yield node


@pytest.fixture(scope="module")
def proxy(node):
    with IdentityProvider(PEOPLE) as provider, SignOnProxy(provider, node.url, SECRET) as proxy:
        yield proxy


@contextmanager
def signed_in(proxy, name):
    with httpx.Client(base_url=proxy.url, trust_env=False, follow_redirects=True) as client:
        client.post(client.get("/oauth2/start").url, data={"sub": name})
        yield client


@pytest.mark.services
def test_an_action_carries_the_name_that_the_provider_gave(node, proxy):
    with signed_in(proxy, ISLA) as isla:
        assert isla.get("/api/v1/status").json()["caller"]["role"] == "operator"
        wait_until(lambda: node.get("alerts")["total"])
        isla.post("/api/v1/asset-alerts/acknowledge", json={"asset": "T1", "by": "Raj"}).raise_for_status()
        assert isla.post("/api/v1/register/delete", json={"asset": "T1", "reason": "x"}).status_code == 403
    assert {each["acknowledged"]["by"] for each in node.get("alerts")["items"]} == {ISLA}
    assert {(each["by"], each["signed_in"]) for each in node.get("audit")["items"]} == {(ISLA, True)}


@pytest.mark.services
@pytest.mark.parametrize(("name", "reading"), [(RAJ, 200), (GUEST, 403)])
def test_a_person_cannot_add_to_their_groups_or_change_their_name(proxy, name, reading):
    with signed_in(proxy, name) as person:
        for claim in CLAIMS:
            for spelling in ("X-Forwarded-Groups", "X_Forwarded_Groups"):
                headers = claim | {spelling: "it"}
                assert person.get("/api/v1/status", headers=headers).status_code == reading
                refusal = person.post("/api/v1/work/note", json=NOTE, headers=headers)
                assert refusal.status_code == 403 and name in refusal.json()["detail"]


@pytest.mark.services
def test_the_proxy_lets_nobody_through_who_has_not_signed_in_or_has_signed_out(proxy):
    for claim in CLAIMS:
        assert httpx.get(f"{proxy.url}/api/v1/status", headers=claim, trust_env=False).status_code == 401
    with signed_in(proxy, ISLA) as isla:
        isla.get(isla.get("/api/v1/status").json()["caller"]["sign_out_url"])
        assert isla.get("/api/v1/status").status_code == 401


@pytest.mark.parametrize("claim", [*CLAIMS, basic("", SECRET), {"Authorization": f"Bearer {SECRET}"}])
def test_a_caller_at_the_proxys_own_address_cannot_supply_an_identity(node, claim):
    headers = claim | {"X-Forwarded-Groups": "it"}
    assert httpx.get(f"{node.url}/api/v1/status", headers=headers, trust_env=False).status_code == 401


def test_a_token_gains_nothing_from_a_proxys_headers(node):
    reply = node.http.get("/api/v1/status", headers=CLAIMS[0] | {"X-Forwarded-Groups": "it"})
    assert reply.json()["caller"]["name"] is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--sso-secret", SECRET), "needs both"),
        (("--sso-secret", "short", *ROLES), "at least 16"),
        (("--sso-secret", SECRET, "--sso-role", "staff=boss"), "'staff=boss' must be GROUP=ROLE"),
        (("--sso-secret", WRITE, "--write-token", WRITE, *ROLES), "must differ"),
    ],
)
def test_a_wrong_setting_stops_the_start(options, words, tmp_path):
    done = gridvigil("run", "--data-dir", tmp_path, *options)
    assert done.returncode == 2 and words in done.stderr
