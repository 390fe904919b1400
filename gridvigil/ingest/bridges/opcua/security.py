"""How to reach an OPC UA server: the certificates of both sides, and the login."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from gridvigil.ingest.bridges.core.errors import BridgeError

# The strongest first. The older policies are deprecated, and are not used.
_POLICIES = (
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyBasic256Sha256,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
)
_TIMEOUT_S = 10
# A server keeps a lost session this long, and allows only so many.
_SESSION_S = 60
_DER = serialization.Encoding.DER


class Mismatch(Exception):
    """The server does not offer what the options ask for. The message says what to change."""


@dataclass(frozen=True)
class OpcUaServer:
    url: str
    cert_file: Path | None = None
    key_file: Path | None = None
    server_cert_file: Path | None = None
    sign_only: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    user_cert_file: Path | None = None
    user_key_file: Path | None = None


class Connector:
    """Raises `BridgeError` for options that cannot work."""

    def __init__(self, server: OpcUaServer) -> None:
        self._server, self.url = server, _checked_url(server.url)
        if len({bool(each) for each in (server.cert_file, server.key_file, server.server_cert_file)}) > 1:
            raise BridgeError(
                "a secure connection needs --opcua-cert-file, --opcua-key-file and --opcua-server-cert-file. "
                "Export the last from the server, so that no other can pass for it."
            )
        if bool(server.user_cert_file) != bool(server.user_key_file):
            raise BridgeError("give both --opcua-user-cert-file and --opcua-user-key-file")
        files = server.cert_file, server.server_cert_file, server.user_cert_file
        self._own, self._trusted, self._user = (each and _certificate(each) for each in files)
        self._key, self._user_key = (
            each and _private_key(each) for each in (server.key_file, server.user_key_file)
        )
        self._application_uri = (
            _application_uri(self._own, server.cert_file) if self._own else "urn:gridvigil:bridge"
        )

    async def client(self) -> Client:
        """Set up for what the server offers now, but not yet connected. Raises `Mismatch`."""
        server, client = self._server, Client(self.url, timeout=_TIMEOUT_S, watchdog_intervall=5)
        client.name = client.description = "gridvigil"
        client.application_uri, client.session_timeout = self._application_uri, _SESSION_S * 1000
        endpoints = await client.connect_and_get_server_endpoints()
        if self._own and self._key and self._trusted:
            mode = ua.MessageSecurityMode.Sign if server.sign_only else ua.MessageSecurityMode.SignAndEncrypt
            offered = {each.SecurityPolicyUri: each for each in endpoints if each.SecurityMode == mode}
            if (policy := next((each for each in _POLICIES if each.URI in offered), None)) is None:
                raise Mismatch(f"it offers no current security policy with the mode {mode.name}")
            trusted = self._trusted.public_bytes(_DER)
            # It may come with the certificates of its issuers.
            if not (offered[policy.URI].ServerCertificate or b"").startswith(trusted):
                raise Mismatch(f"its certificate is not the one in {server.server_cert_file}")
            own, key, peer = (
                CertProperties(each, "der") for each in (self._own.public_bytes(_DER), self._key, trusted)
            )
            await client.set_security(policy, own, key, server_certificate=peer, mode=mode)
        elif all(each.SecurityMode != ua.MessageSecurityMode.None_ for each in endpoints):
            raise Mismatch(
                "it takes only secure connections. Give --opcua-cert-file and the options beside it."
            )
        if server.username:
            client.set_user(server.username)
            client.set_password(server.password or "")
        if self._user and self._user_key:
            await client.load_client_certificate(self._user.public_bytes(_DER), "der")
            await client.load_private_key(self._user_key, extension="der")
        return client


def _checked_url(text: str) -> str:
    try:
        url = urlsplit(text if "://" in text else f"opc.tcp://{text}")
        if url.username:
            raise BridgeError("give the server's user as --opcua-username, not in its URL")
        if url.scheme == "opc.tcp" and url.hostname:
            return url.geturl() if url.port else url._replace(netloc=f"{url.netloc}:4840").geturl()
    except ValueError:
        pass
    raise BridgeError("--server must be opc.tcp://HOST:PORT")


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BridgeError(f"{path}: {error.strerror}") from None


def _certificate(path: Path) -> x509.Certificate:
    content = _content(path)
    try:
        return (
            x509.load_pem_x509_certificate if b"-----BEGIN" in content else x509.load_der_x509_certificate
        )(content)
    except ValueError:
        raise BridgeError(f"{path} is not a certificate, in PEM or DER") from None


def _private_key(path: Path) -> bytes:
    content = _content(path)
    load = (
        serialization.load_pem_private_key if b"-----BEGIN" in content else serialization.load_der_private_key
    )
    try:
        key = load(content, None)
    except (ValueError, TypeError):
        raise BridgeError(f"{path} is not a private key, in PEM or DER with no password") from None
    return key.private_bytes(_DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())


def _application_uri(certificate: x509.Certificate, path: Path | None) -> str:
    """A server refuses a client whose URI is not its certificate's."""
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        return names.get_values_for_type(x509.UniformResourceIdentifier)[0]
    except (x509.ExtensionNotFound, IndexError):
        raise BridgeError(f"{path} needs a URI among its subject's alternative names") from None
