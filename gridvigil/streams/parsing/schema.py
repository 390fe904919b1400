"""The events' JSON Schema, made from the definitions that validate them."""

from typing import Any, Literal

from msgspec import UNSET, Struct, UnsetType, field
from pydantic.json_schema import DEFAULT_REF_TEMPLATE, GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from gridvigil.streams.events.fields.commands import NEEDED_UNLESS_WITHDRAWN
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.parsing.parse import event_adapter

# The schemas that are published: one for each topic, and one for the body that is posted to a webhook.
SchemaName = Literal["events", "assessments", "alerts", "rejected", "webhook"]
_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}


class SchemaDocument(Struct, frozen=True, kw_only=True):
    """A JSON Schema that is complete in itself. It has either `oneOf` or `anyOf`."""

    dialect: str = field(name="$schema", default=GenerateJsonSchema.schema_dialect)
    title: str
    description: str
    definitions: dict[str, JsonSchemaValue] = field(name="$defs")
    one_of: list[JsonSchemaValue] | UnsetType = field(name="oneOf", default=UNSET)
    any_of: list[JsonSchemaValue] | UnsetType = field(name="anyOf", default=UNSET)


def portable_pattern(pattern: str) -> str:
    """Spells out the class of control characters, because many validators lack Unicode classes."""
    return pattern.replace(r"\p{Cc}", r"\u0000-\u001f\u007f-\u009f")


class PortableSchemaGenerator(GenerateJsonSchema):
    """Describes pydantic models with only the keywords and patterns that every validator knows."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        described = super().str_schema(schema)
        if "pattern" in described:
            described["pattern"] = portable_pattern(described["pattern"])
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


class _EventSchemaGenerator(PortableSchemaGenerator):
    """Leaves out the defaults, because a field that an event lacks is unknown."""

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])


def event_schema(ref_template: str = DEFAULT_REF_TEMPLATE) -> SchemaDocument:
    schema = event_adapter().json_schema(ref_template=ref_template, schema_generator=_EventSchemaGenerator)
    for kind, names in NEEDED_UNLESS_WITHDRAWN.items():
        schema["$defs"][f"{kind}_event"]["anyOf"] = [{"required": list(names)}, {"required": ["withdrawn"]}]
    # Pydantic's `discriminator` is left out. It is OpenAPI's keyword, which strict validators refuse.
    return SchemaDocument(
        title="gridvigil event",
        description="The service also refuses a future time, and a measurement with no known field.",
        definitions=schema["$defs"],
        one_of=schema["oneOf"],
    )
