"""The inputs of a component that are missing, stale or assumed, with the values that each might have."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_args, get_origin

from gridvigil.models.ages import age_years
from gridvigil.models.evidence import Reading
from gridvigil.models.ranges.parameters import InputValue, PlausibleInput
from gridvigil.models.ranges.plausible import (
    GoodUsualBad,
    drifted_grade,
    drifted_measurement,
    staleness,
    untested,
)
from gridvigil.streams.assets.nara.assessment import GapReason
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.ranges.records import AGE_YEARS, ASSUMED_SOURCE, Results
from gridvigil.streams.events.fields.quantities import FieldGroup

# Places in `Gap.results`.
GOOD, USUAL, BAD = range(3)
TAP_CHANGER_FITTED = "tap_changer"


@dataclass(frozen=True, slots=True)
class Gap:
    """One test or group of fields. For a stale test, the usual result is a repeat of the last."""

    name: str
    table: PlausibleInput
    why: GapReason
    results: tuple[Results, Results, Results]


def gaps_of(
    components: Collection[str], known: Results, inputs: NaraInputs, inspection: type[FieldGroup]
) -> Iterator[Gap]:
    as_of_s, age = inputs.as_of_s, known[AGE_YEARS].value if AGE_YEARS in known else None
    for name, table in inputs.context.profile.ranges.inputs.items():
        if not _applies(table, components, inputs):
            continue
        results: tuple[Results, Results, Results] = {}, {}, {}
        reasons: set[GapReason] = set()
        for field in table.values:
            values = untested(field, age, table)
            if (last := known.get(field)) is None:
                reasons.add("assumed" if field == TAP_CHANGER_FITTED else "missing")
            elif last.source == ASSUMED_SOURCE:
                reasons.add("assumed")
                values = _drifted(last.value, 1.0, values, (), table)
            elif table.stale_years and (stale := staleness(age_years(last.time_s, as_of_s), table)):
                reasons.add("stale")
                values = _drifted(last.value, stale, values, _grades(inspection, field), table)
            else:
                continue
            for at_end, value in zip(results, values, strict=True):
                at_end[field] = Reading(value, as_of_s, "supposed")
        if reasons:
            why: GapReason = (
                "stale" if "stale" in reasons else "missing" if "missing" in reasons else "assumed"
            )
            yield Gap(name, table, why, results)


def _applies(table: PlausibleInput, components: Collection[str], inputs: NaraInputs) -> bool:
    if not any(name in components for name in table.components):
        return False
    return all(str(inputs.stated(field, "")) in values for field, values in table.when.items())


def _drifted(
    last: Any, stale: float, plausible: GoodUsualBad, grades: Sequence[InputValue], table: PlausibleInput
) -> GoodUsualBad:
    good, _, bad = plausible
    if grades:
        best, worst = drifted_grade(last, stale, good, bad, grades, table)
    else:
        best, worst = drifted_measurement(float(last), stale, float(good), float(bad), table)
    return best, last, worst


@cache
def _grades(inspection: type[FieldGroup], field: str) -> tuple[InputValue, ...]:
    """Best first. A measurement has none."""
    if field not in inspection.model_fields:
        return ()
    for option in get_args(inspection.model_fields[field].annotation):
        if get_origin(option) is Literal:
            return get_args(option)
    schema = inspection.model_json_schema()["properties"][field]["anyOf"][0]
    if schema["type"] == "boolean":
        return False, True
    least, most = schema.get("minimum", schema.get("ge")), schema.get("maximum", schema.get("le"))
    return tuple(range(least, most + 1)) if schema["type"] == "integer" and least == 1 else ()
