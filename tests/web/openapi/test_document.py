"""The OpenAPI document describes every operation."""

import re

import jsonschema_rs
import pytest
import schemathesis

from gridvigil.web.openapi import _merged
from tests.support.running import Node


@pytest.fixture(scope="module")
def document():
    with Node() as node:
        return node.get("openapi.json")


def operations(document):
    return {
        f"{method.upper()} {path}": operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def says_something(schema, components):
    """False for a schema that any value, any object or any list would pass."""
    if "$ref" in schema:
        return says_something(components[schema["$ref"].rpartition("/")[2]], components)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return "properties" in schema or all(says_something(choice, components) for choice in choices)
    if schema.get("type") == "object":
        return bool(schema.get("properties") or isinstance(schema.get("additionalProperties"), dict))
    if schema.get("type") == "array":
        return says_something(schema.get("items", {}), components)
    return "type" in schema


def test_it_is_valid_openapi_3_1_and_every_reference_leads_somewhere(document):
    assert document["openapi"].startswith("3.1.")
    schemathesis.openapi.from_dict(document).validate()
    components = document["components"]["schemas"]
    jsonschema_rs.meta.validate({"$defs": components})
    references = set(re.findall(r"'\$ref': '([^']+)'", str(document)))
    assert references == {f"#/components/schemas/{name}" for name in components}


def test_every_body_and_every_reply_has_a_schema(document):
    components = document["components"]["schemas"]
    for label, operation in operations(document).items():
        assert operation["description"] and {"200", "403"} <= operation["responses"].keys(), label
        takes_body = label.startswith("POST") and not label.endswith("/retry")
        assert ("requestBody" in operation) == takes_body, label
        for part in [*operation["responses"].values(), *([operation["requestBody"]] if takes_body else [])]:
            assert part["content"], label
            assert all(says_something(each["schema"], components) for each in part["content"].values()), label


@pytest.mark.parametrize("schema", [{}, {"type": "object"}, {"type": "array"}, {"$ref": "#/Empty"}])
def test_an_empty_schema_would_be_noticed(schema):
    assert not says_something(schema, {"Empty": {"anyOf": [{"type": "null"}, {}]}})


def test_all_but_the_probes_ask_for_the_bearer_token(document):
    assert document["components"]["securitySchemes"]["token"]["scheme"] == "bearer"
    security = {label: operation["security"] for label, operation in operations(document).items()}
    open_to_all = {label: each for label, each in security.items() if each != [{"token": []}]}
    assert open_to_all == {"GET /healthz": [], "GET /readyz": []}


def test_two_classes_of_one_name_are_an_error_and_not_a_wrong_schema():
    with pytest.raises(ValueError, match="called Work"):
        _merged({"Work": {"type": "object"}}, {"Work": {"type": "string"}})
