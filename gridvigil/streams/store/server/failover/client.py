"""A Redis client whose connections all go to one server, and all reconnect after a failover."""

import weakref
from collections.abc import Mapping
from typing import Any

import redis
from redis.sentinel import SentinelConnectionPool


class NotThePrimary(redis.ConnectionError):
    pass


class IsASentinel(redis.ConnectionError):
    pass


class ServerChanged(redis.ConnectionError):
    pass


class FailoverClient(redis.Redis):
    """Follows the primary and uses no replica, whose state may be old or empty.

    With `one_server` it accepts a replica, but no change of server. A backup, restore or rebuild that went on
    after a failover would lack whatever the new primary had missed.
    """

    def __init__(self, pool: Any, one_server: bool) -> None:
        super().__init__(connection_pool=pool)
        self.auto_close_connection_pool = True
        self.one_server = one_server
        pool.connection_kwargs["redis_connect_func"] = _ConnectionCheck(pool, one_server)

    def follow_primary(self) -> None:
        """After a planned failover the old primary takes writes for some seconds, and then loses them."""
        if isinstance(pool := self.connection_pool, SentinelConnectionPool):
            pool.get_master_address()  # type: ignore[no-untyped-call]
        try:
            _check_role(self.info("replication"), self.one_server)
        except (redis.ConnectionError, redis.TimeoutError):
            # The host name or proxy may point to another server by now.
            _reconnect(pool)
            raise


class _ConnectionCheck:
    """Checks each new connection's role, and detects a restart or failover by the server's `run_id`."""

    def __init__(self, pool: Any, one_server: bool) -> None:
        self._pool, self._one_server = weakref.proxy(pool), one_server
        self._run_id: object = None

    def __call__(self, connection: Any) -> None:
        connection.on_connect()
        connection.send_command("INFO")
        lines = connection.read_response().decode(errors="replace").splitlines()
        info = dict(line.split(":", 1) for line in lines if ":" in line)
        if "sentinel_masters" in info:
            raise IsASentinel
        _check_role(info, self._one_server)
        if self._run_id not in (None, info.get("run_id")):
            if self._one_server:
                raise ServerChanged
            _reconnect(self._pool)
        self._run_id = info.get("run_id")


def _check_role(info: Mapping[str, object], allow_replica: bool) -> None:
    if info.get("role", "master") != "master" and not allow_replica:
        raise NotThePrimary


def _reconnect(pool: Any) -> None:
    pool.update_active_connections_for_reconnect()
    pool.disconnect(inuse_connections=False)
