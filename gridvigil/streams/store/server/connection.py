"""Connects to Redis, and checks that it can safely hold the state."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from gridvigil.streams.store.server import keys, rights
from gridvigil.streams.store.server.errors import explain
from gridvigil.streams.store.server.failover import sentinel
from gridvigil.streams.store.server.failover.client import FailoverClient, IsASentinel

# redis-py types every reply as "a value or an awaitable", so its own type would need a cast at every call.
Redis = Any


class StoreUnavailable(RuntimeError):
    """Redis cannot be used just now. The message says why, and holds no secret."""


class StoreUnfit(RuntimeError):
    """Redis is misconfigured or holds the wrong data. Unlike `StoreUnavailable`, retrying will not help."""


@dataclass(frozen=True)
class RedisSettings:
    url: str = field(repr=False)
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    sentinel_password: str | None = field(default=None, repr=False)
    # For a command that must fail, not go on, if Redis restarts or fails over.
    one_server: bool = False


def connect(settings: RedisSettings) -> Redis:
    # No retries, which could run a script twice. Callers retry whole batches.
    options: dict[str, Any] = {
        "protocol": 2,
        "retry": Retry(NoBackoff(), 0),
        "socket_timeout": 20,
        "socket_connect_timeout": 3,
    }
    if settings.password:
        options["password"] = settings.password
    if settings.ca_file:
        if not settings.url.startswith(("rediss://", "rediss+sentinel://")):
            raise StoreUnfit("a Redis CA file needs a rediss:// URL")
        options["ssl_ca_certs"] = str(settings.ca_file)
    by_sentinel = settings.url.startswith(sentinel.SCHEMES)
    if settings.sentinel_password and not by_sentinel:
        raise StoreUnfit("a Sentinel password needs a redis+sentinel:// URL")
    try:
        if by_sentinel:
            pool = sentinel.sentinel_pool(settings.url, options, settings.sentinel_password)
        else:
            _check_password_is_escaped(settings.url)
            pool = redis.ConnectionPool.from_url(settings.url, **options)
        pool.connection_class(**pool.connection_kwargs)  # Fails on an unknown option in the URL.
    except (ValueError, TypeError, redis.RedisError):
        raise StoreUnfit(
            "the Redis URL must look like redis://HOST:PORT/DB, rediss://…, unix://… or "
            "redis+sentinel://HOST:PORT,HOST:PORT/SERVICE/DB. "
            "A password is best passed with --redis-password-file."
        ) from None
    return FailoverClient(pool, settings.one_server)


def _check_password_is_escaped(url: str) -> None:
    parts = urlsplit(url)
    # An unescaped password would be split, and part of it would be logged as a host or a port.
    if parts.scheme != "unix" and "@" in parts.path + parts.fragment + parts.query.partition("=")[0]:
        raise ValueError


@contextmanager
def redis_errors() -> Iterator[None]:
    try:
        yield
    except IsASentinel:
        raise StoreUnfit("--redis is a Sentinel: name it as redis+sentinel://HOST:PORT/SERVICE") from None
    except redis.RedisError as error:
        raise StoreUnavailable(explain(error)) from error


def follow_primary(client: Redis) -> None:
    """Moves the client's connections if the primary has changed. A service calls this every second."""
    if isinstance(client, FailoverClient):
        with redis_errors():
            client.follow_primary()


def check_store(client: Redis) -> None:
    follow_primary(client)
    with redis_errors():
        stored, closed = client.hget(keys.META, "format"), client.hget(keys.CLOSED, "reason")
    check_format(stored)
    check_server(client)
    # Backup is the only command that both sets `one_server` and calls this.
    backing_up = isinstance(client, FailoverClient) and client.one_server
    check_rights(client, rights.TO_BACK_UP if backing_up else rights.TO_RUN)
    if closed:
        raise StoreUnavailable(closed.decode())


def check_server(client: Redis) -> None:
    with redis_errors():
        info = client.info()
    if int(str(info["redis_version"]).split(".")[0]) < 7:
        raise StoreUnfit(f"Redis {info['redis_version']} is too old: 7.0 or later is needed")
    if info.get("cluster_enabled"):
        raise StoreUnfit("Redis Cluster cannot run a commit that spans assets: use a single primary")
    if info.get("maxmemory_policy", "noeviction") != "noeviction":
        raise StoreUnfit(
            f"Redis's maxmemory-policy {info['maxmemory_policy']} can drop state: set it to noeviction"
        )


def check_rights(client: Redis, needed: rights.Rights) -> None:
    with redis_errors():
        if missing := rights.missing_commands(client, needed):
            raise StoreUnfit(rights.missing_rights_message(missing))


def check_format(stored: bytes | int | None) -> None:
    if stored is not None and int(stored) > keys.FORMAT:
        raise StoreUnfit(
            f"the stored state has format {int(stored)}, and this release reads format {keys.FORMAT}: "
            "upgrade gridvigil"
        )


def syncs_every_write(client: Redis) -> bool | None:
    """None if the server will not say, as managed ones often do not."""
    try:
        config = client.config_get("append*")
    except redis.RedisError:
        return None
    return (config.get("appendonly"), config.get("appendfsync")) == ("yes", "always")


def check_writable(client: Redis) -> None:
    """A full or read-only Redis refuses a script that might write."""
    with redis_errors():
        client.eval("#!lua\nreturn 1", 0)
