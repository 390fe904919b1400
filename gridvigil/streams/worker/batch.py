"""Events that are committed together."""

from collections import Counter
from dataclasses import dataclass, field

from gridvigil.streams.assets.no_effect import is_feed_reading
from gridvigil.streams.events.audit import AuditEntry, entry_for, entry_for_import
from gridvigil.streams.events.event import Event, EventPlace, Refused, Rejection
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.imports import ImportEntry, import_entry_in
from gridvigil.streams.kafka.offsets.position import LogPosition
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.modes import Mode

# Where a message came from, as the fields of `EventPlace`. A plain tuple, as there is one for every event.
Origin = tuple[str | None, int | None, str | None, int | None, int | None]
# A longer original would not fit in the rejection's Kafka message. Its offset still finds all of it.
_ORIGINAL_BYTES = 512 * 1024


@dataclass
class Batch:
    now_s: float
    mode: Mode = Mode.LIVE
    # By partition: the stored offset that the batch follows, and the one it leads to.
    offsets: dict[int, tuple[int | None, int]] = field(default_factory=dict)
    # By partition: the position that it leads to, and some earlier ones.
    positions: dict[int, tuple[LogPosition, ...]] = field(default_factory=dict)
    events: dict[str, list[Event]] = field(default_factory=dict)
    messages: dict[str, list[tuple[bytes, Origin]]] = field(default_factory=dict)
    rejections: list[Rejection] = field(default_factory=list)
    withdrawals: list[Event] = field(default_factory=list)
    # By asset, the events that may turn out to have no effect.
    to_check: dict[str, list[Event]] = field(default_factory=dict)
    # Filled in as it is taken: the withdrawals that match nothing, and the events that have no effect.
    warnings: list[str] = field(default_factory=list)
    imports: list[ImportEntry] = field(default_factory=list)
    # The audit trail's entries. One with an event is made only if that event is no repeat.
    audited: list[tuple[AuditEntry, Event | None]] = field(default_factory=list)

    def read(self, parser: Parser, raw: bytes | None, origin: Origin, sent_ms: int = 0) -> None:
        """`sent_ms` is the message's time in Kafka, which a rebuild sees too."""
        try:
            event = parser.parse(raw, self.now_s)
            assert raw
            if (event.import_id or event.kind == "undo") and (entry := import_entry_in(event, raw)):
                self.imports.append(entry)
                self._audit(entry_for_import(entry, raw), None)
        except Refused as refusal:
            self.rejections.append(self._rejection(raw, origin, str(refusal), None))
            return
        if b'"by"' in raw:
            audited = entry_for(event, raw, sent_ms / 1000 if sent_ms > 0 else self.now_s)
            self._audit(audited, None if event.kind == "audit" else event)
        if event.kind == "audit":
            return
        if event.fields.get("withdrawn"):
            self.withdrawals.append(event)
        elif not is_feed_reading(event.kind, event.source):
            self.to_check.setdefault(event.asset, []).append(event)
        if events := self.events.get(event.asset):
            events.append(event)
            self.messages[event.asset].append((raw, origin))
        else:
            self.events[event.asset], self.messages[event.asset] = [event], [(raw, origin)]

    def shard_of(self, asset: str) -> int:
        return EventPlace(*self.messages[asset][0][1]).partition or 0

    def rejection(self, asset: str, index: int, reason: str) -> Rejection:
        return self._rejection(*self.messages[asset][index], reason, asset)

    def kinds(self) -> Counter[str]:
        return Counter([event.kind for events in self.events.values() for event in events])

    def _audit(self, entry: AuditEntry | None, event: Event | None) -> None:
        if entry:
            self.audited.append((entry, event))

    def _rejection(self, raw: bytes | None, origin: Origin, reason: str, asset: str | None) -> Rejection:
        rejection = Rejection.at(EventPlace(*origin), reason, raw and raw[:_ORIGINAL_BYTES], asset)
        rejection.arrived = iso(self.now_s // 1)
        return rejection
