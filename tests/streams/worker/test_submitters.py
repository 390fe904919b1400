"""Old history goes to the events topic only as fast as the workers take it."""

import json
import threading

import pytest

from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.kafka.memory_cluster import memory_cluster
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.store.server import keys
from gridvigil.streams.worker import submitters
from gridvigil.system import clock
from tests.support.services import wait_until

COUNT = 1200


@pytest.fixture
def producer():
    with memory_cluster() as kafka, Producer(kafka) as producer:
        yield producer


def submit(producer, store, first_s):
    reading = {"asset": "T1", "kind": "dga", "source": "online", "h2_ppm": 5}
    messages = [
        (json.dumps(reading | {"time": iso(first_s + n)}).encode(), EventPlace()) for n in range(COUNT)
    ]
    return submitters.TopicSubmitter(producer, "gridvigil.events", store).submit(messages)


def sent(producer):
    return sum(producer.ends.values())


def test_old_readings_wait_for_the_workers(producer, store, monkeypatch):
    monkeypatch.setattr(submitters, "_LONGEST_PACING_S", 60)
    sender = threading.Thread(target=submit, args=(producer, store, 1e9), daemon=True)
    sender.start()
    for count in (250, 500, 750, 1000):
        wait_until(lambda count=count: sent(producer) >= count)
        sender.join(0.05)
        ((_, partition),) = producer.ends
        assert sent(producer) == count
        store.hset(keys.OFFSETS, partition, count)
    sender.join(30)
    assert sent(producer) == COUNT


@pytest.mark.parametrize(("age_s", "waits"), [(3600, 0), (1e7, 1)])
def test_live_readings_never_wait_and_old_ones_only_once_for_a_worker_that_is_away(
    producer, store, monkeypatch, age_s, waits
):
    calls, catch_up = [], submitters.TopicSubmitter.catch_up
    monkeypatch.setattr(
        submitters.TopicSubmitter, "catch_up", lambda self, _: calls.append(1) or catch_up(self, 0)
    )
    assert submit(producer, store, clock.now_s() - age_s).accepted == sent(producer) == COUNT
    assert len(calls) == waits
