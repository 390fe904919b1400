"""Asks Redis Sentinel where the primary is."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry
from redis.sentinel import MasterNotFoundError, SentinelConnectionPool

_log = logging.getLogger(__name__)
SCHEMES = ("redis+sentinel://", "rediss+sentinel://")
_DEFAULT_PORT = 26379
_TIMEOUT_S = 1

Address = tuple[str, int]


class _UnknownService(redis.ResponseError):
    """The Sentinel does not monitor the service."""


@dataclass(frozen=True)
class SentinelUrl:
    sentinels: list[Address]
    service: str
    # For the client of the primary: the login, the database and whatever the query sets.
    options: dict[str, object] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "SentinelUrl":
        """Raises `ValueError`."""
        scheme, _, rest = url.partition("+sentinel://")
        rest, _, query = rest.partition("?")
        authority, _, path = rest.partition("/")
        login, _, hosts = authority.rpartition("@")
        service, _, database = path.removesuffix("/").partition("/")
        # An @ further on means an unescaped password, part of which would be logged as a name.
        if not service or "@" in path + query.partition("=")[0] or "#" in url:
            raise ValueError
        options = parse_url(f"{scheme}://{login}@primary/{int(database or 0)}?{query}")  # type: ignore[no-untyped-call]
        del options["host"]
        options["ssl"] = options.pop("connection_class", None) is not None
        return cls([_address(host) for host in hosts.split(",")], unquote(service), options)


def _address(text: str) -> Address:
    parts = urlsplit(f"//{text}")
    if not parts.hostname:
        raise ValueError
    return parts.hostname, parts.port or _DEFAULT_PORT


def sentinel_pool(url: str, options: Mapping[str, object], sentinel_password: str | None) -> Any:
    """Each new connection of the pool goes to the primary that the Sentinels name."""
    parsed = SentinelUrl.parse(url)
    merged = {**options, **parsed.options}
    sentinel_options = {name: value for name, value in merged.items() if name.startswith("ssl")}
    sentinel_options["username"] = merged.pop("sentinel_username", None)
    sentinel_options["password"] = merged.pop("sentinel_password", sentinel_password)
    sentinels = _Sentinels(parsed.sentinels, sentinel_options)
    return SentinelConnectionPool(parsed.service, sentinels, **merged)  # type: ignore[no-untyped-call]


class _Sentinels:
    """Replaces redis-py's Sentinel class. This one asks every Sentinel, and uses the newest answer.

    redis-py believes the first Sentinel that answers, which may have missed a failover. It also names the old
    primary until a failover is over.
    """

    def __init__(self, addresses: list[Address], options: dict[str, Any]) -> None:
        self._clients = {
            f"{host}:{port}": redis.Redis(
                host,
                port,
                protocol=2,
                retry=Retry(NoBackoff(), 0),
                socket_timeout=_TIMEOUT_S,
                socket_connect_timeout=_TIMEOUT_S,
                **options,
            )
            for host, port in addresses
        }
        self._primary: Address | None = None
        self._unanswered = False

    def discover_master(self, service: str) -> Address:
        answers, failures = [], []
        for name, client in self._clients.items():
            try:
                answers.append(_epoch_and_primary(client, service))
            except redis.RedisError as error:
                failures.append(f"{name} {_failure_reason(error)}")
        if answers:
            _, primary = max(answers, key=lambda answer: answer[0])
            if self._primary not in (None, primary):
                _log.warning("The Sentinels name a new primary for %s: %s:%d", service, *primary)
            self._primary, self._unanswered = primary, False
            return primary
        problem = f"no Sentinel names the primary of {service!r}: {'; '.join(failures)}"
        if self._primary is None:
            raise MasterNotFoundError(problem)
        # Losing the Sentinels must not stop the alerts.
        if not self._unanswered:
            _log.warning("Staying with Redis at %s:%d, as %s", *self._primary, problem)
        self._unanswered = True
        return self._primary


def _epoch_and_primary(client: Any, service: str) -> tuple[int, Address]:
    """Each failover raises the epoch. Read it first, so that the address is at least as new as it."""
    epoch = client.sentinel_master(service, return_responses=True)["config-epoch"]
    address = client.sentinel_get_master_addr_by_name(service, return_responses=True)
    if address is None:
        raise _UnknownService
    host, port = address
    return int(epoch), (host.decode() if isinstance(host, bytes) else host, port)


def _failure_reason(error: redis.RedisError) -> str:
    if isinstance(error, redis.AuthenticationError):
        return "refused the login (see --redis-sentinel-password-file)"
    if isinstance(error, _UnknownService) or "No such master" in str(error):
        return "does not monitor a service of that name"
    if "unknown command" in str(error):
        return "is not a Sentinel"
    return f"failed ({str(error).rstrip('.')})"
