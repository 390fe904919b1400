"""What a table says of its assets, where a tap changer's row has its transformer's id."""

from collections.abc import Iterator
from typing import NamedTuple

from gridvigil.ingest.files.reading.slots import EventFields

# The time of a registration that has none. Being fixed, it makes a register that is sent again a repeat,
# and an edited one a correction. Being early, it yields to any registration that is dated.
UNDATED = "1970-01-01T00:00:00Z"
# Earlier still: what a results file says of an asset fills gaps, and any register wins field by field.
BESIDE_RESULTS = "1969-12-31T00:00:00Z"
# All that a tap changer's row can say of its transformer. Its year, maker and rating are its own.
_SHARED = ("type", "site", "circuit", "serial", "in_service")


class _Held(NamedTuple):
    line: int
    fields: EventFields


class Registrations:
    """A tap changer's rows are held to the end, so that their order among the others does not matter."""

    def __init__(self) -> None:
        # By asset: the names of the fields that its own rows gave.
        self._given: dict[str, set[str]] = {}
        self._shared: dict[str, _Held] = {}
        self._tap_changers: dict[tuple[str, str], _Held] = {}

    def add(self, envelope: EventFields, fields: EventFields) -> EventFields:
        self._given.setdefault(envelope["asset"], set()).update(name for name in _SHARED if name in fields)
        return {**envelope, "kind": "asset", **fields}

    def add_tap_changer(self, line: int, envelope: EventFields, fields: EventFields) -> None:
        asset = envelope["asset"]
        shared = {name: fields[name] for name in _SHARED if name in fields}
        earlier = self._shared.get(asset, _Held(line, {}))
        if shared.keys() - earlier.fields.keys():
            self._shared[asset] = _Held(line, shared | earlier.fields)
        if envelope["time"] == BESIDE_RESULTS:
            return
        event = self._tap_changers.get((asset, envelope["time"]), _Held(line, {})).fields
        own = {name: value for name, value in fields.items() if name.startswith(("tap_", "taps_"))}
        # A diverter and a selector may differ, and the older part sets the age.
        years = [e.get(name) for e in (event, fields) for name in ("installed", "tap_changer_installed")]
        event = {**envelope, "kind": "asset", **event, **own, "tap_changer": True}
        if any(years):
            event["tap_changer_installed"] = min(filter(None, years))
        self._tap_changers[asset, envelope["time"]] = _Held(line, event)

    def finish(self) -> Iterator[tuple[int, EventFields]]:
        yield from self._tap_changers.values()
        for asset, (line, shared) in self._shared.items():
            given = self._given.get(asset)
            # A spare tap changer may lie in the stores while its transformer is in service.
            wanted = shared.keys() if given is None else shared.keys() - given - {"in_service"}
            if gaps := {name: value for name, value in shared.items() if name in wanted}:
                yield line, {"asset": asset, "kind": "asset", "time": BESIDE_RESULTS, **gaps}
