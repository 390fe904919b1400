"""The ACL in the manual is enough, and no more than enough. A right that is missing is named."""

import re
from pathlib import Path

import pytest
import redis

from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.streams.store.server import rights
from gridvigil.streams.store.server.connection import (
    RedisSettings,
    StoreUnavailable,
    StoreUnfit,
    check_store,
    connect,
)
from tests.support.assessing import gridvigil
from tests.support.cluster import Cluster
from tests.support.manual import ROOT, blocks, page_named
from tests.support.receiving import Hook
from tests.support.running import Node
from tests.support.services import RedisWithSentinel, wait_until
from tests.support.workload import arc, assert_same_as_assess, workload

pytestmark = pytest.mark.usefixtures("at_noon")
(ACL,) = (text for text in blocks(page_named("redis.md"), "text") if text.startswith("user "))
RULES = {name: rules for _, name, *rules in map(str.split, ACL.splitlines())}
NEEDS = {
    "gridvigil": rights.TO_RUN,
    "gridvigil-backup": rights.TO_BACK_UP,
    "gridvigil-recovery": rights.TO_REPLACE,
}


def granted(user):
    return {rule[1:] for rule in RULES[user] if rule.startswith("+")}


def login(client, url, user, *more):
    """Makes the user as the manual has it, and gives its URL."""
    client.execute_command("ACL", "SETUSER", user, "reset", *RULES[user], *more)
    return url.replace("://", f"://{user}:PASSWORD@")


@pytest.mark.parametrize("user", NEEDS)
def test_the_manual_grants_what_is_checked_for(user):
    assert granted(user) == {*NEEDS[user], "info"}


def test_every_command_in_a_script_or_a_commit_is_checked_for():
    """Also those on paths that no test takes with these users."""
    source = Path(ROOT, "gridvigil", "streams")
    scripts = "".join(path.read_text() for kind in ("py", "lua") for path in source.rglob(f"*.{kind}"))
    called = set(re.findall(r"redis\.p?call\('(\w+)'", scripts))
    assert {name.lower() for name in called} - rights.TO_RUN.keys() == {"unlink"}
    commit = "".join(path.read_text() for path in (source / "store").glob("commit.*"))
    committed = {name.lower() for name in re.findall(r"""\(["']([A-Z]{3,})["'],""", commit)}
    assert len(committed) > 15 and committed <= rights.TO_RUN.keys() & rights.TO_REPLACE.keys()


def used(admin):
    """The commands that ran since the last call, scripts' own among them. None may have been refused."""
    # The client offers its name to servers that take one, and goes on if it may not.
    assert [each["object"] for each in admin.acl_log() if not each["object"].startswith("client")] == []
    names = {name.removeprefix("cmdstat_") for name in admin.info("commandstats")}
    admin.script_flush()
    admin.config_resetstat()
    return names


def use_every_part(node, hook, admin):
    signed, api = {"by": "Ada"}, "/api/v1"
    node.post([*workload(assets=6, readings=20), {"asset": "no kind"}])
    wait_until(lambda: node.get("alerts")["total"] and hook.taken, what="a notification")
    for path, body in [
        (f"alerts/{node.get('alerts')['items'][0]['id']}/acknowledge", signed),
        ("mappings", {"name": "lab", "columns": {"Wasserstoff": "h2_ppm"}}),
        ("mappings", {"name": "spare", "columns": {"Methan": "ch4_ppm"}}),
        ("register/delete", signed | {"asset": "T1"}),
    ]:
        node.http.post(f"{api}/{path}", json=body).raise_for_status()
    node.http.post(f"{api}/files", content="asset,date,h2\nT2,2024-01-01,5\n").raise_for_status()
    node.http.delete(f"{api}/mappings/spare").raise_for_status()
    admin.sadd("gridvigil:receivers", "webhook-gone")
    node.http.delete(f"{api}/receivers/webhook-gone").raise_for_status()
    for path in ("status", "rejected", "mappings", "imports", "sites/Site 0", "forecast", "network"):
        node.get(path)
    node.get("assets", type="transformer", site="Site 0")
    node.get("assets")
    node.http.get("/metrics").raise_for_status()


@pytest.mark.services
def test_each_user_can_do_its_whole_job(kafka, prefix, redis_server, alertmanager, tmp_path):
    admin = redis_server.client()
    urls = {user: login(admin, redis_server.url, user) for user in NEEDS}
    brokers = "--kafka", kafka.hosts, "--topic-prefix", prefix

    def succeeds(*arguments):
        done = gridvigil(*arguments)
        assert done.returncode == 0, done.stderr

    with Cluster(kafka, redis_server, prefix) as cluster, Hook() as hook:
        receivers = "--webhook", hook.url, "--alertmanager", alertmanager.url
        with Node(*brokers, "--redis", urls["gridvigil"], *receivers) as node:
            use_every_part(node.wait_ready(), hook, admin)
            wait_until(lambda: cluster.alerts() and cluster.owed() == 0)
            wait_until(lambda: all(each["delivered"] for each in node.get("status")["receivers"]))
            assets = node.wait_ready().get("assets", view="summary")["total"]
            hook.answer = lambda _: 503
            node.post([arc("Owed")])
            wait_until(lambda: any(each["waiting"] for each in node.get("status")["receivers"]))
            node.stop()
        # This one needs two workers to publish one asset at the same moment.
        assert granted("gridvigil") - used(admin) <= {"hsetnx"}

        succeeds("backup", tmp_path / "state.gz", "--redis", urls["gridvigil-backup"])
        assert granted("gridvigil-backup") - used(admin) == set()

        refused = gridvigil("restore", tmp_path / "state.gz", "--redis", urls["gridvigil-recovery"])
        assert "already holds state" in refused.stderr
        succeeds("restore", tmp_path / "state.gz", "--replace", "--redis", urls["gridvigil-recovery"])
        assert admin.hlen("gridvigil:summaries") == assets + 1
        succeeds("rebuild", *brokers, "--replace", "--redis", urls["gridvigil-recovery"])
        # These are for a topic of many batches.
        assert granted("gridvigil-recovery") - used(admin) <= {"append", "mget"}


@pytest.mark.parametrize("user", NEEDS)
def test_each_missing_right_is_named_before_anything_is_written(store, store_url, user):
    for command in granted(user):
        url = login(store, store_url, user, f"-{command}")
        with (
            connect(RedisSettings(url, one_server=user != "gridvigil")) as client,
            pytest.raises((StoreUnfit, StoreUnavailable), match=re.escape(f"add +{command} to its ACL")),
        ):
            MaintenanceLock(client, "restore", replace=True) if user == "gridvigil-recovery" else check_store(
                client
            )
    assert store.keys() == []


def test_a_user_without_our_keys_is_told_so(store, store_url):
    url = login(store, store_url, "gridvigil", "resetkeys", "~other:*")
    with pytest.raises(StoreUnavailable, match=r"add ~gridvigil:\* to its ACL"):
        check_store(connect(RedisSettings(url)))


@pytest.mark.services
def test_a_node_that_could_commit_only_in_part_does_not_start(redis_server):
    url = login(redis_server.client(), redis_server.url, "gridvigil", "-xadd", "-zincrby")
    refused = gridvigil("run", "--listen", "127.0.0.1:0", "--redis", url, timeout=120)
    assert refused.returncode == 2 and "add +xadd +zincrby to its ACL" in refused.stderr


@pytest.mark.services
def test_the_least_rights_do_behind_sentinel_and_in_another_database():
    with RedisWithSentinel(replicas=0, sentinels=1) as group:
        sentinel, user = group.sentinels[0], "gridvigil-sentinel"
        with redis.Redis("127.0.0.1", sentinel.port) as admin:
            login(admin, "", user)
            admin.execute_command("ACL", "SETUSER", "default", "off")
        url = login(group.servers[0].client(), group.url, "gridvigil", "+select").removesuffix("0")
        options = "--redis", f"{url}2?sentinel_username={user}", "--redis-sentinel-password", "PASSWORD"
        with Node(*options) as node:
            node.wait_ready().post(events := [arc("T1")])
            assert_same_as_assess(node, events)
