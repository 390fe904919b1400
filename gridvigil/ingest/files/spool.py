"""Events from files, validated, joined by id and sorted on disk, so that memory stays flat."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from typing import Self

import msgspec
from msgspec.structs import replace

from gridvigil.ingest.files.formats.limits import MAX_REJECTIONS
from gridvigil.ingest.identity.joining import IdJoiner, with_asset_id
from gridvigil.ingest.identity.register import Register
from gridvigil.streams.events.event import Event, EventPlace, Refused, Rejection
from gridvigil.streams.events.kinds import place_in_order
from gridvigil.streams.parsing.parse import Parser

# One event as JSON with where it was found, or a row that could not be made into one.
FileEntry = tuple[bytes, EventPlace] | Rejection

_FIRST_EVENTS_KEPT = 30
_INSERT = "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
_ORDER = "ORDER BY asset, measured, time_s, turn, component, source, rowid"
_decode = msgspec.msgpack.Decoder(tuple[Event, EventPlace]).decode
_encode = msgspec.msgpack.Encoder().encode


class Spool:
    """Events later than `until_s` are left out, but not registrations, which may hold for the past.

    `register` gives the assets that the files' ids are joined to. It is called after the files are read.
    """

    def __init__(
        self,
        entries: Iterable[FileEntry],
        now_s: float,
        until_s: float | None = None,
        register: Callable[[], Register] = Register,
    ) -> None:
        self.parser = Parser()
        self.rejected: list[Rejection] = []
        self.accepted = self.left_out = self.rejected_total = 0
        self._joiner, self._digest = IdJoiner(), hashlib.sha256()
        self._first: dict[str | None, list[tuple[Event, EventPlace]]] = {}
        # With no name, SQLite uses a temporary file that it removes itself.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute(
            "CREATE TABLE events (asset TEXT, measured INTEGER, time_s REAL, turn INTEGER, component TEXT, "
            "source TEXT, event BLOB, raw BLOB)"
        )
        self._db.executemany(_INSERT, self._rows(entries, now_s, until_s))
        # Taken before any id is joined, so that it depends on the files alone.
        self.digest = self._digest.hexdigest()
        self.joining = self._joiner.join(register() if self.accepted else Register())
        self._joined_ids = {each.alias: each.asset for each in self.joining.joined}
        if self._joined_ids:
            self._db.create_function("joined_id", 1, lambda asset: self._joined_ids.get(asset, asset))
            self._db.execute("UPDATE events SET asset = joined_id(asset) WHERE asset != joined_id(asset)")
            aliases = ((raw, EventPlace()) for raw in self.joining.registrations())
            self._db.executemany(_INSERT, self._rows(aliases, now_s, None))
        if unlisted := self.rejected_total - len(self.rejected):
            self.rejected.append(Rejection(f"{unlisted} more were rejected", self.rejected[-1].file))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._db.close()

    def asset_count(self) -> int:
        return len({self._joined_ids.get(asset, asset) for asset in self._joiner.ids()})

    def by_asset(self) -> Iterator[tuple[Event, EventPlace]]:
        """As `in_order`, without the JSON."""
        rows = self._db.execute(f"SELECT asset, event FROM events {_ORDER}")
        for asset, packed in rows:
            event, place = _decode(packed)
            event.asset = asset
            yield event, place

    def in_order(self, most: int = -1) -> Iterator[tuple[Event, bytes, EventPlace]]:
        """Each event with its JSON and place: asset by asset, registrations first, then in time order."""
        rows = self._db.execute(f"SELECT asset, raw, event FROM events {_ORDER} LIMIT ?", [most])
        for asset, raw, packed in rows:
            event, place = _decode(packed)
            is_renamed, event.asset = event.asset != asset, asset
            yield event, with_asset_id(raw, asset) if is_renamed else raw, place

    def messages(self) -> Iterator[tuple[str, bytes, EventPlace]]:
        """As `in_order`, with each event's asset."""
        return ((event.asset, raw, place) for event, raw, place in self.in_order())

    def first_of_each_file(self, most: int) -> Iterator[tuple[Event, EventPlace]]:
        """A few events from the start of each file. A file of results shows only one registration."""
        for file, first in self._first.items():
            results = [item for item in first if item[0].kind != "asset"]
            registration = [item for item in first if item[0].kind == "asset"][:1]
            shown = results[: most - 1] + registration if results else first[:most]
            for event, place in shown if file else ():
                yield replace(event, asset=self._joined_ids.get(event.asset, event.asset)), place

    def _reject(self, rejection: Rejection) -> None:
        self.rejected_total += 1
        if self.rejected_total <= MAX_REJECTIONS:
            self.rejected.append(rejection)

    def _rows(
        self, entries: Iterable[FileEntry], now_s: float, until_s: float | None
    ) -> Iterator[tuple[str, bool, float, int, str, str, bytes, bytes]]:
        for entry in entries:
            if isinstance(entry, Rejection):
                self._reject(entry)
                continue
            raw, place = entry
            try:
                event = self.parser.parse(raw, now_s)
            except Refused as refusal:
                self._reject(
                    replace(Rejection.at(place, str(refusal), raw), original=None, original_base64=None)
                )
                continue
            if until_s is not None and event.time_s > until_s and event.kind != "asset":
                self.left_out += 1
                continue
            self.accepted += 1
            self._joiner.add(event, place.file)
            self._digest.update(raw)
            if len(first := self._first.setdefault(place.file, [])) < _FIRST_EVENTS_KEPT:
                first.append((event, place))
            yield (
                event.asset,
                event.kind != "asset",
                *place_in_order(event.identity),
                _encode((event, place)),
                raw,
            )
