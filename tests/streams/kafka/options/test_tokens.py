from pathlib import Path
from types import SimpleNamespace

import pytest

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.options.tokens import TokenEndpoint, TokenFile, TokenUnavailable
from tests.support.services import free_port
from tests.support.services.token_issuer import TokenIssuer


@pytest.fixture(scope="module")
def running_issuer():
    with TokenIssuer() as issuer:
        yield issuer


@pytest.fixture
def issuer(running_issuer):
    running_issuer.life_s, running_issuer.reply, running_issuer.forms = 101, None, []
    return running_issuer


@pytest.fixture
def clock():
    return SimpleNamespace(now_s=0)


@pytest.fixture
def endpoint(issuer, clock):
    return TokenEndpoint(issuer.url, "worker", issuer.secret, "kafka write", lambda: clock.now_s)


def test_a_token_is_kept_for_most_of_its_life(issuer, endpoint, clock):
    first = endpoint.token()
    clock.now_s = 79
    assert endpoint.token() == first
    assert issuer.forms == [{"grant_type": ["client_credentials"], "scope": ["kafka write"]}]
    clock.now_s = 81
    assert endpoint.token() == issuer.issued[-1] != first


def test_the_old_token_serves_until_it_expires_while_the_endpoint_fails(issuer, endpoint, clock):
    first, issuer.reply = endpoint.token(), (503, b"")
    clock.now_s = 99
    assert [endpoint.token() for _ in range(5)] == [first] * 5
    assert len(issuer.forms) == 2
    clock.now_s = 101
    with pytest.raises(TokenUnavailable, match=f"{issuer.url}: it answered 503"):
        endpoint.token()
    clock.now_s, issuer.reply = 103, None
    assert endpoint.token() == issuer.issued[-1] != first


def test_a_token_that_the_broker_refused_is_replaced(issuer, endpoint, clock):
    first = endpoint.token()
    endpoint.refused()
    clock.now_s = 2
    assert endpoint.token() != first


def test_a_life_given_as_text_is_understood(issuer, endpoint, clock):
    issuer.reply = 200, {"access_token": "abc", "expires_in": "1000"}
    endpoint.token()
    clock.now_s = 700
    assert (endpoint.token(), len(issuer.forms)) == ("abc", 1)


@pytest.mark.parametrize("body", [b"<html>", b"\xff", {}, {"access_token": 1}, {"access_token": "a\x01b"}])
def test_a_reply_with_no_token_is_explained(issuer, endpoint, body):
    issuer.reply = 200, body
    with pytest.raises(TokenUnavailable, match="holds no access_token"):
        endpoint.token()


def test_failures_name_the_endpoint_and_no_secret(issuer):
    for url, cause in ((issuer.url, "401 invalid_client"), (f"http://127.0.0.1:{free_port()}/t", "refused")):
        with pytest.raises(TokenUnavailable, match=f"{url}: .*{cause}") as failure:
            TokenEndpoint(f"{url}?key=hunter2", "worker", "hunter2").token()
        assert "hunter2" not in str(failure.value)


def test_a_token_file_is_read_each_time(tmp_path):
    tokens = TokenFile(path := tmp_path / "token")
    for token in ("one", "two"):
        path.write_text(f"{token}\n")
        assert tokens.token() == token
    path.write_text('{"access_token": "hunter2"}')
    with pytest.raises(TokenUnavailable, match="token must hold one token and nothing else"):
        tokens.token()


GRANT = {"token_url": "https://127.0.0.1/token", "username": "me", "password": "hunter2"}


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "either a token file alone, or a token URL"),
        (GRANT | {"password": None}, "client secret"),
        (GRANT | {"token_file": Path("token")}, "token file alone"),
        (GRANT | {"sasl_mechanism": "PLAIN"}, "need the SASL mechanism OAUTHBEARER"),
        (GRANT | {"token_url": "127.0.0.1/token"}, "must be https://"),
        (GRANT | {"token_url": "https://127.0.0.1:port/"}, "must be https://"),
        (GRANT | {"token_url": "https://me:hunter2@127.0.0.1/"}, "no user name or password"),
        (GRANT | {"token_extensions": (("auth", "x"),)}, "NAME=VALUE"),
        (GRANT | {"token_extensions": (("pool", ""),)}, "NAME=VALUE"),
        ({"token_file": Path("absent")}, "token file absent: No such file"),
    ],
)
def test_a_login_that_cannot_work_is_refused(options, reason):
    with pytest.raises(ValueError, match=reason) as refusal:
        KafkaSettings("a:1", **{"sasl_mechanism": "OAUTHBEARER"} | options)
    assert "hunter2" not in str(refusal.value)
