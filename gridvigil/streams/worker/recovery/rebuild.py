"""Works the state out again from the events topic, as far as workers had come. Workers take the rest."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from gridvigil.calibration.profile import Profile
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.offsets.position import KafkaRecord, LogPosition, advance_positions
from gridvigil.streams.kafka.replay import open_replay
from gridvigil.streams.kafka.topics import describe_events_topic
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.store.commit import KAFKA, Commit, StaleOffsets
from gridvigil.streams.store.maintenance_lock import MaintenanceLock
from gridvigil.streams.store.offsets import adopt_topic
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, StoreUnfit, check_server, redis_errors
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.recovery.replay_limit import replay_limits
from gridvigil.system import clock

_BATCH = 2000


@dataclass
class Rebuilt:
    replayed: int
    # Offsets that are left for the workers, who notify as usual.
    waiting: int
    dropped: int


def rebuild(
    client: Redis,
    kafka: KafkaSettings,
    profile: Profile,
    replace: bool,
    accept_loss: bool,
    say: Callable[[str], None],
) -> Rebuilt:
    check_server(client)
    topic = describe_events_topic(kafka)
    with open_replay(kafka) as replay:
        spans = replay.spans()
        if dropped := {number: span.first for number, span in spans.items() if span.first}:
            _report_loss(client, kafka.events_topic, dropped, replace and not accept_loss, say)
        lock = MaintenanceLock(client, "rebuild", replace)
        targets = replay_limits(client, kafka, topic.id, replay, spans, say)
        lock.wipe()
        adopt_topic(client, kafka.events_topic, topic.id)
        start = Commit(())
        for number, span in spans.items():
            start.keep_quiet_until(number, targets[number])
            start.move_offset(number, None, span.first)
        start.count({"events_lost": sum(span.first for span in spans.values())})
        start.run(client, lock.holder)
        lock.renew()
        ranges = {number: (span.first, targets[number].offset) for number, span in spans.items()}
        engine = Engine(client, profile, [KAFKA], holder=lock.holder)
        replayed = _take_all(engine, _batches(replay.merged(ranges), kafka.events_topic, ranges), lock, say)
        lock.open()
    waiting = sum(span.end - ranges[number][1] for number, span in spans.items())
    return Rebuilt(replayed, waiting, sum(span.first for span in spans.values()))


def _report_loss(
    client: Redis, topic: str, dropped: Mapping[int, int], refuse: bool, say: Callable[[str], None]
) -> None:
    for number, first in dropped.items():
        say(f"EVENTS LOST: retention dropped offsets 0 to {first - 1} of {topic} partition {number}.")
    say("A rebuilt state lacks them. Restore a backup or send them again, and set retention.ms=-1.")
    with redis_errors():
        if refuse and client.exists(keys.VERSIONS):
            raise StoreUnfit("the present state may be their only copy. Pass --accept-loss to wipe it.")


def _take_all(
    engine: Engine, batches: Iterator[tuple[int, Batch]], lock: MaintenanceLock, say: Callable[[str], None]
) -> int:
    replayed, said_s = 0, time.monotonic()
    for count, batch in batches:
        try:
            engine.take(batch)
        except StaleOffsets:
            raise StoreUnfit("the offsets moved during the rebuild. Run it again with --replace.") from None
        lock.renew()
        replayed += count
        if time.monotonic() > said_s + 5:
            said_s = time.monotonic()
            say(f"Replayed {replayed:,} events so far.")
    return replayed


def _batches(
    records: Iterator[tuple[int, KafkaRecord]], topic: str, ranges: Mapping[int, tuple[int, int]]
) -> Iterator[tuple[int, Batch]]:
    parser, offsets = Parser(), {number: first for number, (first, _) in ranges.items()}
    positions: dict[int, tuple[LogPosition, ...]] = {}
    while chunk := list(islice(records, _BATCH)):
        batch = Batch(clock.now_s(), Mode.REPLAY)
        for number, record in chunk:
            batch.read(parser, record.value, (None, None, topic, number, record.offset), record.timestamp)
            batch.offsets[number] = offsets[number], record.offset + 1
        for number, last in dict(chunk).items():
            positions[number] = advance_positions(positions.get(number, ()), LogPosition.after(last))
            batch.positions[number] = positions[number]
        parser.unknown_fields.clear()
        offsets |= {number: offset for number, (_, offset) in batch.offsets.items()}
        yield len(chunk), batch
    # A partition may end in a transaction's marker, which is no record.
    yield (
        0,
        Batch(clock.now_s(), offsets={number: (offsets[number], end) for number, (_, end) in ranges.items()}),
    )
