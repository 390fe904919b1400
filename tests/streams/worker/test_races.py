"""Interleavings too narrow for a killed process to hit, played out step by step on a real Valkey."""

import json
import threading
import time
from collections import namedtuple

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.consumer.sink import PartitionExtent
from gridvigil.streams.kafka.offsets.position import LogPosition
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.store.commit import KAFKA, StaleOffsets
from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.streams.store.offsets import stored_offsets
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.background.ticker import Ticker
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.committer import BatchCommitter
from gridvigil.streams.worker.consuming.deployment import Deployment
from gridvigil.streams.worker.consuming.sink import StoreSink
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.watermark import Watermark
from tests.support.workload import DAY_S, arc, workload

Record = namedtuple("Record", "offset timestamp key value")


@pytest.fixture(scope="module")
def profile():
    return load_profile()


def batch_of(events, **options):
    batch, parser = Batch(time.time(), **options), Parser()
    for event in events:
        batch.read(parser, json.dumps(event).encode(), (None, 1, None, None, None))
    return batch


def sink_on(store, profile):
    committer = BatchCommitter(
        Engine(store, profile, [KAFKA]), PipelineMetrics(), Health(), Assignment(), watermark := Watermark()
    )
    sink = StoreSink(store, committer, KafkaSettings("127.0.0.1:1", in_memory=True))
    sink.assigned({0: None, 1: None})
    return sink, watermark


def records(*offsets):
    return [Record(offset, 0, None, json.dumps(arc(f"T{offset}")).encode()) for offset in offsets]


def test_a_commit_that_is_tried_again_after_its_reply_was_lost_counts_once(store, profile):
    batch = batch_of(workload(assets=3, readings=8), offsets={0: (None, 27)})
    Engine(store, profile).take(batch)
    with pytest.raises(StaleOffsets):
        Engine(store, profile).take(batch)
    assert RedisFleet(store, profile).counts()["events_processed"] == 27


@pytest.mark.parametrize("most_assets", [1, 2, 3, 5])
def test_a_poll_about_many_assets_is_committed_in_parts_that_each_stand_alone(
    store, profile, monkeypatch, most_assets
):
    monkeypatch.setattr("gridvigil.streams.worker.consuming.sink._MOST_ASSETS", most_assets)
    take, seen = Engine.take, []

    def watched(engine, batch):
        rejections = take(engine, batch)
        seen.append((len(batch.events), stored_offsets(store), RedisFleet(store, profile).counts()))
        return rejections

    monkeypatch.setattr(Engine, "take", watched)
    sink_on(store, profile)[0].take({0: records(0, 1, 2), 1: records(10, 11, 12, 13)})

    assert max(assets for assets, _, _ in seen) == most_assets
    for _, offsets, counts in seen:
        assert counts["events_processed"] == offsets[0] + offsets.get(1, 10) - 10
    assert seen[-1][1] == {0: 3, 1: 14}


def test_records_fetched_before_a_rewind_are_not_taken(store, profile):
    sink, _ = sink_on(store, profile)
    sink.take({0: records(0, 1), 1: records(0)})
    store.flushall()

    sink.lost(1, wanted=1, earliest=5)
    sink.take({0: records(2)})

    assert stored_offsets(store) == {}
    assert sink.rewinds() == {0: None, 1: None}


def test_a_lag_measured_before_a_long_wait_does_not_move_the_clock_past_it(store, profile):
    sink, watermark = sink_on(store, profile)
    sink.progress(dict.fromkeys((0, 1), PartitionExtent(0, 0, 0)))
    waiting_since_s = time.time()
    sink.progress(dict.fromkeys((0, 1), PartitionExtent(0, 0, 0)))
    assert 0 < watermark.time_s <= waiting_since_s


def test_offsets_that_another_deployment_gave_the_group_mute_nothing(store, profile):
    sink, _ = sink_on(store, profile)
    sink.assigned({0: LogPosition(2), 1: None})
    sink.take({0: records(0, 1)})
    alerts = [json.loads(entry[b"value"]) for _, entry in store.xrange("gridvigil:outbox:kafka")]
    assert {alert["asset"] for alert in alerts if alert["notify"]} == {"T0", "T1"}


def test_a_store_goes_to_another_kafka_only_once_the_first_has_let_go(store):
    first, second = (Deployment(store, KafkaSettings(f"127.0.0.1:{port}")) for port in (1, 2))
    first.claim_store("a topic")
    second.check_group()
    with pytest.raises(StoreUnavailable, match=r"another Kafka cluster, at 127\.0\.0\.1:1"):
        second.claim_store("another topic")
    assert not second.publishing(lambda: True)() and not second.delivering(lambda: True)()

    first.claim_store("the topic made anew")
    assert 0 < store.ttl(keys.SOURCE) <= 10
    store.delete(keys.SOURCE)
    second.check_group()
    assert second.delivering(lambda: True)()
    second.claim_store("another topic")
    assert second.publishing(lambda: True)()


def test_a_long_batch_is_not_starved_by_another_workers_short_ones(store, profile):
    done, rival, start_s = threading.Event(), Engine(store, profile), time.time() - 3600
    reading = {"asset": "T0", "kind": "oil", "source": "online", "moisture_pct": 5}
    rounds = []

    def keep_writing():
        while not done.is_set() and len(rounds) < 3000:
            rival.take(batch_of([reading | {"time": iso(start_s + len(rounds))}]))
            rounds.append(None)

    thread = threading.Thread(target=keep_writing)
    thread.start()
    Engine(store, profile).take(batch_of(events := workload(assets=12, readings=20)))
    rounds_meanwhile = len(rounds)
    done.set()
    thread.join()

    assert 0 < rounds_meanwhile < 3000
    assert RedisFleet(store, profile).counts()["events_processed"] == len(events) + len(rounds)


def test_a_replays_quiet_ends_with_the_replay(store, profile):
    engine, schedule, told = Engine(store, profile), Schedule(store), []
    engine.listeners.append(told.extend)
    engine.take(batch_of(workload(assets=1)[1:], mode=Mode.REPLAY))
    assert told and not any(alert.notify for alert in told)

    for now_s in (time.time() + 1, time.time() + 20 * DAY_S):
        engine.tick(schedule.due([0], now_s, 10), now_s)

    assert [alert.notify for alert in told if alert.rule == "feed_silent"] == [True]


def test_an_assessment_published_late_is_followed_by_the_newest(store, profile):
    engine, schedule = Engine(store, profile, [KAFKA]), Schedule(store)
    engine.take(batch_of([arc("T1")]))
    in_a_frozen_workers_hand = schedule.some_unpublished(0, 10)
    engine.take(batch_of([arc("T1") | {"h2_ppm": 900}]))
    schedule.published(0, schedule.some_unpublished(0, 10))
    assert not schedule.some_unpublished(0, 10)

    schedule.published(0, in_a_frozen_workers_hand)

    assert list(schedule.some_unpublished(0, 10)) == ["T1"]


def test_every_shard_has_one_owner_when_the_topic_has_fewer_partitions():
    assignments = [Assignment(frozenset(owned), partition_count=3) for owned in ({0, 2}, {1})]
    assert sorted(shard for assignment in assignments for shard in assignment.own(range(12))) == list(
        range(12)
    )


def test_state_restored_under_a_running_worker_is_assessed_with_its_profile(store, profile):
    engine = Engine(store, profile)
    ticker = Ticker(engine, Schedule(store), Assignment(), Watermark(), profile.label)
    for _ in range(2):
        store.flushall()
        engine.take(batch_of([arc("T1")]))
        assert ticker() and not ticker()


def test_a_store_that_is_half_replaced_takes_no_commit_until_that_is_done_again(store, profile):
    engine = Engine(store, profile)
    engine.take(batch_of([arc("T1")]))
    cut_short = MaintenanceLock(store, "restore", replace=True)
    with pytest.raises(StoreUnavailable, match="run it with --replace"):
        engine.take(batch_of([arc("T2")]))

    again = MaintenanceLock(store, "restore", replace=True)
    with pytest.raises(StoreUnfit, match="lost its hold"):
        cut_short.wipe()
    again.wipe()
    again.open()

    engine.take(batch_of([arc("T2")]))
    assert [summary.asset for summary in RedisFleet(store, profile).summaries()] == ["T2"]
