"""The events' JSON Schema, made from the definitions that validate them."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from gridvigil.streams.events.fields.commands import NEEDED_UNLESS_WITHDRAWN
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.parsing.parse import event_adapter

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class _Portable(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        described = super().str_schema(schema)
        if "pattern" in described:  # Many validators lack Unicode classes.
            described["pattern"] = described["pattern"].replace(r"\p{Cc}", r"\u0000-\u001f\u007f-\u009f")
        return described

    def function_after_schema(self, schema: core_schema.AfterValidatorFunctionSchema) -> JsonSchemaValue:
        described = super().function_after_schema(schema)
        if schema["function"]["function"] is seconds:
            described |= {"pattern": r"^\d{4}-\d\d-\d\d", "description": "ISO 8601. With no zone, UTC."}
        return described

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        # Pydantic leaves its own names on bounds that follow a validator.
        return {_BOUNDS.get(name, name): value for name, value in super().generate_inner(schema).items()}

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        inner = self.generate_inner(schema["schema"])
        if isinstance(inner.get("type"), str) and not {"enum", "const"} & inner.keys():
            return inner | {"type": [inner["type"], "null"]}
        return super().nullable_schema(schema)

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])


def event_schema() -> dict[str, Any]:
    schema = event_adapter().json_schema(schema_generator=_Portable)
    del schema["discriminator"]  # OpenAPI's keyword, which strict validators refuse.
    for kind, names in NEEDED_UNLESS_WITHDRAWN.items():
        schema["$defs"][f"{kind}_event"]["anyOf"] = [{"required": list(names)}, {"required": ["withdrawn"]}]
    return {
        "$schema": _Portable.schema_dialect,
        "title": "gridvigil event",
        "description": "The service also refuses a future time, and a measurement with no known field.",
        **schema,
    }
