import random
import subprocess
import sys
import time
from dataclasses import replace

import confluent_kafka
import pytest
from aiokafka import AIOKafkaConsumer, errors
from confluent_kafka.admin import AdminClient

from gridvigil.streams.kafka.consumer import reader
from tests.support.recording import RecordingSink, working
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def numbers(start, stop):
    return [b"%d" % n for n in range(start, stop)]


def produce(settings, values, partition=0, **options):
    producer = confluent_kafka.Producer(
        {"bootstrap.servers": settings.hosts, "enable.idempotence": True, **options}
    )
    for value in values:
        producer.produce(settings.events_topic, value, partition=partition)
    assert producer.flush(60) == 0


def caught_up(sink, count):
    wait_until(lambda: len(sink.values()) >= count and sink.lag and not any(sink.lag.values()))


def test_the_store_decides_where_to_resume_and_kafkas_offsets_follow(settings):
    produce(settings, numbers(0, 100))
    with working(settings, first := RecordingSink()):
        caught_up(first, 100)
    with working(settings, second := RecordingSink({0: 40})):
        caught_up(second, 60)
        assert second.owned == {0: 100, 1: None}
    assert first.values() == numbers(0, 100)
    assert second.values() == numbers(40, 100)
    assert first.losses == second.losses == []


def test_after_each_rewind_the_next_record_is_the_one_asked_for(settings):
    rng = random.Random(1)

    class Rewinding(RecordingSink):
        wanted, left = 0, 25

        def take(self, fetches):
            offsets = [record.offset for record in fetches[0]]
            assert offsets == list(range(self.wanted, self.wanted + len(offsets)))
            self.wanted = offsets[-1] + 1

        def rewinds(self):
            if self.left and self.wanted:
                self.left -= 1
                self.wanted = rng.choice([0, self.wanted - 1, rng.randrange(self.wanted)])
                return {0: self.wanted or None}
            return {}

    produce(settings, numbers(0, 20_000))
    with working(settings, sink := Rewinding()) as worker:
        wait_until(lambda: worker.done() or (sink.left == 0 and sink.wanted == 20_000))
    assert (sink.left, sink.wanted) == (0, 20_000)


def test_aborted_records_are_never_seen_and_markers_are_not_lag(settings):
    producer = confluent_kafka.Producer(
        {"bootstrap.servers": settings.hosts, "transactional.id": settings.prefix}
    )
    producer.init_transactions(60)
    for value in (b"kept", b"aborted", b"also kept", b"aborted"):
        producer.begin_transaction()
        producer.produce(settings.events_topic, value, partition=0)
        producer.flush(60)
        (producer.abort_transaction if value == b"aborted" else producer.commit_transaction)(60)
    with working(settings, sink := RecordingSink()):
        caught_up(sink, 2)
    assert [(record.offset, record.value) for record in sink.taken[0]] == [(0, b"kept"), (4, b"also kept")]


def test_every_compression_is_read(settings):
    values = [codec.encode() * 200 for codec in ("gzip", "snappy", "lz4", "zstd")]
    for value, codec in zip(values, ("gzip", "snappy", "lz4", "zstd"), strict=True):
        produce(settings, [value], **{"compression.type": codec})
    with working(settings, sink := RecordingSink()):
        caught_up(sink, 4)
    assert sink.values() == values


def test_offsets_before_the_start_and_past_the_end_are_reported(settings):
    produce(settings, numbers(0, 100))
    produce(settings, numbers(0, 5), partition=1)
    admin = AdminClient({"bootstrap.servers": settings.hosts})
    for deleted in admin.delete_records(
        [confluent_kafka.TopicPartition(settings.events_topic, 0, 70)]
    ).values():
        deleted.result()
    with working(settings, sink := RecordingSink({0: 20, 1: 999})):
        caught_up(sink, 35)
    assert sorted(sink.losses) == [(0, 20, 70), (1, 999, 0)]
    assert [record.offset for record in sink.taken[0]] == list(range(70, 100))
    assert [record.offset for record in sink.taken[1]] == list(range(5))


def test_partitions_move_between_workers_with_nothing_skipped(settings):
    offsets, sent = {}, []

    def feed_until(condition):
        def step():
            for partition in (0, 1):
                values = numbers(len(sent), len(sent) + 50)
                produce(settings, values, partition)
                sent.extend(values)
            return condition()

        wait_until(step)

    first, second, spare = (RecordingSink(offsets) for _ in range(3))
    with working(settings, first):
        feed_until(first.values)
        with working(settings, second), working(settings, spare):
            feed_until(lambda: sorted(len(s.owned or ()) for s in (first, second, spare)) == [0, 1, 1])
            wait_until(lambda: all(s.problems[-1] is None for s in (first, second, spare)))
        feed_until(lambda: len(first.owned or ()) == 2)
        wait_until(lambda: sum(offsets.values()) == len(sent))
    assert sorted(first.values() + second.values() + spare.values()) == sorted(sent)


def test_a_killed_workers_partition_is_served_again(settings):
    script = (
        "import sys; from gridvigil.streams.kafka.connection import KafkaSettings\n"
        "from tests.support.recording import RecordingSink, working\n"
        "with working(KafkaSettings(*sys.argv[1:]), RecordingSink()): sys.stdin.read()"
    )
    command = [sys.executable, "-c", script, settings.hosts, settings.prefix]
    with (
        working(settings, sink := RecordingSink()),
        subprocess.Popen(command, stdin=subprocess.PIPE) as other,
    ):
        wait_until(lambda: len(sink.owned or ()) == 1)
        (theirs,) = {0, 1} - set(sink.owned)
        other.kill()
        produce(settings, [b"orphaned"], theirs)
        assert wait_until(sink.values) == [b"orphaned"]


def test_a_sink_blocked_past_the_session_keeps_its_partitions_and_gets_small_polls(settings):
    produce(settings, numbers(0, 30_000))
    sink = RecordingSink()
    sink.open.clear()
    admin = AdminClient({"bootstrap.servers": settings.hosts})
    with working(settings, sink):
        wait_until(lambda: sink.poll_sizes)
        time.sleep(8)
        group = admin.describe_consumer_groups([settings.group_id])[settings.group_id].result()
        assert len(group.members) == 1
        sink.open.set()
        caught_up(sink, 30_000)
    assert sink.values() == numbers(0, 30_000)
    assert max(sink.poll_sizes) <= reader.MAX_POLL_RECORDS


def test_a_blocked_sink_holds_up_neither_a_rebalance_nor_shutdown(settings):
    for partition in (0, 1):
        produce(settings, [b"x"], partition)
    blocked = RecordingSink()
    blocked.open.clear()
    with working(settings, blocked):
        wait_until(lambda: blocked.poll_sizes)
        with working(settings, other := RecordingSink()):
            assert wait_until(other.values) == [b"x"]
    assert blocked.values() == []
    blocked.open.set()


def test_the_worker_waits_for_kafka_at_start_and_through_a_crash(kafka, settings):
    settings = replace(settings, prefix=f"{settings.prefix}-new")
    kafka.stop()
    with working(settings, sink := RecordingSink()):
        wait_until(lambda: len(sink.problems) > 1)
        assert kafka.hosts in sink.problems[-1]
        kafka.start()
        wait_until(lambda: sink.problems[-1] is None)
        produce(settings, numbers(0, 100))
        caught_up(sink, 100)
        kafka.kill()
        wait_until(lambda: sink.problems[-1])
        kafka.start()
        produce(settings, numbers(100, 200))
        caught_up(sink, 200)
        wait_until(lambda: sink.problems[-1] is None)
        kafka.stop()  # It must also be able to stop with no broker.
    assert sink.values() == numbers(0, 200)
    assert sink.losses == []


def test_a_sink_blocked_so_long_that_it_left_the_group_joins_again(settings, monkeypatch):
    monkeypatch.setattr("gridvigil.streams.kafka.consumer.client.MAX_POLL_INTERVAL_S", 2)
    produce(settings, numbers(0, 10_000))
    sink = RecordingSink()
    sink.open.clear()
    admin = AdminClient({"bootstrap.servers": settings.hosts})
    with working(settings, sink):
        wait_until(lambda: sink.poll_sizes)
        wait_until(
            lambda: (
                not admin.describe_consumer_groups([settings.group_id])[settings.group_id].result().members
            )
        )
        sink.open.set()
        caught_up(sink, 10_000)
    assert sink.values() == numbers(0, 10_000)


@pytest.mark.parametrize(
    "error", [errors.CorruptRecordException("bad checksum"), RuntimeError("client fault")]
)
def test_a_poll_that_fails_after_reading_skips_nothing(settings, monkeypatch, error):
    getmany, polls = AIOKafkaConsumer.getmany, []

    async def fails_the_second_time(self, *partitions, **options):
        if fetched := await getmany(self, *partitions, **options):
            polls.append(fetched)
            if len(polls) == 2:
                raise error
        return fetched

    monkeypatch.setattr(AIOKafkaConsumer, "getmany", fails_the_second_time)
    produce(settings, numbers(0, 10_000))
    with working(settings, sink := RecordingSink()):
        caught_up(sink, 10_000)
    assert len(polls) > 2
    assert sink.values() == numbers(0, 10_000)
