"""A worker's own sink on a real broker, which here gives no topic id, while the log changes under it."""

import asyncio
import json
import threading
import time

import confluent_kafka
import pytest
from aiokafka import AIOKafkaConsumer

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.kafka.topics import EventsTopic
from gridvigil.streams.store.offsets import stored_offsets
from gridvigil.streams.store.server import keys
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.streams.worker.consuming.sink import StoreSink
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.watermark import Watermark
from tests.support.cluster import Cluster
from tests.support.recording import working
from tests.support.services import wait_until
from tests.support.workload import arc

pytestmark = pytest.mark.services


class Bench:
    """One partition, on which the same asset's record is the same in every log."""

    def __init__(self, cluster, store):
        self.cluster, self.store, self.topic = cluster, store, cluster.settings.events_topic
        self.paged, self._events, self._sent_ms = [], {}, int(time.time() * 1000)
        engine = Engine(store, load_profile())
        engine.listeners.append(lambda alerts: self.paged.extend(a.asset for a in alerts if a.notify))
        self.committer = BatchCommitter(engine, PipelineMetrics(), Health(), Assignment(), Watermark())

    def running(self):
        self.committer.engine.clear_cache()
        return working(self.cluster.settings, StoreSink(self.store, self.committer, self.cluster.settings))

    def producer(self, transactional=False):
        options = {"transactional.id": self.cluster.prefix} if transactional else {}
        producer = confluent_kafka.Producer({"bootstrap.servers": self.cluster.kafka.hosts, **options})
        if transactional:
            producer.init_transactions(60)
            producer.begin_transaction()
        return producer

    def send(self, assets, producer=None):
        producer = self.producer() if producer is None else producer
        for asset in assets:
            value = self._events.setdefault(asset, json.dumps(arc(asset)))
            producer.produce(self.topic, value, partition=0, timestamp=self._sent_ms)
        assert producer.flush(60) == 0

    def take(self, assets):
        self.send(assets)
        self.wait_paged(assets)

    def wait_paged(self, assets):
        wait_until(lambda: set(assets) <= set(self.paged), 30, f"pages for {assets}")

    def replace_log(self, assets):
        self.cluster.remake_events_topic(1)
        self.send(assets)

    def count(self, name):
        return int(self.store.hget(keys.META, name) or 0)

    def lag(self):
        return self.committer.metrics.registry.get_sample_value(
            "gridvigil_consumer_lag_events", {"partition": "0"}
        )

    def commit_group(self, offset, metadata=""):
        options = {"bootstrap.servers": self.cluster.kafka.hosts, "group.id": self.cluster.prefix}
        consumer = confluent_kafka.Consumer(options)
        position = confluent_kafka.TopicPartition(self.topic, 0, offset, metadata)
        consumer.commit(offsets=[position], asynchronous=False)
        consumer.close()


@pytest.fixture
def bench(kafka, store, prefix, monkeypatch):
    monkeypatch.setattr(
        "gridvigil.streams.worker.consuming.sink.describe_events_topic", lambda _: EventsTopic()
    )
    monkeypatch.setattr("tests.support.cluster.PARTITIONS", 1)
    return Bench(Cluster(kafka, None, prefix), store)


def test_a_log_refilled_to_the_same_length_is_read_again_from_near_where_it_differs(bench, caplog):
    with bench.running():
        for assets in ("ABCDEFGH", "IJ", "KL"):
            bench.take(assets)
    bench.replace_log("ABCDEFGHIJ" + "xy")

    with bench.running():
        bench.wait_paged("xy")

    assert "partition 0 no longer holds the event that was taken at offset 11" in caplog.text
    assert bench.count("events_repeated") <= 2
    assert bench.count("events_topic_truncations") == 1


@pytest.mark.parametrize(("fingerprinted", "new"), [(True, "stuvwxyz"), (False, "xyz")])
def test_the_groups_offsets_mute_nothing_on_another_log_when_redis_is_lost_too(bench, fingerprinted, new):
    with bench.running():
        bench.take("ABCDE")
    (text, *_) = bench.store.hget(keys.FINGERPRINTS, 0).decode().split()
    bench.replace_log(new)
    bench.commit_group(5, text if fingerprinted else "")
    bench.store.flushall()

    with bench.running():
        bench.wait_paged(new)


def test_offsets_of_release_1_gain_fingerprints_with_no_new_event(bench):
    with bench.running():
        bench.take("ABC")
    bench.store.delete(keys.FINGERPRINTS, keys.QUIET_FINGERPRINTS, keys.QUIET_UNTIL)
    with bench.running():
        wait_until(lambda: bench.store.hget(keys.FINGERPRINTS, 0))
    assert bench.count("events_processed") == 3

    bench.replace_log("vwxyz")
    with bench.running():
        bench.wait_paged("vwxyz")


def test_events_that_take_the_place_of_aborted_records_are_not_passed_over(bench, monkeypatch):
    getmany, polling, paused = AIOKafkaConsumer.getmany, threading.Event(), threading.Event()

    async def pausable(consumer, *partitions, **options):
        if not polling.is_set():
            consumer.pause(*consumer.assignment())
            await asyncio.sleep(0.3)  # For the fetch that is under way.
            paused.set()
            await asyncio.to_thread(polling.wait)
            consumer.resume(*consumer.assignment())
        return await getmany(consumer, *partitions, **options)

    polling.set()
    monkeypatch.setattr(AIOKafkaConsumer, "getmany", pausable)
    bench.send("A")
    bench.send("BC", aborted := bench.producer(transactional=True))
    aborted.abort_transaction(60)
    with bench.running():
        wait_until(lambda: bench.paged and bench.lag() == 0)
        polling.clear()
        try:
            assert paused.wait(30)
            bench.replace_log("A" + "vwxyz")
        finally:
            polling.set()
        bench.wait_paged("vwxyz")


def test_markers_and_retention_are_not_taken_for_another_log(bench, caplog):
    with bench.running():
        bench.take("AB")
    bench.cluster.drop_all_events()
    with bench.running():
        for assets in ("C", "DE"):
            bench.send(assets, producer := bench.producer(transactional=True))
            producer.commit_transaction(60)
            bench.wait_paged(assets)
        bench.take("F")

    assert "EVENTS LOST" not in caplog.text
    assert (bench.count("events_processed"), bench.count("events_lost")) == (6, 0)
    assert stored_offsets(bench.store) == {0: 8}


def test_events_behind_an_open_transaction_are_lag_and_hold_the_clock_and_are_said(bench, monkeypatch):
    monkeypatch.setattr("gridvigil.streams.worker.consuming.progress._LONGEST_TRANSACTION_S", 2)
    watermark, health = bench.committer.watermark, bench.committer.health
    with bench.running():
        bench.take("A")
        # The worker takes events a moment before it first reports that it is connected.
        wait_until(lambda: not health.problems and bench.lag() == 0)
        bench.send("B", unfinished := bench.producer(transactional=True))
        opened_s = time.time()
        bench.send("CDE")

        (problem,) = wait_until(lambda: [text for text in health.problems if "behind a transaction" in text])
        assert "partition 0 at offset 1" in problem
        wait_until(lambda: bench.lag() == 4, 10, "the lag to count the events behind the transaction")
        assert watermark.time_s <= opened_s

        unfinished.abort_transaction(60)
        bench.wait_paged("CDE")
        wait_until(lambda: not health.problems and bench.lag() == 0 and watermark.time_s > opened_s)
