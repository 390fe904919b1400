"""Sorts events on disk. They are stored in sorted blocks, as a database row for each is much slower."""

import heapq
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import msgspec

from gridvigil.streams.events.event import Event, EventPlace
from gridvigil.streams.events.kinds import TURNS

# Of the events' JSON, before they are sorted and written.
_MOST_HELD_BYTES = 1_000_000
# Blocks that overlap in time are in memory together while they are read.
_BLOCK_EVENTS = 100

# Whether it is not a registration, its `place_in_order`, and its number.
_Order = tuple[bool, float, int, str, str, int]


class SortedEvent(msgspec.Struct, array_like=True, gc=False):
    # In the order of arrival.
    number: int
    event: Event
    raw: bytes
    place: EventPlace

    def order(self) -> _Order:
        event = self.event
        return (
            event.kind != "asset",
            event.time_s,
            TURNS[event.kind],
            event.component,
            event.source,
            self.number,
        )


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[SortedEvent]).decode


class SortedEvents:
    """Asset by asset: registrations first, then in time order, and then in the order of arrival."""

    def __init__(self) -> None:
        # With no name, SQLite uses a temporary file that it removes itself.
        self._db = sqlite3.connect("", check_same_thread=False)
        # Each block has the order of its first event.
        self._db.execute(
            "CREATE TABLE blocks (asset TEXT, measured INTEGER, time_s REAL, turn INTEGER, component TEXT, "
            "source TEXT, number INTEGER, events BLOB)"
        )
        self._held: defaultdict[str, list[SortedEvent]] = defaultdict(list)
        self._held_bytes = self._count = 0

    def close(self) -> None:
        self._db.close()

    def add(self, event: Event, raw: bytes, place: EventPlace) -> None:
        self._count += 1
        self._held[event.asset].append(SortedEvent(self._count, event, raw, place))
        self._held_bytes += len(raw)
        if self._held_bytes > _MOST_HELD_BYTES:
            self.write()

    def write(self) -> None:
        """Call it after the last `add`."""
        self._db.executemany("INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?, ?)", self._new_blocks())
        self._held.clear()
        self._held_bytes = 0

    def _new_blocks(self) -> Iterator[tuple[object, ...]]:
        for asset, held in self._held.items():
            held.sort(key=SortedEvent.order)
            for start in range(0, len(held), _BLOCK_EVENTS):
                yield asset, *held[start].order(), _encode(held[start : start + _BLOCK_EVENTS])

    def sort_under(self, ids: Mapping[str, str]) -> None:
        """Sorts the events written so far under these other ids. The events themselves keep theirs."""
        self._db.create_function("other_id", 1, lambda asset: ids.get(asset, asset))
        self._db.execute("UPDATE blocks SET asset = other_id(asset) WHERE asset != other_id(asset)")

    def events(self, first_assets: Collection[str] = ()) -> Iterator[SortedEvent]:
        self._db.create_function("is_later", 1, lambda asset: asset not in first_assets)
        order = "later, asset, measured, time_s, turn, component, source, number"
        rows = self._db.execute(
            f"SELECT is_later(asset) AS later, asset, events FROM blocks ORDER BY {order}"
        )
        blocks = (((later, asset), _decode(packed)) for later, asset, packed in rows)
        waiting: list[tuple[tuple[bool, str], _Order, SortedEvent]] = []
        following = next(blocks, None)
        while following:
            (asset, events), following = following, next(blocks, None)
            # No later block has an event that comes before this.
            limit = (following[0], following[1][0].order()) if following else None
            if not waiting and (not limit or (asset, events[-1].order()) < limit):
                yield from events
                continue
            for each in events:
                heapq.heappush(waiting, (asset, each.order(), each))
            while waiting and (not limit or waiting[0] < limit):
                yield heapq.heappop(waiting)[2]
