"""Builds registrations from rows. A tap changer's row has its transformer's id, and adds to that asset."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import JsonValue

from gridvigil.ingest.files.rows.events import RowEnvelope, RowEvent
from gridvigil.ingest.identity.registrations import BESIDE_RESULTS

# The only fields that a tap changer's row gives its transformer. Its year, maker and rating are its own.
_SHARED = ("type", "site", "circuit", "serial", "in_service")


class _SharedFields(NamedTuple):
    line: int
    fields: dict[str, JsonValue]


class RegistrationBuilder:
    """A tap changer's rows are held to the end, so that their order among the others does not matter."""

    def __init__(self) -> None:
        # By asset: the names of the fields that its own rows gave.
        self._given: dict[str, set[str]] = {}
        self._shared: dict[str, _SharedFields] = {}
        # By asset and time: the line and the event so far.
        self._tap_changers: dict[tuple[str, str], tuple[int, RowEvent]] = {}

    def add(self, envelope: RowEnvelope, fields: dict[str, JsonValue]) -> RowEvent:
        self._given.setdefault(envelope.asset, set()).update(name for name in _SHARED if name in fields)
        return envelope.event("asset", fields)

    def add_tap_changer(self, line: int, envelope: RowEnvelope, fields: dict[str, JsonValue]) -> None:
        asset = envelope.asset
        shared = {name: fields[name] for name in _SHARED if name in fields}
        earlier = self._shared.get(asset, _SharedFields(line, {}))
        if shared.keys() - earlier.fields.keys():
            self._shared[asset] = _SharedFields(line, shared | earlier.fields)
        if envelope.time == BESIDE_RESULTS:
            if design := fields.get("tap_changer_type"):
                shared_so_far = self._shared.get(asset, earlier)
                self._shared[asset] = shared_so_far._replace(
                    fields=shared_so_far.fields | {"tap_changer_type": design}
                )
            return
        held = self._tap_changers.get((asset, envelope.time))
        so_far = held[1].fields if held else {}
        own = {name: value for name, value in fields.items() if name.startswith(("tap_", "taps_"))}
        event = envelope.event("asset", {**so_far, **own, "tap_changer": True})
        # A diverter and a selector may differ, and the older part sets the age.
        dates = [e.get(name) for e in (so_far, fields) for name in ("installed", "tap_changer_installed")]
        if any(dates):
            event.fields["tap_changer_installed"] = min(str(date) for date in dates if date)
        self._tap_changers[asset, envelope.time] = line, event

    def finish(self) -> Iterator[tuple[int, RowEvent]]:
        yield from self._tap_changers.values()
        for asset, (line, shared) in self._shared.items():
            given = self._given.get(asset)
            # A spare tap changer may lie in the stores while its transformer is in service.
            wanted = shared.keys() if given is None else shared.keys() - given - {"in_service"}
            if gaps := {name: value for name, value in shared.items() if name in wanted}:
                yield line, RowEvent(asset, "asset", BESIDE_RESULTS, gaps)
