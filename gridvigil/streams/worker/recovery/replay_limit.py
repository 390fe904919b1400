"""How far a rebuild replays without notifying: as far as workers had come, on the log as it now is."""

from collections.abc import Callable, Mapping, Sequence

from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.offsets.position import LogPosition, parse_positions
from gridvigil.streams.kafka.replay import PartitionOffsets, TopicReplay
from gridvigil.streams.kafka.topics import admin_client
from gridvigil.streams.store.offsets import quiet_positions, stored_positions
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

# By partition: a position that workers reached, and any earlier ones.
Reached = Mapping[int, Sequence[LogPosition]]


def replay_limits(
    client: Redis,
    kafka: KafkaSettings,
    topic_id: str | None,
    replay: TopicReplay,
    spans: Mapping[int, PartitionOffsets],
    say: Callable[[str], None],
) -> dict[int, LogPosition]:
    """By partition, the position below which every alert has been delivered, or is in an outbox."""
    with redis_errors():
        name, stored_id = (text and text.decode() for text in client.hmget(keys.META, "topic", "topic_id"))
    same_topic = not (stored_id and topic_id) or stored_id == topic_id
    sources: list[tuple[Reached, bool]] = [(_group_positions(kafka), True)]
    if name in (None, kafka.events_topic):
        quiet = {number: [position] for number, position in quiet_positions(client).items()}
        sources += (stored_positions(client), same_topic), (quiet, same_topic)
    if not any(reached for reached, _ in sources):
        say("Nothing records how far workers had come, so no event now on the topic will page anyone.")
        return {number: LogPosition(span.end) for number, span in spans.items()}
    targets = {}
    for number, span in spans.items():
        found = [
            _surviving(replay, number, span, reached[number], trusted)
            for reached, trusted in sources
            if number in reached
        ]
        targets[number] = max([LogPosition(span.first), *(position for position, _ in found)])
        if any(changed for _, changed in found):
            say(
                f"EVENTS LOST: {kafka.events_topic} partition {number} was cut short or made anew after "
                f"workers had read it. The rebuilt state lacks what it lost, and its events from offset "
                f"{targets[number].offset} on page as usual."
            )
    return targets


def _surviving(
    replay: TopicReplay,
    number: int,
    span: PartitionOffsets,
    positions: Sequence[LogPosition],
    same_topic: bool,
) -> tuple[LogPosition, bool]:
    """The newest of these positions that the log still holds, and whether it has lost any."""
    changed = False
    for position in [each for each in positions if each.fingerprint] or positions[:1]:
        if position.offset <= span.first:
            break
        if position.offset > span.end or not (position.fingerprint or same_topic):
            changed = True
        elif not position.fingerprint:
            return position, changed
        # A transaction's marker is not a record, so it neither confirms nor disproves a position.
        elif last := next(replay.merged({number: (position.offset - 1, position.offset)}), None):
            if LogPosition.after(last[1]) == position:
                return position, changed
            changed = True
    return LogPosition(span.first), changed


def _group_positions(kafka: KafkaSettings) -> Reached:
    with admin_client(kafka, 20) as admin:
        offsets = admin.list_group_offsets(kafka.group_id)[kafka.group_id]
    return {
        key.partition: parse_positions(at.offset, at.metadata)
        for key, at in offsets.items()
        if key.topic == kafka.events_topic and at.offset >= 0
    }
