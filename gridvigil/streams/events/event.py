"""A validated event, and the rejection of an invalid one."""

from typing import Any

from msgspec import DecodeError, Struct, json

from gridvigil.streams.events.fields.quantities import MAX_NAME_CHARACTERS

# The component of an event that names none. A transformer's main tank goes by this name too.
WHOLE = ""
MAIN_TANK = "main_tank"


Identity = tuple[str, float, str, str]
"""Kind, time, component and source. Two events of an asset that share these are versions of one event."""

FieldValues = dict[str, Any]
"""An event's own fields by name: JSON values that its kind's model has validated. A time is ISO 8601 text.

The field's name decides the value's type. For typed values, use `EventRecord.read` or `History.registered`.
"""


class Event(Struct, array_like=True, gc=False, omit_defaults=True):
    """A validated event. The order of these fields is part of the stored format."""

    asset: str
    kind: str
    time_s: float
    component: str
    source: str
    revision: int
    # Includes `withdrawn`, `withdrawn_by` and `withdrawn_reason` if the event stated them.
    fields: FieldValues
    import_id: str = ""
    overwrite: bool = False

    @property
    def identity(self) -> Identity:
        return self.kind, self.time_s, self.component, self.source


class EventPlace(Struct, frozen=True, omit_defaults=True, gc=False):
    """Where an event came from: a line of a file or request, or an offset of a topic."""

    file: str | None = None
    line: int | None = None
    topic: str | None = None
    partition: int | None = None
    offset: int | None = None


class Rejection(Struct, omit_defaults=True):
    """An event or a cell that was refused: why, where it came from, and what it held."""

    reason: str
    file: str | None = None
    line: int | None = None
    topic: str | None = None
    partition: int | None = None
    offset: int | None = None
    asset: str | None = None
    # The message as it came, for reading, and its exact bytes (base64 in JSON).
    original: str | None = None
    original_base64: bytes | None = None
    # The heading of the one cell that was lost, if the rest of its row was kept.
    column: str | None = None
    # The time at which a service refused it.
    arrived: str | None = None

    @classmethod
    def at(
        cls, place: EventPlace, reason: str, raw: bytes | None = None, asset: str | None = None
    ) -> "Rejection":
        text = None if raw is None else raw[:2000].decode("utf-8", "replace")
        asset = asset or (_asset_named_in(raw) if raw else None)
        return cls(
            reason, place.file, place.line, place.topic, place.partition, place.offset, asset, text, raw
        )


class _Named(Struct):
    asset: str


def _asset_named_in(raw: bytes) -> str | None:
    try:
        return json.decode(raw, type=_Named).asset.strip()[:MAX_NAME_CHARACTERS] or None
    except (DecodeError, UnicodeError, RecursionError):
        return None


class Refused(ValueError):
    """An event that cannot be accepted. The message says why."""
