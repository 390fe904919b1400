"""Parses bytes into an event, or says why they are not one."""

import codecs
import difflib
import operator
from collections import Counter
from functools import cache, reduce
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, SchemaValidator

from gridvigil.streams.events import limits
from gridvigil.streams.events.event import MAIN_TANK, WHOLE, Event, Refused
from gridvigil.streams.events.fields.commands import NEEDED_UNLESS_WITHDRAWN
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.kinds import KINDS, KINDS_NEEDING_NO_FIELD, SERIES_KINDS
from gridvigil.streams.parsing.event_models import Envelope, event_model, field_names

_ENVELOPE = {
    "asset",
    "kind",
    "time",
    "component",
    "source",
    "revision",
    "import_id",
    "import_summary",
    "overwrite",
    "signed_in",
    "copied_from",
}
_WITHDRAWAL = {"by", "reason"}
_MOST_UNKNOWN_NAMES = 200


@cache
def event_adapter() -> TypeAdapter[Envelope]:
    any_kind: Any = reduce(operator.or_, map(event_model, KINDS))
    return TypeAdapter(Annotated[any_kind, Field(discriminator="kind")])


class Parser:
    """Reads events, and counts the unknown fields it ignored as 'kind.field'."""

    def __init__(self) -> None:
        self.unknown_fields: Counter[str] = Counter()
        validator = event_adapter().validator
        assert isinstance(validator, SchemaValidator)
        self._validate = validator.validate_json
        self._measured = {kind: (*field_names(kind), "withdrawn") for kind in SERIES_KINDS}

    def parse(self, raw: bytes | None, now_s: float) -> Event:
        """Raises `Refused`."""
        if not raw:
            raise Refused("the message is empty")
        if len(raw) > limits.MAX_EVENT_BYTES:
            raise Refused(f"the event is longer than {limits.MAX_EVENT_BYTES} bytes")
        try:
            model = self._validate(raw)
        except ValidationError as error:
            if raw.startswith(codecs.BOM_UTF8):
                return self.parse(raw.lstrip(codecs.BOM_UTF8), now_s)
            raise Refused(_reason(raw, error)) from None
        values = model.__dict__
        kind, time_s = values["kind"], values["time"]
        if time_s > now_s + limits.MAX_AHEAD_S and kind != "outage":
            raise Refused(f"time: {iso(time_s)} is in the future. Check the sender's clock.")
        unknown = model.__pydantic_extra__
        if unknown:
            self._note_unknown(kind, unknown)
        if measured := self._measured.get(kind):
            fields = {}
            for name in measured:
                if (value := values[name]) is not None:
                    fields[name] = value
        else:
            unowned = _WITHDRAWAL.difference(field_names(kind))
            fields = model.model_dump(
                mode="json", exclude_none=True, exclude=_ENVELOPE | unowned | set(unknown)
            )
            _refuse_future_dates(values, now_s)
            absent = [name for name in NEEDED_UNLESS_WITHDRAWN.get(kind, ()) if name not in fields]
            if absent and values["withdrawn"] is None:
                raise Refused("; ".join(f"{name}: is required" for name in absent))
            if kind == "outage":
                _check_outage(time_s, values["until"], now_s)
        if values["withdrawn"]:
            fields |= {f"withdrawn_{name}": values[name] for name in ("by", "reason") if values[name]}
        if not fields and kind not in KINDS_NEEDING_NO_FIELD:
            raise Refused(f"no usable field in this {kind} event" + _unknown_hint(kind, unknown))
        if values["overwrite"] and not values["import_id"]:
            raise Refused("overwrite: needs an import_id. Outside an import, raise the revision instead.")
        component = values["component"]
        # Work on the main tank alone is not work on the whole transformer.
        if component == MAIN_TANK and kind != "intervention":
            component = None
        return Event(
            values["asset"],
            kind,
            time_s,
            component or WHOLE,
            values["source"] or "manual",
            values["revision"] or 0,
            fields,
            values["import_id"] or "",
            values["overwrite"] or False,
        )

    def _note_unknown(self, kind: str, unknown: dict[str, object]) -> None:
        if _deeper_than(unknown, limits.MAX_NESTING):
            raise Refused(f"the event is nested more than {limits.MAX_NESTING} deep")
        for name in unknown:
            label = f"{kind}.{name[:60]}"
            crowded = label not in self.unknown_fields and len(self.unknown_fields) >= _MOST_UNKNOWN_NAMES
            self.unknown_fields["(others)" if crowded else label] += 1


def _deeper_than(value: object, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_deeper_than(item, depth - 1) for item in inner)


def _refuse_future_dates(values: dict[str, object], now_s: float) -> None:
    for name, value in values.items():
        past = name.endswith(("installed", "_since"))
        if past and isinstance(value, float) and value > now_s + limits.MAX_AHEAD_S:
            raise Refused(f"{name}: {iso(value)} is in the future")


def _check_outage(start_s: float, until_s: float | None, now_s: float) -> None:
    if start_s > now_s + limits.MAX_OUTAGE_AHEAD_S:
        raise Refused(f"time: {iso(start_s)} is over five years ahead")
    if until_s is not None and until_s <= start_s:
        raise Refused(f"until: {iso(until_s)} is not after the outage's start, {iso(start_s)}")
    if until_s is not None and until_s > start_s + limits.MAX_OUTAGE_S:
        raise Refused(
            f"until: {iso(until_s)} is over a year after the start. Take it out of service instead."
        )


def _unknown_hint(kind: str, unknown: dict[str, object]) -> str:
    for name in list(unknown)[:20]:
        if close := difflib.get_close_matches(name[:60].lower(), field_names(kind), n=1, cutoff=0.45):
            return f": {name[:60]!r} is unknown (did you mean {close[0]}?)"
    return f": it may carry {', '.join(field_names(kind)[:12])}"


def _reason(raw: bytes, error: ValidationError) -> str:
    faults = error.errors(include_url=False)
    if faults[0]["type"] == "json_invalid":
        try:
            if "\0" in raw.decode()[:4]:
                return "the message looks like UTF-16 or binary. Send JSON in UTF-8."
        except UnicodeDecodeError as undecodable:
            return f"byte {undecodable.start} is not UTF-8. Send JSON in UTF-8."
        if "recursion limit" in faults[0]["msg"]:
            return f"the event is nested more than {limits.MAX_NESTING} deep"
    return "; ".join(map(_describe, faults[:5]))


def _describe(fault: ErrorDetails) -> str:
    match fault["type"]:
        case "json_invalid":
            return fault["msg"].replace("Invalid JSON", "not JSON")
        case "dict_type" if not fault["loc"]:
            return "an event must be one JSON object"
        case "union_tag_not_found":
            return "kind: is required"
        case "union_tag_invalid":
            return f"kind: {_shown(fault['input'].get('kind'))} is not one of {', '.join(KINDS)}"
    name = ".".join(_shown(step).strip("'") for step in fault["loc"][1:])
    if fault["type"] == "missing":
        return f"{name}: is required"
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if fault["type"] == "string_pattern_mismatch":
        message = "must hold no control characters"
    return f"{name}: {message}, got {_shown(fault['input'])}" if name else message


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
