"""Where Kafka is, how to log in to it, and what the topics are called."""

import logging
import re
import ssl
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from gridvigil.streams.kafka.options.properties import ClientProperties
from gridvigil.streams.kafka.options.tokens import TokenEndpoint, TokenFile, TokenSource, TokenUnavailable
from gridvigil.system.http_client import ClientSetupError, tls_context

SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER")

_HOST = re.compile(r"(\[[0-9a-fA-F:.]+\]|[\w.-]+)(?::(\d{1,5}))?")
_TOPIC_PREFIX = re.compile(r"[A-Za-z0-9._-]{1,200}")
# RFC 7628, section 3.1, where "auth" is the token itself.
_TOKEN_EXTENSION = re.compile(r"(?!auth=)[A-Za-z]+=[!-~ ]+")


class KafkaUnavailable(Exception):
    """Kafka did not do what was asked. The message names the brokers and the cause."""


class _Password(str):
    """Hides its value from repr, because kafka-python logs its whole configuration at debug level."""

    def __repr__(self) -> str:
        return "'***'"


def _above_debug(record: logging.LogRecord) -> bool:
    """Both clients log the bytes they send at debug level, and a PLAIN login holds the bare password."""
    return record.levelno > logging.DEBUG


@dataclass(frozen=True)
class KafkaSettings:
    """Raises ValueError, naming the setting, if these cannot work together."""

    hosts: str
    """HOST:PORT, separated by commas."""
    prefix: str = "gridvigil"
    partitions: int = 12
    """For topics that we create. It is the most workers that can share the load."""
    replication: int | None = None
    """For topics that we create. None is three, or as many brokers as there are."""
    tls: bool = False
    """Implied by `ca_file` or `cert_file`."""
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    sasl_mechanism: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    in_memory: bool = False
    """The demo's cluster. It is also recognised when this is not set."""
    token_file: Path | None = None
    token_url: str | None = field(default=None, repr=False)
    """An OAuth token endpoint, to which `username` and `password` are the client id and secret."""
    token_scope: str | None = None
    token_extensions: tuple[tuple[str, str], ...] = ()
    properties: ClientProperties = field(default_factory=ClientProperties)

    def __post_init__(self) -> None:
        _ = self.servers
        if not _TOPIC_PREFIX.fullmatch(self.prefix):
            raise ValueError(
                f"The topic prefix {self.prefix!r} needs 1 to 200 letters, digits, '.', '_' or '-'."
            )
        if self.partitions < 1 or (self.replication is not None and self.replication < 1):
            raise ValueError("Kafka's partitions and replication must be at least 1.")
        if self.sasl_mechanism not in (None, *SASL_MECHANISMS):
            raise ValueError(f"SASL mechanism {self.sasl_mechanism!r} is not {', '.join(SASL_MECHANISMS)}.")
        self._check_login()
        if self.key_file and not self.cert_file:
            raise ValueError(f"The Kafka client key {self.key_file} needs its certificate too.")
        self.ssl_context()

    def _check_login(self) -> None:
        if self.sasl_mechanism != "OAUTHBEARER":
            login = (self.sasl_mechanism, self.username, self.password)
            if self.token_file or self.token_url or self.token_scope or self.token_extensions:
                raise ValueError("Kafka's token options need the SASL mechanism OAUTHBEARER.")
            if any(login) and not all(login):
                raise ValueError("Logging in to Kafka needs a SASL mechanism, a username and a password.")
            return
        grant = (self.token_url, self.username, self.password)
        if (any(grant) or self.token_scope) if self.token_file else not all(grant):
            raise ValueError(
                "OAUTHBEARER needs either a token file alone, or a token URL with the client id as the "
                "username and the client secret as the password."
            )
        if not all(_TOKEN_EXTENSION.fullmatch("=".join(each)) for each in self.token_extensions):
            raise ValueError("A token extension must be NAME=VALUE, such as logicalCluster=lkc-1.")
        if isinstance(self.tokens, TokenFile):
            try:
                self.tokens.token()
            except TokenUnavailable as error:
                raise ValueError(str(error)) from None

    @cached_property
    def tokens(self) -> TokenSource | None:
        """Shared by all clients, so that they ask the endpoint for one token between them."""
        if self.token_url and self.username and self.password:
            return TokenEndpoint(self.token_url, self.username, self.password, self.token_scope)
        return TokenFile(self.token_file) if self.token_file else None

    def timeout_s(self, usual_s: float) -> float:
        """A timeout of our own, raised to the user's request.timeout.ms if that is longer."""
        return max(usual_s, (self.properties.request_timeout_ms or 0) / 1000)

    @property
    def servers(self) -> list[str]:
        servers = []
        for host in self.hosts.split(","):
            match = _HOST.fullmatch(host.strip())
            if match is None or not 0 < int(match[2] or 9092) < 65536:
                raise ValueError("Kafka's hosts must be HOST:PORT, separated by commas, such as kafka1:9092.")
            servers.append(f"{match[1]}:{match[2] or 9092}")
        return servers

    @property
    def group_id(self) -> str:
        return self.prefix

    @property
    def events_topic(self) -> str:
        return f"{self.prefix}.events"

    @property
    def assessments_topic(self) -> str:
        return f"{self.prefix}.assessments"

    @property
    def alerts_topic(self) -> str:
        return f"{self.prefix}.alerts"

    @property
    def rejected_topic(self) -> str:
        return f"{self.prefix}.rejected"

    @property
    def security_protocol(self) -> str:
        if self.tls or self.ca_file or self.cert_file:
            return "SASL_SSL" if self.sasl_mechanism else "SSL"
        return "SASL_PLAINTEXT" if self.sasl_mechanism else "PLAINTEXT"

    def ssl_context(self) -> ssl.SSLContext | None:
        if not self.security_protocol.endswith("SSL"):
            return None
        try:
            return tls_context(self.ca_file, self.cert_file, self.key_file)
        except ClientSetupError as error:
            raise ValueError(f"For Kafka, {error}") from None

    def client_options(self) -> dict[str, object]:
        """Options that kafka-python and Faust's client, aiokafka, spell alike."""
        options: dict[str, object] = {
            "bootstrap_servers": self.servers,
            "security_protocol": self.security_protocol,
            "ssl_context": self.ssl_context(),
            **self.properties.given("client_id", "request_timeout_ms", "metadata_max_age_ms"),
            **self.properties.given("connections_max_idle_ms", "retry_backoff_ms"),
        }
        if self.sasl_mechanism:
            for logger in ("kafka.net.connection", "kafka.protocol.parser", "aiokafka.conn"):
                logging.getLogger(logger).addFilter(_above_debug)
            options["sasl_mechanism"] = self.sasl_mechanism
        if self.sasl_mechanism and not self.tokens:
            options["sasl_plain_username"] = self.username
            options["sasl_plain_password"] = _Password(self.password)
        return options

    def fetch_options(self) -> dict[str, object]:
        """The options that consumers need as well as `client_options`."""
        return {
            **self.properties.given("fetch_max_bytes", "max_partition_fetch_bytes", "fetch_max_wait_ms"),
            "enable_auto_commit": False,
            "auto_offset_reset": "none",  # Any other policy skips lost records in silence.
            "isolation_level": "read_committed",
        }

    def explain(self, error: BaseException) -> str:
        """One line on why Kafka is unusable. Clients report a failed handshake as they do a dead broker."""
        name, detail = type(error).__name__, str(error)
        cause = detail if name in detail else f"{name}: {detail}".removesuffix(": ")
        text = f"Kafka at {self.hosts} ({self.security_protocol}): {cause.rstrip('.')}."
        if "Timeout" in name or "Connection" in name:
            text += " Check that it is running there, and the TLS and login settings."
        elif "Authorization" in name:
            text += " Check this account's ACLs."
        return text
