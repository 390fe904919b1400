"""The OpenAPI document. FastAPI describes the parameters, pydantic the bodies, and msgspec the replies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import JsonSchemaValue, models_json_schema

from gridvigil import __version__
from gridvigil.streams.assets.schemas import result_schemas
from gridvigil.streams.parsing.schema import PortableSchemaGenerator, event_schema, portable_pattern
from gridvigil.web.access.roles import needs_token, rights_for_request, roles_with
from gridvigil.web.operations import Operation, RawBody
from gridvigil.web.replies import JSON
from gridvigil.web.results import ErrorDetail

_REF = "#/components/schemas/"
_TOKEN_SCHEME = {
    "type": "http",
    "scheme": "bearer",
    "description": "A named token, the read token or the write token. A service on loopback may need none.",
}
_WARNINGS = {
    "type": "array",
    "items": {"type": "string"},
    "description": "Only in a reply to a request that had unknown query parameters.",
}
_EVENT = {"$ref": f"{_REF}Event"}
_RAW_BODIES = {
    RawBody.EVENTS: {
        JSON: {"schema": {"anyOf": [_EVENT, {"type": "array", "items": _EVENT}]}},
        "application/x-ndjson": {"schema": {"type": "string", "description": "One event on each line."}},
    },
    RawBody.FILE: {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}
# FastAPI's own reply to a bad parameter, whose `detail` is a list.
_PARAMETER_ERRORS = {"$ref": f"{_REF}HTTPValidationError"}


class _PossibleReply(NamedTuple):
    status: int
    meaning: str
    media_type: str
    schema: JsonSchemaValue


def openapi_document(app: FastAPI, operations: Sequence[Operation]) -> JsonSchemaValue:
    document = get_openapi(title=app.title, version=__version__, routes=app.routes)

    types = list(dict.fromkeys([ErrorDetail, *(t for each in operations for t in each.result_types())]))
    references, results = result_schemas(types, _REF + "{name}")
    schemas = dict(zip(types, references, strict=True))
    for reference in references:
        _allow_warnings(reference, results)

    models = [model for each in operations if not isinstance(each.body, RawBody) for model in each.body]
    body_references, bodies = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_REF + "{model}",
        schema_generator=PortableSchemaGenerator,
    )
    schemas |= {model: reference for (model, _), reference in body_references.items()}

    for operation in operations:
        described = document["paths"][operation.path.replace(":path}", "}")][operation.method.lower()]
        _complete(described, operation, schemas)

    event = event_schema(_REF + "{model}")
    any_event = {"Event": {"title": event.title, "description": event.description, "oneOf": event.one_of}}
    document["components"] = {
        "schemas": _merged(
            document["components"]["schemas"], results, bodies["$defs"], event.definitions, any_event
        ),
        "securitySchemes": {"token": _TOKEN_SCHEME},
    }
    return document


def _allow_warnings(schema: JsonSchemaValue, components: dict[str, JsonSchemaValue]) -> None:
    if "$ref" in schema:
        _allow_warnings(components[schema["$ref"].removeprefix(_REF)], components)
    for choice in schema.get("anyOf", ()):
        _allow_warnings(choice, components)
    if "properties" in schema:
        schema["properties"].setdefault("warnings", _WARNINGS)


def _complete(
    described: JsonSchemaValue, operation: Operation, schemas: dict[object, JsonSchemaValue]
) -> None:
    """Adds the body, the replies and the security to what FastAPI has said of an operation."""
    parameters = described.get("parameters", ())
    for parameter in parameters:
        for schema in parameter["schema"].get("anyOf", [parameter["schema"]]):
            if "pattern" in schema:
                schema["pattern"] = portable_pattern(schema["pattern"])
    if isinstance(operation.body, RawBody):
        described["requestBody"] = {"required": True, "content": _RAW_BODIES[operation.body]}
    elif operation.body:
        schema = _any_of([schemas[model] for model in operation.body])
        described["requestBody"] = {"required": True, "content": {JSON: {"schema": schema}}}

    replies = [*_result_replies(operation, schemas)]
    replies += [_PossibleReply(*error, JSON, schemas[ErrorDetail]) for error in _errors(operation)]
    if parameters:
        replies.append(_PossibleReply(422, "A parameter is not valid.", JSON, _PARAMETER_ERRORS))
    described["responses"] = {
        str(status): _response([reply for reply in replies if reply.status == status])
        for status in sorted({reply.status for reply in replies})
    }
    described["security"] = [{"token": []}] if needs_token(operation.path) else []


def _result_replies(operation: Operation, schemas: dict[object, JsonSchemaValue]) -> Iterator[_PossibleReply]:
    success = "Success."
    for status, meaning in {200: success, **(operation.statuses or {})}.items():
        for result_type in operation.result_types():
            yield _PossibleReply(status, meaning, JSON, schemas[result_type])
    for media_type in operation.file_types:
        yield _PossibleReply(200, success, media_type, {"type": "string", "contentMediaType": media_type})


def _errors(operation: Operation) -> Iterator[tuple[int, str]]:
    yield 403, "The Host is not the service's, or the request comes from another site's page."
    if needs_token(operation.path):
        yield 401, "The token is missing or wrong."
        yield 403, f"It needs the role {roles_with(rights_for_request(operation.method, operation.path))}."
        yield 429, "The caller has sent too many requests. Send it again after `Retry-After`."
    if operation.body:
        yield 413, "The body is too large."
    if operation.body and not isinstance(operation.body, RawBody):
        yield 422, "The body is not valid."
    if operation.needs_servers:
        yield 503, "Redis or Kafka is down, or the disk is full. Send the request again after `Retry-After`."
    yield from (operation.errors or {}).items()
    if "{" in operation.path and 404 not in (operation.errors or {}):
        yield 404, "There is no such route."


def _response(replies: Sequence[_PossibleReply]) -> JsonSchemaValue:
    """Describes the replies that share a status."""
    schemas: dict[str, list[JsonSchemaValue]] = defaultdict(list)
    for reply in replies:
        if reply.schema not in schemas[reply.media_type]:
            schemas[reply.media_type].append(reply.schema)
    return {
        "description": " Or: ".join(dict.fromkeys(reply.meaning for reply in replies)),
        "content": {media_type: {"schema": _any_of(each)} for media_type, each in schemas.items()},
    }


def _any_of(schemas: Sequence[JsonSchemaValue]) -> JsonSchemaValue:
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}


def _merged(*groups: dict[str, JsonSchemaValue]) -> dict[str, JsonSchemaValue]:
    """Each library names its schemas after their classes, without knowing of the others' names."""
    merged: dict[str, JsonSchemaValue] = {}
    for group in groups:
        for name, schema in group.items():
            first = merged.setdefault(name, schema)
            # Two libraries may each describe the same enum, in their own way.
            is_same_enum = "enum" in first and set(first["enum"]) == set(schema.get("enum", ()))
            if first != schema and not is_same_enum:
                raise ValueError(f"two different schemas are called {name}: rename one of their classes")
    return dict(sorted(merged.items()))
