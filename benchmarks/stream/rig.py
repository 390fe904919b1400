"""Redis with a fleet in it, and Kafka with readings waiting."""

import itertools
import multiprocessing
import time
import uuid
from contextlib import contextmanager

from confluent_kafka import Producer

from benchmarks.stream.fleet import PARTITIONS, hourly_readings, monitored, seeded_assets
from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import HOUR_S
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.topics import ensure_topics
from gridvigil.streams.processing.changes import Changes
from gridvigil.streams.store.commit import Commit
from gridvigil.streams.store.loading import StoredAsset
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import RedisSettings, connect
from tests.support.services import Redis, wait_until


class Fleet(Redis):
    """A store as it stood some hours ago. It is made once, and each run gets a copy."""

    def __init__(self, size, hours, years=1):
        super().__init__(**{"repl-diskless-sync-delay": 0})
        self.size, self.hours, self.years = size, hours, years
        self.start_s = (time.time() // HOUR_S - hours) * HOUR_S

    def __enter__(self):
        super().__enter__()
        shares = [(self.url, range(part, self.size, 2), self.start_s, self.years) for part in range(2)]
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
    """Hourly readings of a fleet's monitors, ending now, on a topic of their own."""

    def __init__(self, kafka, fleet):
        self.kafka, self.prefix = kafka, f"bench-{uuid.uuid4().hex[:8]}"
        self.size, self.start_s = fleet.size, fleet.start_s
        self.round = len(monitored(self.size))
        self.events, self.topic = fleet.hours * self.round, f"{self.prefix}.events"
        ensure_topics(KafkaSettings(kafka.hosts, self.prefix, PARTITIONS), timeout_s=60)
        producer = self.producer()
        for count, (key, value) in enumerate(hourly_readings(self.size, self.start_s, fleet.hours)):
            producer.produce(self.topic, value, key, partition=partition_of(key))
            if count % 20_000 == 0:
                producer.flush()
        producer.flush()

    def producer(self):
        return Producer({"bootstrap.servers": self.kafka.hosts, "linger.ms": 1, "log_level": 3})

    def rate(self, taken, longest_s=900):
        """Events a second, from when the worker is well under way. `taken()` counts the events."""
        first = wait_until(lambda: (count := taken()) >= self.round and count, 300, "the first commits")
        start_s = time.monotonic()
        while (count := taken()) < self.events and time.monotonic() < start_s + longest_s:
            time.sleep(0.05)
        return (count - first) / (time.monotonic() - start_s)


def partition_of(key):
    return int(key[1:]) // 10 % PARTITIONS


def _seed(url, numbers, until_s, years):
    client, assets = connect(RedisSettings(url)), seeded_assets(numbers, until_s, years)
    while chunk := list(itertools.islice(assets, 200)):
        commit = Commit(())
        for asset in chunk:
            commit.add(StoredAsset(asset), Changes(state_changed=True), ticked=True)
        commit.run(client)
