"""Redis is lost, and the state comes back from the topic or from a backup."""

import json
import time

import confluent_kafka
import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.state import state_from
from gridvigil.streams.worker.recovery.backup_file import SavedAsset, SavedOutboxEntry, read_lines
from gridvigil.system import clock
from tests.support.assessing import gridvigil
from tests.support.cluster import PARTITIONS, wait_problem
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import DAY_S, arc, assert_same_as_assess, assert_totals_add_up, workload

pytestmark = pytest.mark.services


def settled(cluster, worker, events):
    cluster.send(events)
    cluster.assert_nothing_lost_or_doubled(worker)
    cluster.wait_told()
    return cluster.pages()


def untold_in(file):
    """The alerts that a backup caught held or in the outbox. Only these may page again."""
    ids = set()
    for line in read_lines(file):
        if isinstance(line, SavedOutboxEntry):
            ids.add(json.loads(line.fields["value"])["id"])
        elif isinstance(line, SavedAsset):
            ids.update(pending.alert.id for pending in state_from(line.state).alerts.pending)
    return ids


def handled(node):
    alerts = node.get("alerts", limit=1000)["items"]
    return {alert["id"]: (alert["acknowledged"], alert["shelved"]) for alert in alerts}


def test_workers_rebuild_a_lost_redis_by_themselves_and_page_only_for_what_is_new(cluster):
    worker = cluster.worker()
    old = arc("Old") | {"time": iso(clock.now_s() - 30 * DAY_S)}
    pages = settled(cluster, worker, [*workload(), old])

    worker.stop()
    cluster.redis.client().flushall()
    # News for an asset whose old alerts are still being held by the replay, and for a sound one.
    cluster.send([{"asset": "Old", "kind": "oil", "time": iso(clock.now_s()), "moisture_pct": 5}, arc("T1")])
    worker.start()

    cluster.assert_nothing_lost_or_doubled(worker)
    news = cluster.pages() - pages
    assert {alert["asset"] for alert in cluster.alerts() if alert["id"] in news} == {"T1"}

    cluster.wait_told()
    pages = cluster.pages()
    cluster.redis.client().flushall()
    cluster.assert_nothing_lost_or_doubled(worker)
    assert cluster.pages() == pages


def test_an_alert_lost_with_the_outbox_still_pages(cluster):
    cluster.configure(cluster.settings.alerts_topic, "max.message.bytes", 100)
    worker = cluster.worker()
    cluster.send(workload(assets=6))
    wait_problem(worker, cluster.settings.alerts_topic)
    time.sleep(10)  # Longer than the group's offsets trail by.
    worker.stop()

    cluster.redis.client().flushall()
    cluster.configure(cluster.settings.alerts_topic, "max.message.bytes", 1 << 20)

    cluster.assert_nothing_lost_or_doubled(worker.start())


def test_rebuild_keeps_acknowledgements_and_shelves_and_pages_nobody(cluster):
    worker = cluster.worker()
    # All on the last partition, so that the commands, which go by key, land on earlier ones.
    cluster.send(workload(), partition=lambda: PARTITIONS - 1)
    cluster.assert_nothing_lost_or_doubled(worker)
    alerts, until = worker.get("alerts")["items"][:12], iso(clock.now_s() // 1 + DAY_S)
    for number, alert in enumerate(alerts):
        action, body = ("shelve", {"until": until}) if number % 2 else ("acknowledge", {})
        worker.http.post(
            f"/api/v1/alerts/{alert['id']}/{action}", json={"by": "Ada", **body}
        ).raise_for_status()
    total = len(cluster.sent) + len(alerts)
    cluster.wait_told(total)
    before, pages, network = handled(worker), cluster.pages(), worker.get("network")
    assert sum(any(actions) for actions in before.values()) == len(alerts)

    refused = cluster.command("rebuild")
    assert (refused.returncode, "--replace" in refused.stderr) == (2, True)
    assert handled(worker) == before

    # With the worker running; and then with nothing left to say how far it had come.
    for arguments in (["--replace"], []):
        if not arguments:
            worker.stop()
            cluster.redis.client().flushall()
            cluster.admin.delete_consumer_groups([cluster.prefix])[cluster.prefix].result(60)
        done = cluster.command("rebuild", *arguments)
        assert done.returncode == 0 and f"Replayed {total:,} events" in done.stderr, done.stderr
        worker.start().wait_ready()
        cluster.wait_told(total)
        wait_until(lambda: cluster.owed() == 0)
        assert (handled(worker), worker.get("network"), cluster.pages()) == (before, network, pages)
        assert worker.get("status")["events_processed"] == total

    worker.post([arc("T1")])
    wait_until(lambda: cluster.pages() - pages, what="a new fault to page")


def test_rebuild_leaves_out_aborted_transactions_and_ends_past_their_markers(cluster):
    options = {"bootstrap.servers": cluster.kafka.hosts, "transactional.id": cluster.prefix, "log_level": 0}
    producer = confluent_kafka.Producer(options)
    producer.init_transactions(60)
    for asset, end in (("Aborted", producer.abort_transaction), ("Kept", producer.commit_transaction)):
        producer.begin_transaction()
        producer.produce(cluster.settings.events_topic, json.dumps(arc(asset)), partition=0)
        producer.flush(60)
        end(60)
    wait_until(lambda: cluster.kafka.read(cluster.settings.events_topic), what="the transaction to end")

    done = cluster.command("rebuild")

    assert done.returncode == 0, done.stderr
    assert cluster.redis.client().hkeys("gridvigil:versions") == [b"Kept"]
    assert cluster.redis.client().hget("gridvigil:offsets", 0) == b"4"


def test_events_that_retention_dropped_are_reported_loudly(cluster):
    worker, events = cluster.worker(), workload(assets=6, readings=10)
    cluster.send(events)
    worker.wait_processed(len(events))
    worker.stop()
    cluster.send([arc("Never seen")] * 7)
    cluster.drop_all_events()
    cluster.send([last := arc("T1")])

    assert_same_as_assess(worker.start(), [*events, last])
    assert "CRITICAL EVENTS LOST" in worker.log()
    assert worker.get("status")["events_lost"] == 7
    assert "gridvigil_events_lost_total 7.0" in worker.http.get("/metrics").text

    refused = cluster.command("rebuild", "--replace")
    assert refused.returncode == 2 and "EVENTS LOST" in refused.stderr and "--accept-loss" in refused.stderr
    assert worker.get("status")["assets"] == 6

    done = cluster.command("rebuild", "--replace", "--accept-loss")
    assert done.returncode == 1 and f"lacks up to {len(events) + 7} events" in done.stderr, done.stderr
    assert_same_as_assess(worker, [last])


def test_a_backup_taken_under_load_restores_into_redis_and_into_the_embedded_store(cluster, tmp_path):
    worker, events, file = cluster.worker(), workload(assets=120, readings=30), tmp_path / "state.gz"
    cluster.send(events[:1200])
    worker.wait_processed(1200)
    with cluster.loaded(events[1200:], over_s=10):
        saved = cluster.command("backup", file)
        assert saved.returncode == 0, saved.stderr
    pages = settled(cluster, worker, [arc("T1")])

    assert cluster.command("restore", file).returncode == 2
    restored = cluster.command("restore", file, "--replace")
    assert restored.returncode == 0, restored.stderr
    cluster.assert_nothing_lost_or_doubled(worker)
    assert (cluster.pages() - pages).keys() <= untold_in(file)

    alone = cluster.enter_context(Node())
    assert gridvigil("restore", file, "--data-dir", alone.directory / "data").returncode == 0
    assert alone.get("status")["assets"] == 120
    assert_totals_add_up(alone)
    alone.post(cluster.sent)
    assert_same_as_assess(alone, cluster.sent)
