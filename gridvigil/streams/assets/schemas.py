"""JSON Schemas of results that are, or contain, assessments."""

from collections.abc import Iterable

from msgspec.json import schema_components
from pydantic.json_schema import JsonSchemaValue

from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.assets.registry import ASSESSMENT_TYPES


def result_schemas(
    types: Iterable[object], ref_template: str = "#/$defs/{name}"
) -> tuple[tuple[JsonSchemaValue, ...], dict[str, JsonSchemaValue]]:
    """Like msgspec's `schema_components`, but the component `Assessment` is any of the classes' assessments.

    msgspec cannot do this itself, because it refuses a union of Structs that have no tag field.
    """
    schemas, components = schema_components(
        (*ASSESSMENT_TYPES, Assessment, *types), ref_template=ref_template
    )
    count = len(ASSESSMENT_TYPES)
    common = components["Assessment"]
    components["Assessment"] = {
        "title": common["title"],
        "description": common["description"],
        "anyOf": list(schemas[:count]),
    }
    return schemas[count + 1 :], components
