"""Proxy and certificate variables, for each kind of client that we make."""

import os
import subprocess
import sys

import httpx
import pytest
import typer
from cryptography.hazmat.primitives import serialization
from paho.mqtt import client as mqtt

from gridvigil.cli.service.receivers import ReceiverOptions
from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.mqtt.subscriber import MqttBroker
from gridvigil.ingest.client import ServiceClient, ServiceError
from gridvigil.system.http_client import ClientSetupError, http_client, tls_context
from tests.support.assessing import gridvigil
from tests.support.receiving import Hook
from tests.support.services import Certificates, program

# Requests for this name only ever go to a proxy of the test's own.
ELSEWHERE = "grid.invalid"
BROKEN = [
    ("ALL_PROXY", "socks5://ada:hunter2@127.0.0.1:1"),
    ("all_proxy", "socks://ada:hunter2@127.0.0.1:1"),
    ("HTTPS_PROXY", "http://ada:hunter2@127.0.0.1:port"),
    ("https_proxy", "http://a..b"),
    ("SSL_CERT_FILE", "/no/such/file"),
    ("SSL_CERT_FILE", __file__),
    ("SSL_CERT_FILE", "/"),
    ("SSL_CERT_DIR", "/no/such/folder"),
    ("SSL_CERT_DIR", "/"),
    ("SSLKEYLOGFILE", "/no/such/file"),
]


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch, certificates):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL"):
            monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    # One certificate loads far faster than the whole bundle.
    monkeypatch.setattr("certifi.where", lambda: certificates.ca)


@pytest.fixture
def secure_hook(certificates):
    with Hook(tls=certificates.server_context()) as hook:
        yield hook


@pytest.mark.parametrize(("variable", "value"), BROKEN)
def test_a_broken_variable_is_named_without_its_password(variable, value, monkeypatch, capsys):
    monkeypatch.setenv(variable, value)
    with pytest.raises(ServiceError) as raised:
        ServiceClient(f"https://ada:hunter2@{ELSEWHERE}")
    assert not raised.value.retry
    with pytest.raises(typer.Exit):
        ReceiverOptions(webhook=[f"https://{ELSEWHERE}/hunter2"]).receivers()
    messages = [str(raised.value), capsys.readouterr().err]
    if variable.startswith("SSL"):
        with pytest.raises(BridgeError) as raised:
            MqttBroker("mqtts://127.0.0.1").connect(mqtt.Client(mqtt.CallbackAPIVersion.VERSION2))
        messages.append(str(raised.value))
    assert all(variable in message and "hunter2" not in message for message in messages)


def test_broken_variables_do_not_stop_plain_http_on_loopback(monkeypatch):
    for variable, value in [*BROKEN, ("NO_PROXY", "[::1],fd00::/8,,http://")]:
        monkeypatch.setenv(variable, value)
    with Hook() as hook:
        ServiceClient(hook.url).post("/", [1])
    assert hook.taken == [[1]]


def test_a_request_goes_through_the_proxy_for_its_scheme(monkeypatch):
    with Hook() as proxy:
        monkeypatch.setenv("ALL_PROXY", "socks4://127.0.0.1:1")
        monkeypatch.setenv("HTTP_PROXY", proxy.url.removeprefix("http://"))
        ServiceClient(f"http://{ELSEWHERE}").post("/events", [1])
    assert proxy.requests[0]["path"] == f"http://{ELSEWHERE}/events"


@pytest.mark.parametrize(
    ("host", "listed", "direct"),
    [
        ("am.grid.invalid", "other.invalid, GRID.invalid", True),
        ("am.grid.invalid", ".grid.invalid", True),
        ("am.grid.invalid", "http://am.grid.invalid", True),
        ("am.grid.invalid", "other.invalid,*", True),
        ("am.grid.invalid:9093", "am.grid.invalid:9093", True),
        ("192.0.2.7", "192.0.2.0/24", True),
        ("[2001:db8::7]", "2001:db8::/32", True),
        ("am.grid.invalid:9093", "am.grid.invalid:9094", False),
        ("offgrid.invalid", "grid.invalid,,.", False),
        ("192.0.2.7", "198.51.100.0/24,::1", False),
    ],
)
def test_no_proxy_takes_domains_ports_and_networks(host, listed, direct, monkeypatch):
    """No request is made: the unusable proxy shows whether it was chosen."""
    monkeypatch.setenv("ALL_PROXY", "socks4://127.0.0.1:1")
    monkeypatch.setenv("NO_PROXY", listed)
    try:
        http_client(f"http://{host}").close()
    except ClientSetupError:
        assert not direct
    else:
        assert direct


def test_ssl_cert_file_decides_who_is_trusted(secure_hook, certificates, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(Certificates(tmp_path).ca))
    with pytest.raises(httpx.ConnectError, match="CERTIFICATE_VERIFY_FAILED"):
        http_client(secure_hook.url).post(secure_hook.url, json=1)
    http_client(secure_hook.url, ca_file=certificates.ca).post(secure_hook.url, json=2)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates.ca))
    http_client(secure_hook.url).post(secure_hook.url, json=3)
    assert secure_hook.taken == [2, 3]


@pytest.mark.services
def test_ssl_cert_dir_works_once_it_is_rehashed(secure_hook, certificates, monkeypatch, tmp_path):
    (tmp_path / "ca.pem").write_bytes(certificates.ca.read_bytes())
    monkeypatch.setenv("SSL_CERT_DIR", f"/no/such/folder{os.pathsep}{tmp_path}")
    with pytest.raises(ClientSetupError, match="openssl rehash"):
        http_client(secure_hook.url)
    subprocess.run([program("openssl"), "rehash", tmp_path], check=True)
    assert http_client(secure_hook.url).post(secure_hook.url, json=1).is_success


def test_an_encrypted_key_is_refused_without_a_prompt(certificates, tmp_path):
    key = serialization.load_pem_private_key(certificates.client_key.read_bytes(), None)
    locked = serialization.BestAvailableEncryption(b"hunter2")
    (tmp_path / "key").write_bytes(
        key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked)
    )
    with pytest.raises(ClientSetupError, match="unencrypted PEM"):
        tls_context(certificates.ca, certificates.client_cert, tmp_path / "key")


@pytest.mark.parametrize("url", ["http://a..b", "ftp://127.0.0.1", "http://127.0.0.1:70000", "http://"])
def test_an_unusable_url_is_refused(url):
    with pytest.raises(ServiceError, match="the URL must be"):
        ServiceClient(url)


@pytest.mark.services
@pytest.mark.parametrize(
    "command",
    [
        "alerts list --url https://127.0.0.1:1",
        "run --webhook https://127.0.0.1:1",
        "bridge folder . --once --url https://127.0.0.1:1",
    ],
)
def test_a_command_ends_with_one_line(command, tmp_path):
    done = gridvigil(*command.split(), env={"SSL_CERT_FILE": "missing.pem"}, cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "cannot read SSL_CERT_FILE (missing.pem): No such file or directory" in line
