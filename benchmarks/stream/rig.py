"""Redis with a fleet in it, and Kafka with readings waiting."""

import itertools
import multiprocessing
import statistics
import time
import uuid
from contextlib import contextmanager

from confluent_kafka import Producer

from benchmarks.stream.fleet import PARTITIONS, name_of, seeded_assets
from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import HOUR_S
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topics import ensure_topics
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.store.commit import Commit
from gridvigil.streams.store.loading import StoredAsset
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import RedisSettings, connect
from tests.support.services import Redis, wait_until


class Fleet(Redis):
    """A store as it stood some hours ago. It is made once, and each run gets a copy."""

    def __init__(self, size, hours):
        super().__init__(**{"repl-diskless-sync-delay": 0})
        self.size, self.hours = size, hours
        self.start_s = (time.time() // HOUR_S - hours) * HOUR_S

    def __enter__(self):
        super().__enter__()
        halves = range(self.size // 2), range(self.size // 2, self.size)
        shares = [(self.url, half, self.start_s) for half in halves]
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            pool.starmap(_seed, shares)
        self.client().hset(keys.PROFILES, mapping=dict.fromkeys(range(PARTITIONS), load_profile().label))
        return self

    @contextmanager
    def copy(self):
        with durable_redis() as redis, redis.client() as client:
            client.replicaof("127.0.0.1", self.port)
            wait_until(lambda: _is_copied(client), 300, "the copy of the fleet")
            client.replicaof("NO", "ONE")
            yield redis


def durable_redis():
    return Redis(appendonly="yes", appendfsync="everysec")


def _is_copied(client):
    info = client.info()
    saving = info["aof_rewrite_in_progress"] or info["aof_rewrite_scheduled"]
    return info["master_link_status"] == "up" and not saving


class Backlog:
    """Some of a fleet's traffic, from its hours up to now, on a topic of its own."""

    def __init__(self, kafka, fleet, traffic):
        self.kafka, self.prefix, self.size = kafka, f"bench-{uuid.uuid4().hex[:8]}", fleet.size
        self.events, self.topic = 0, f"{self.prefix}.events"
        ensure_topics(KafkaSettings(kafka.hosts, self.prefix, PARTITIONS), timeout_s=60)
        producer = self.producer()
        for _, number, value in traffic(fleet.size, fleet.start_s, fleet.start_s + fleet.hours * HOUR_S):
            producer.produce(self.topic, value, name_of(number), partition=partition_of(number))
            self.events += 1
            if self.events % 20_000 == 0:
                producer.flush()
        producer.flush()

    def producer(self):
        return Producer({"bootstrap.servers": self.kafka.hosts, "linger.ms": 1, "log_level": 3})

    def rate(self, taken, longest_s=900):
        """Events a second, from the first commit on. `taken()` counts the events."""
        first = wait_until(taken, 300, "the first commit")
        start_s = time.monotonic()
        while (count := taken()) < self.events and time.monotonic() < start_s + longest_s:
            time.sleep(0.05)
        return (count - first) / (time.monotonic() - start_s)


def seconds_to_tick(client, until_s):
    """Until no asset is due for a tick by `until_s`, and until the assessments have been published too."""
    schedule, start_s = Schedule(client), time.monotonic()
    shards = schedule.shards()
    wait_until(lambda: not schedule.due(shards, until_s, 1), 3600, "the ticks", 0.2)
    ticked_s = time.monotonic() - start_s
    wait_until(lambda: sum(schedule.unpublished(shards).values()) < 100, 3600, "the assessments", 0.2)
    return ticked_s, time.monotonic() - start_s


def spread(figures, form="{:,.0f}"):
    low, median, high = (form.format(pick(figures)) for pick in (min, statistics.median, max))
    return f"{median} ({low} to {high})"


def partition_of(number):
    return number // 10 % PARTITIONS


def _seed(url, numbers, until_s):
    client, assets = connect(RedisSettings(url)), seeded_assets(numbers, until_s)
    while chunk := list(itertools.islice(assets, 200)):
        commit = Commit(())
        for asset in chunk:
            commit.add(StoredAsset(asset), Changes(state_changed=True), ticked=True)
        commit.run(client)
