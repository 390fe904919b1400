"""Seeded assets of any type, whose events are drawn from the schemas of that type's own fields."""

import math
from datetime import date, timedelta
from functools import cache

from gridvigil.streams.assets.registry import DESCRIPTORS, NARA_TYPES
from gridvigil.streams.events.kinds import COMMON_FIELDS, SERIES_KINDS

AS_OF = date(2024, 6, 1)
_KINDS = ("dga", "oil", "sf6", "pd", "inspection", "defect", "restriction", "interruption")
_COMPONENTS = {
    "transformer": ["main_tank", "main_tank", "tap_changer", "tap_changer_selector"],
    "gis_bay": ["G0", "G1"],
    "tower": ["foundation", "steelwork"],
}
_ACTIONS = ["repair", "painting", "oil_treatment"]
# Their values must agree with something else.
_LEFT_OUT = {"type", "retired", "limits", "aliases", "ended_feeds", "options", "treatments", "parallel_units"}
_LEFT_OUT |= {"vcr_reference", "site", "circuit"}
# No score reads these.
_LEFT_OUT |= {"tdcg_ppm", "composite_gas_ppm"}


def random_asset(draw, kind, name="A"):
    """Most numbers are of ordinary size, so that they reach the middle bands. A few are at their limits."""
    share = draw.choice([0.15, 0.5, 0.9])
    registered = _fields(draw, kind, "asset", share) | {"type": kind}
    if draw.random() < 0.9:
        registered |= {"installed": _day(draw, 90), "length_km": draw.uniform(0.2, 30)}
    if "enclosures" in registered:
        registered["enclosures"] = {each: draw.choice(["breaker", "passive"]) for each in ("G0", "G1")}
    events = [{"kind": "asset", "time": "1900-01-01", **registered}]
    for of in draw.choices(_KINDS, k=draw.choice([1, 6, 14])):
        place = {"component": draw.choice(_COMPONENTS[kind])} if kind in _COMPONENTS else {}
        fields, day = _fields(draw, kind, of, draw.choice([0.3, 1])), _day(draw, 4)
        if of in SERIES_KINDS and draw.random() < 0.4:
            events += [
                {
                    "kind": of,
                    "time": f"{day}T0{hour}:00:00Z",
                    "source": "online",
                    **place,
                    **_noisy(draw, fields),
                }
                for hour in range(4)
            ]
        else:
            events.append({"kind": of, "time": day, **place, **fields})
    if draw.random() < 0.3:
        place = {"component": "foundation"} if kind == "tower" else {}
        events.append(
            {"kind": "intervention", "time": _day(draw, 4), "action": draw.choice(_ACTIONS), **place}
        )
    return [{"asset": name, **each} for each in events]


def _noisy(draw, fields):
    return {
        name: value * draw.choice([1, 0.97, 0.9, 0.3]) if isinstance(value, float) else value
        for name, value in fields.items()
    }


def _day(draw, most_years):
    return (AS_OF - timedelta(days=draw.randint(1, 365 * most_years))).isoformat()


@cache
def _schemas(kind, of):
    groups = [*COMMON_FIELDS.get(of, ()), *DESCRIPTORS[kind].fields.get(of, ())]
    groups += [NARA_TYPES[kind].inspection] if of == "inspection" and kind in NARA_TYPES else []
    return [group.model_json_schema() for group in groups]


def _fields(draw, kind, of, share):
    return {
        name: _value(draw, name, field, schema.get("$defs", {}))
        for schema in _schemas(kind, of)
        for name, field in schema["properties"].items()
        if name not in _LEFT_OUT and draw.random() < share
    }


def _value(draw, name, schema, definitions):
    schema = schema.get("anyOf", [schema])[0]
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if "enum" in schema or schema["type"] == "boolean":
        return draw.choice(schema.get("enum", [True, False]))
    if schema["type"] == "string":
        return _day(draw, 30)
    if schema["type"] == "array":
        return [_value(draw, name, schema["items"], definitions) for _ in range(draw.randint(1, 3))]
    if schema["type"] == "object":
        keys = dict.fromkeys(
            schema.get("propertyNames", {}).get("enum", ()), schema.get("additionalProperties")
        )
        needed = {*schema.get("required", ()), "length_km", "peak_mw", "failures_per_year"}
        return {
            key: _value(draw, key, field, definitions)
            for key, field in schema.get("properties", keys).items()
            if key in needed or draw.random() < 0.6
        }
    return _number(draw, name, schema)


def _number(draw, name, schema):
    low = schema.get("minimum", schema.get("ge", schema.get("exclusiveMinimum", 0) + 1e-3))
    high = schema.get("maximum", schema.get("le", 1e6))
    if schema["type"] == "integer":
        return draw.randint(int(low), int(min(high, low + draw.choice([4, 6, 5000]))))
    if draw.random() < 0.04:
        return float(draw.choice([low, high]))
    if high - low <= 400:
        return draw.uniform(low, high)
    most = 1e7 if name.endswith(("_cost", "_costs")) else 3000 if name.endswith(("_ppb", "_ppmv")) else 300
    return min(max(math.exp(draw.uniform(math.log(most / 1000), math.log(most))), low), high)
