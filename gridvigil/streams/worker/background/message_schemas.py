"""The JSON Schemas of the topics' messages and of the webhook's body, made from the types that are sent."""

from collections.abc import Iterable

from msgspec.json import schema_components
from pydantic.json_schema import JsonSchemaValue

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.assets.assessment import Assessment
from gridvigil.streams.assets.registry import ASSESSMENT_TYPES
from gridvigil.streams.assets.schemas import result_schemas
from gridvigil.streams.delivery.webhook import WebhookBody, WebhookSummary
from gridvigil.streams.events.event import Rejection
from gridvigil.streams.parsing.schema import SchemaDocument, SchemaName, event_schema
from gridvigil.streams.worker.background.shortening import (
    ALERT_ESSENTIALS,
    ASSESSMENT_ESSENTIALS,
    REJECTION_ESSENTIALS,
)

_TOO_LARGE = "that was too large for its topic. The API has the whole of it."


def message_schema(name: SchemaName) -> SchemaDocument:
    match name:
        case "events":
            return event_schema()
        case "assessments":
            return _assessments()
        case "alerts":
            return _alerts()
        case "rejected":
            return _rejections()
        case "webhook":
            _, definitions = schema_components([WebhookBody, WebhookSummary])
            description = "The body that is posted to a webhook. Only one that asks for summaries gets them."
            return _document("webhook", description, definitions, "WebhookBody", "WebhookSummary")


def _assessments() -> SchemaDocument:
    _, definitions = result_schemas([Assessment])
    classes = [definitions[each.__name__] for each in ASSESSMENT_TYPES]
    definitions["ShortenedAssessment"] = _with_parts_omitted(
        f"An assessment {_TOO_LARGE}", _properties_of_any(classes), ASSESSMENT_ESSENTIALS
    )
    definitions["AssetDeletion"] = {
        "description": "A Kafka message with no value: the asset in its key was deleted.",
        "type": "null",
    }
    description = "A message on the assessments topic. Its key is the asset."
    return _document(
        "assessment", description, definitions, "Assessment", "ShortenedAssessment", "AssetDeletion"
    )


def _alerts() -> SchemaDocument:
    _, definitions = schema_components([Alert])
    definitions["ShortenedAlert"] = {
        "description": f"An alert {_TOO_LARGE} Its texts are cut, and it may have only the required fields.",
        "type": "object",
        "properties": definitions["Alert"]["properties"] | {"shortened": {"const": True}},
        "required": [*ALERT_ESSENTIALS, "shortened"],
    }
    description = "A message on the alerts topic. Its key is the asset, except in the shortest form."
    return _document("alert", description, definitions, "Alert", "ShortenedAlert")


def _rejections() -> SchemaDocument:
    _, definitions = schema_components([Rejection])
    definitions["ShortenedRejection"] = _with_parts_omitted(
        "A rejection that was too large for its topic. The event is still on the events topic.",
        definitions["Rejection"]["properties"],
        REJECTION_ESSENTIALS,
    )
    description = "A message on the rejected topic. Its key is the asset, if the event named one."
    return _document("rejection", description, definitions, "Rejection", "ShortenedRejection")


def _document(
    title: str, description: str, definitions: dict[str, JsonSchemaValue], *forms: str
) -> SchemaDocument:
    """`forms` names the definitions that a whole message can match."""
    return SchemaDocument(
        title=f"gridvigil {title}",
        description=description,
        definitions=dict(sorted(definitions.items())),
        any_of=[{"$ref": f"#/$defs/{form}"} for form in forms],
    )


def _with_parts_omitted(
    description: str, properties: dict[str, JsonSchemaValue], essentials: Iterable[str]
) -> JsonSchemaValue:
    omitted = {
        "description": "The fields that were left out. A lone * stands for all that are not required.",
        "type": "array",
        "items": {"type": "string"},
        "minItems": 1,
    }
    return {
        "description": description,
        "type": "object",
        "properties": properties | {"omitted": omitted},
        "required": [*essentials, "omitted"],
    }


def _properties_of_any(objects: Iterable[JsonSchemaValue]) -> dict[str, JsonSchemaValue]:
    """Every field that any of the objects has. Two of them may give one field different types."""
    choices: dict[str, list[JsonSchemaValue]] = {}
    for each in objects:
        for name, schema in each["properties"].items():
            if schema not in choices.setdefault(name, []):
                choices[name].append(schema)
    return {name: each[0] if len(each) == 1 else {"anyOf": each} for name, each in choices.items()}
