"""Events from files, validated, joined by id and sorted on disk, so that memory stays flat."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Self

import msgspec
from msgspec.structs import replace

from gridvigil.ingest.files.tables.limits import MAX_REJECTIONS
from gridvigil.ingest.identity.joining import Mentions, renamed
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Sender
from gridvigil.streams.events.event import Event, Place, Refused, Rejection
from gridvigil.streams.events.parse import Parser

# One event as JSON with where it was found, or a row that could not be made into one.
Entry = tuple[bytes, Place] | Rejection

_EVENTS_AT_A_TIME = 2000
_FIRST_EVENTS_KEPT = 30
_INSERT = "INSERT INTO events VALUES (?, ?, ?, ?, ?)"
_decode = msgspec.msgpack.Decoder(tuple[Event, Place]).decode
_encode = msgspec.msgpack.Encoder().encode


class Spool:
    """Events later than `until_s` are left out, but a registration counts whatever its time.

    `register` gives the assets that the files' ids are joined to. It is asked once the files are read.
    """

    def __init__(
        self,
        entries: Iterable[Entry],
        now_s: float,
        until_s: float | None = None,
        register: Callable[[], Register] = Register,
    ) -> None:
        self.parser = Parser()
        self.rejected: list[Rejection] = []
        self.accepted = self.left_out = self.rejected_total = 0
        self._mentions, self._digest = Mentions(), hashlib.sha256()
        self._first: dict[str | None, list[tuple[Event, Place]]] = {}
        # With no name, SQLite uses a temporary file that it removes itself.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute(
            "CREATE TABLE events (asset TEXT, measured INTEGER, time_s REAL, event BLOB, raw BLOB)"
        )
        self._db.executemany(_INSERT, self._rows(entries, now_s, until_s))
        # Of the events as the files gave them.
        self.digest = self._digest.hexdigest()
        self.joining = self._mentions.join(register() if self.accepted else Register())
        self._survivors = {each.alias: each.asset for each in self.joining.joined}
        if self._survivors:
            self._db.create_function("survivor", 1, lambda asset: self._survivors.get(asset, asset))
            self._db.execute("UPDATE events SET asset = survivor(asset) WHERE asset != survivor(asset)")
            aliases = ((raw, Place()) for raw in self.joining.registrations())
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
        return len({self._survivors.get(asset, asset) for asset in self._mentions.ids()})

    def by_asset(self) -> Iterator[tuple[Event, Place]]:
        """Asset by asset: its first registration, then the rest in time order."""
        self._db.execute(
            "UPDATE events SET measured = -1 WHERE rowid IN "
            "(SELECT id FROM (SELECT rowid AS id, min(time_s) FROM events WHERE measured < 1 GROUP BY asset))"
        )
        rows = self._db.execute(
            "SELECT asset, event FROM events ORDER BY asset, measured >= 0, time_s, measured, rowid"
        )
        for asset, packed in rows:
            event, place = _decode(packed)
            event.asset = asset
            yield event, place

    def in_order(self, most: int = -1) -> Iterator[tuple[Event, bytes, Place]]:
        """Each event with its JSON and place: asset by asset, registrations first, then in time order."""
        rows = self._db.execute(
            "SELECT asset, raw, event FROM events ORDER BY asset, measured, time_s, rowid LIMIT ?", [most]
        )
        for asset, raw, packed in rows:
            event, place = _decode(packed)
            is_renamed, event.asset = event.asset != asset, asset
            yield event, renamed(raw, asset) if is_renamed else raw, place

    def messages(self) -> Iterator[tuple[str, bytes, Place]]:
        """As `in_order`, with each event's asset."""
        return ((event.asset, raw, place) for event, raw, place in self.in_order())

    def first_of_each_file(self, most: int) -> Iterator[tuple[Event, Place]]:
        """A few events from the start of each file. Beside results, one registration stands for all."""
        for file, first in self._first.items():
            results = [item for item in first if item[0].kind != "asset"]
            registration = [item for item in first if item[0].kind == "asset"][:1]
            shown = results[: most - 1] + registration if results else first[:most]
            for event, place in shown if file else ():
                yield replace(event, asset=self._survivors.get(event.asset, event.asset)), place

    def _reject(self, rejection: Rejection) -> None:
        self.rejected_total += 1
        if self.rejected_total <= MAX_REJECTIONS:
            self.rejected.append(rejection)

    def _rows(
        self, entries: Iterable[Entry], now_s: float, until_s: float | None
    ) -> Iterator[tuple[str, bool, float, bytes, bytes]]:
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
            self._mentions.note(event, place.file)
            self._digest.update(raw)
            if len(first := self._first.setdefault(place.file, [])) < _FIRST_EVENTS_KEPT:
                first.append((event, place))
            yield event.asset, event.kind != "asset", event.time_s, _encode((event, place)), raw


def send_spool(
    spool: Spool, sender: Sender, marked: Callable[[Event, bytes], bytes] = lambda _, raw: raw
) -> Iterator[tuple[int, list[Rejection]]]:
    """Gives the size of each batch once it is durable, with the events that the service refused."""
    messages = spool.in_order()
    while batch := list(islice(messages, _EVENTS_AT_A_TIME)):
        reasons = sender.send([(event.asset, marked(event, raw)) for event, raw, _ in batch])
        yield (
            len(batch),
            [Rejection.at(batch[at][2], why, asset=batch[at][0].asset) for at, why in reasons.items()],
        )
