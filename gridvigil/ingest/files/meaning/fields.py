"""What each event field holds, derived from the events' own definitions."""

import json
import re
import types
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from gridvigil.streams.assets.bushings.fields import Nameplate
from gridvigil.streams.events.fields.quantities import Time
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.parsing.event_models import event_model, field_names

Holds = Literal["number", "flag", "time", "choice", "text", "list", "object"]
# An event may state these as 0, but no real oil gives that: it always holds some water, air and CO2.
_NEVER_ZERO = frozenset({"breakdown_kv", "tan_delta", "moisture_ppm", "moisture_pct", "n2_ppm", "co2_ppm"})
# Nor does any bushing lack capacitance or loss.
_NEVER_ZERO |= {"capacitance_pf", "c2_capacitance_pf", "c2_tan_delta"}
# Stands in place of a kind for the fields of a bushing's nameplate, which a registration holds.
NAMEPLATE = "nameplate"


class FieldContent(NamedTuple):
    holds: Holds
    choices: tuple[str, ...] = ()


@cache
def kinds_by_field() -> dict[str, tuple[str, ...]]:
    """A registration comes last: beside a time, `demand_mw` is a reading."""
    found: dict[str, tuple[str, ...]] = {}
    for kind in sorted(KINDS, key=lambda kind: kind == "asset"):
        for name in field_names(kind):
            found[name] = (*found.get(name, ()), kind)
    return found


def _model(kind: str) -> type[BaseModel]:
    return Nameplate if kind == NAMEPLATE else event_model(kind)


@cache
def content_of(kind: str, field: str) -> FieldContent:
    return _content(_model(kind).model_fields[field].annotation)


def first_content(field: str) -> FieldContent:
    """What a field holds in the likeliest of its kinds."""
    return content_of(kinds_by_field()[field][0], field)


def _content(annotation: Any) -> FieldContent:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation == Time:
        return FieldContent("time")
    if origin in (Annotated, Union, types.UnionType):
        return _content(arguments[0])
    if origin is Literal:
        return FieldContent("choice", arguments) if isinstance(arguments[0], str) else FieldContent("number")
    simple: dict[Any, Holds] = {bool: "flag", int: "number", float: "number", str: "text", list: "list"}
    return FieldContent(simple.get(origin or annotation, "object"))


def is_trace(field: str) -> bool:
    """Whether "not detected" is zero. Oil always holds some air, so there ND means "not determined"."""
    return field.endswith(("_ppm", "_ppmv", "_ppb", "_mg_koh_g")) and field not in ("o2_ppm", "n2_ppm")


@cache
def fault_finder(kind: str, field: str) -> Callable[[Any], str | None]:
    """A function that says why an event would be refused for a value of this field, or gives None."""
    annotation = _model(kind).model_fields[field].rebuild_annotation()
    validator = TypeAdapter[Any](annotation, config=ConfigDict(strict=True, allow_inf_nan=False)).validator
    nested = content_of(kind, field).holds in ("list", "object")
    validate = validator.validate_python

    def fault_in(value: Any) -> str | None:
        try:
            _ = validator.validate_json(json.dumps(value)) if nested else validate(value)
        except ValidationError as error:
            fault = error.errors()[0]
            if fault["type"] == "string_pattern_mismatch" and not nested:
                return f"{field} must hold no control characters"
            message = re.sub(
                r"^(Value error, )?(\w+ should\b)?", lambda m: "must" if m[2] else "", fault["msg"]
            )
            return f"{'.'.join(map(str, (field, *fault['loc'])))[:100]} {message}"
        except (TypeError, RecursionError):
            return f"{field} must be plain JSON"
        return None

    return fault_in


@cache
def zero_is_untested(kind: str, field: str) -> bool:
    """Whether 0 cannot be a value of this field, so that it stands for an empty cell."""
    holds = content_of(kind, field).holds
    return (
        field in _NEVER_ZERO
        or holds == "time"
        or (holds == "number" and bool(fault_finder(kind, field)(0.0)))
    )
