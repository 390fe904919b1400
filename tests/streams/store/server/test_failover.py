"""The service stays with the primary, behind a name or by Sentinel."""

import pytest

from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.streams.store.server.connection import (
    RedisSettings,
    StoreUnavailable,
    StoreUnfit,
    check_store,
    connect,
    redis_errors,
)
from tests.support.assessing import gridvigil
from tests.support.cluster import wait_problem
from tests.support.running import Node
from tests.support.services import Redis, RedisWithSentinel, free_port, wait_until
from tests.support.services.relay import Relay
from tests.support.services.sentinel import SERVICE
from tests.support.workload import arc, workload


def holds(server, asset):
    with server.client() as client:
        return client.hexists("gridvigil:versions", asset)


def port_of(client):
    return client.info("server")["tcp_port"]


def is_usable(client):
    try:
        check_store(client)
    except StoreUnavailable:
        return False
    return True


@pytest.fixture
def pair():
    with Redis(repl_diskless_sync_delay=0) as primary, Redis(repl_diskless_sync_delay=0) as replica:
        replica.client().replicaof("127.0.0.1", primary.port)
        yield primary, replica


@pytest.mark.services
def test_a_service_leaves_a_demoted_server_once_its_name_leads_to_the_new_primary(pair, tmp_path):
    old, new = pair
    with Relay(old) as name, Node("--redis", f"redis://{name.address}/0") as node:
        node.wait_ready().post([arc("T1")])
        wait_until(lambda: holds(new, "T1"))
        old.client().execute_command("FAILOVER")

        wait_problem(node, "read-only replica")
        # A replica may be behind or empty, and "no alerts" from it would be believed.
        wait_until(lambda: node.http.get("/api/v1/alerts").status_code == 503)
        saved = gridvigil("backup", tmp_path / "state.gz", "--redis", old.url)
        assert "Saved 1 assets" in saved.stderr

        name.target = new
        node.wait_ready()
        assert node.post([arc("T2")])["accepted"] == 1
        assert holds(new, "T2") and node.get("status")["assets"] == 2


@pytest.mark.services
def test_one_new_connection_to_another_server_moves_the_idle_ones(pair):
    old, new = pair
    new.client().replicaof("NO", "ONE")
    with Relay(old) as name, connect(RedisSettings(f"redis://{name.address}")) as client:
        pool = client.connection_pool
        held = [pool.get_connection() for _ in range(3)]
        name.target = new
        held.append(pool.get_connection())
        for connection in reversed(held):
            pool.release(connection)
        assert port_of(client) == new.port


@pytest.mark.services
def test_a_service_follows_sentinel_through_a_planned_failover_and_a_crash(tmp_path):
    secret = tmp_path / "secret"
    secret.write_text("watch\n")
    with RedisWithSentinel(password="for-the-data", sentinel_password="watch") as group:
        options = "--redis", group.url, "--redis-sentinel-password-file", secret
        with Node(*options) as node:
            node.wait_ready().post(workload(assets=2, readings=4))
            old, new = group.servers
            wait_until(lambda: holds(new, "T1"))

            assert group.fail_over() is new
            # Left to itself, the old primary would take writes for ten seconds more.
            wait_until(lambda: f"new primary for {SERVICE}: {new.address}" in node.log())
            node.post([arc("T2")])
            assert holds(new, "T2")
            assert node.http.get("/api/v1/forecast").status_code == 200  # From a process of its own.

            old.client().replicaof("127.0.0.1", new.port)
            group.settle()
            wait_until(lambda: holds(old, "T2"))
            new.kill()
            wait_until(lambda: group.primary() is old and node.is_ready(), 120)
            wait_until(lambda: node.http.get("/api/v1/status").status_code == 200)
            node.post([arc("T3")])
            assert holds(old, "T3") and node.get("status")["assets"] == 4
            assert "a Redis failover can lose" in node.log() and "for-the-data" not in node.log()
        assert "Saved 4 assets" in gridvigil("backup", tmp_path / "state.gz", *options).stderr


@pytest.mark.services
def test_the_newest_answer_is_believed_and_the_last_is_kept_when_none_comes():
    with RedisWithSentinel(tls=True) as group, connect(RedisSettings(group.url)) as client:
        restoring = MaintenanceLock(
            connect(RedisSettings(group.url, one_server=True)), "restore", replace=True
        )
        stale = group.sentinels[0]
        stale.kill()
        old, new = group.primary(), group.fail_over()
        with pytest.raises(StoreUnavailable, match="failed over meanwhile"):
            restoring.open()

        # One that never heard of the failover, and cannot learn of it.
        configuration = stale.directory / "sentinel.conf"
        kept = [line for line in configuration.read_text().splitlines() if line.startswith(("tls", "port"))]
        configuration.write_text(
            "\n".join([*kept, f"sentinel monitor {SERVICE} 127.0.0.1 {free_port()} 2\n"])
        )
        stale.start()
        assert port_of(client) == new.port != old.port

        for sentinel in group.sentinels:
            sentinel.kill()
        client.connection_pool.disconnect()
        client.delete("gridvigil:closed")
        assert is_usable(client)


@pytest.mark.services
def test_a_sentinel_that_cannot_help_is_named_with_the_cause(redis_server):
    with RedisWithSentinel(replicas=0, sentinels=1, sentinel_password="watch") as group:
        sentinel, nobody = group.sentinels[0].address, f"127.0.0.1:{free_port()}"
        for where, password, words in [
            (f"{sentinel}/{SERVICE}", None, f"{sentinel} refused the login"),
            (f"{sentinel}/{SERVICE}", "s3cret", f"{sentinel} refused the login"),
            (f"{sentinel}/other", "watch", "does not monitor a service of that name"),
            (f"{redis_server.address}/{SERVICE}", None, "is not a Sentinel"),
            (f"{nobody}/{SERVICE}", None, f"{nobody} failed .*refused"),
        ]:
            client = connect(RedisSettings(f"redis+sentinel://{where}", sentinel_password=password))
            with pytest.raises(StoreUnavailable, match=words) as raised:
                check_store(client)
            assert "s3cret" not in str(raised.value)
        with pytest.raises(StoreUnfit, match=r"is a Sentinel.*redis\+sentinel://"):
            check_store(connect(RedisSettings(f"redis://:watch@{sentinel}")))
        url = f"redis+sentinel://{nobody},{sentinel}/{SERVICE}/3?sentinel_username=default"
        connect(RedisSettings(url, sentinel_password="watch")).set("gridvigil:mark", 1)
        assert list(group.client().info("keyspace")) == ["db3"]


@pytest.mark.services
def test_a_command_does_not_go_on_with_a_redis_that_restarted_under_it(redis_server):
    with connect(RedisSettings(redis_server.url, one_server=True)) as client:
        check_store(client)
        redis_server.restart()
        with pytest.raises(StoreUnavailable, match="restarted or failed over"), redis_errors():
            client.ping()


@pytest.mark.parametrize(
    "rest",
    [
        "host:26379",
        "host:26379/",
        "/service",
        "a,,b/service",
        "host:port/service",
        "host/service/one",
        "host/service/0/1",
        "host/service?colour=red",
        ":s3/cret@host/service",
        ":s3?cret@host/service",
        ":s3#cret@host/service",
    ],
)
def test_a_bad_sentinel_url_is_refused_without_being_repeated(rest):
    with pytest.raises(StoreUnfit, match="redis\\+sentinel://HOST:PORT,HOST:PORT/SERVICE") as raised:
        connect(RedisSettings(f"redis+sentinel://{rest}"))
    assert "cret" not in str(raised.value)
