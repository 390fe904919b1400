"""Events from files, validated, joined by id and sorted on disk, so that memory stays flat."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Self

from msgspec.structs import replace

from gridvigil.ingest.files.formats.limits import MAX_REJECTIONS
from gridvigil.ingest.files.sorting import SortedEvents
from gridvigil.ingest.identity.joining import IdJoiner, with_asset_id
from gridvigil.ingest.identity.register import Register
from gridvigil.streams.events.event import Event, EventPlace, Refused, Rejection
from gridvigil.streams.parsing.parse import Parser

# One event as JSON with where it was found, or a row that could not be made into one.
FileEntry = tuple[bytes, EventPlace] | Rejection

_FIRST_EVENTS_KEPT = 30
_READ_AT_A_TIME = 200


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
        self._sorted, self._with_ambient = SortedEvents(), set[str]()
        self._add(entries, now_s, until_s)
        # Taken before any id is joined, so that it depends on the files alone.
        self.digest = self._digest.hexdigest()
        self.joining = self._joiner.join(register() if self.accepted else Register())
        self._joined_ids = {each.alias: each.asset for each in self.joining.joined}
        if self._joined_ids:
            self._sorted.sort_under(self._joined_ids)
            self._add(((raw, EventPlace()) for raw in self.joining.registrations()), now_s, None)
        if unlisted := self.rejected_total - len(self.rejected):
            self.rejected.append(Rejection(f"{unlisted} more were rejected", self.rejected[-1].file))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._sorted.close()

    def asset_count(self) -> int:
        return len({self._joined_ids.get(asset, asset) for asset in self._joiner.ids()})

    def by_asset(self) -> Iterator[tuple[Event, EventPlace]]:
        """As `in_order`, without the JSON. Assets that measure an ambient come first, for the others."""
        joined = self._joined_ids
        for each in self._sorted.events({joined.get(asset, asset) for asset in self._with_ambient}):
            if joined:
                each.event.asset = joined.get(each.event.asset, each.event.asset)
            yield each.event, each.place

    def in_order(self, most: int = -1) -> Iterator[tuple[Event, bytes, EventPlace]]:
        """Each event with its JSON and place: asset by asset, registrations first, then in time order."""
        for each in islice(self._sorted.events(), None if most < 0 else most):
            event, raw, place = each.event, each.raw, each.place
            asset = self._joined_ids.get(event.asset, event.asset)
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

    def _add(self, entries: Iterable[FileEntry], now_s: float, until_s: float | None) -> None:
        # Reading many rows and then checking them all is a sixth quicker than taking turns.
        source = iter(entries)
        for entry in chain.from_iterable(iter(lambda: list(islice(source, _READ_AT_A_TIME)), [])):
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
            if "ambient_temp_c" in event.fields:
                self._with_ambient.add(event.asset)
            self._sorted.add(event, raw, place)
        self._sorted.write()
