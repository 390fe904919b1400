"""The register as Kafka alone shows it, for a sender that has no service to ask."""

from contextlib import suppress

import msgspec

from gridvigil.ingest.identity.register import Register, RegisterEntry
from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.kafka.connection import KafkaSettings
from gridvigil.streams.kafka.replay import TopicReplay
from gridvigil.streams.parsing.parse import Parser
from gridvigil.system import clock

# This many are read from each partition, to find assets that are too new to have been assessed.
_NEWEST_EVENTS = 2000


class _Nameplate(msgspec.Struct):
    serial: str | None = None
    manufacturer: str | None = None
    type: str | None = None
    aliases: tuple[str, ...] = ()


class _AssessedAsset(msgspec.Struct):
    asset: str
    registration: _Nameplate = msgspec.field(default_factory=_Nameplate)


def register_on_topics(replay: TopicReplay, settings: KafkaSettings) -> Register:
    assessed: dict[str, RegisterEntry] = {}
    recent: dict[str, list[Event]] = {}
    parser, now_s = Parser(), clock.now_s()
    for record in replay.newest(settings.assessments_topic):
        if record.value is None:
            assessed.pop((record.key or b"").decode(errors="replace"), None)
            continue
        with suppress(msgspec.DecodeError):
            found = msgspec.json.decode(record.value, type=_AssessedAsset)
            assessed[found.asset] = RegisterEntry(found.asset, *msgspec.structs.astuple(found.registration))
    for record in replay.newest(settings.events_topic, _NEWEST_EVENTS):
        with suppress(Refused):
            _apply_event(parser.parse(record.value, now_s), recent, assessed)
    register = Register(assessed[name] for name in sorted(assessed))
    for asset, events in recent.items():
        for event in sorted(events, key=lambda each: -each.time_s):
            stated = event.fields if event.kind == "asset" else {}
            register.add(msgspec.convert(stated | {"asset": asset}, RegisterEntry))
    return register


def _apply_event(event: Event, recent: dict[str, list[Event]], assessed: dict[str, RegisterEntry]) -> None:
    events = recent.setdefault(event.asset, [])
    if event.kind == "undo":
        events[:] = [each for each in events if each.import_id != event.fields["undoes"]]
    elif event.kind != "delete":
        events.append(event)
    elif "moved_to" in event.fields or "through" not in event.fields:
        events.clear()
        assessed.pop(event.asset, None)
