"""Requests that schemathesis makes up, valid and not, get replies that the OpenAPI document describes.

For a long run: GRIDVIGIL_API_EXAMPLES=500 make test-all ARGS="tests/web/openapi --timeout 0"
"""

import base64
import os
import re
from collections import Counter
from urllib.parse import quote

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

TABLE = b"asset,date,H2,CH4\nImported,2024-01-01,5,1\n"


def real_ids(api):
    """By parameter. Made-up ids alone would give little but 404."""
    node = api.node
    api.leave_refused_notification("old")
    node.http.post(
        "/api/v1/mappings", json={"name": "old", "values": {"Tx": "transformer"}}
    ).raise_for_status()
    assets = node.get("assets", view="summary")["items"]
    ids = {
        name: sorted({each[name] for each in assets} - {None})
        for name in ("asset", "site", "circuit", "type")
    }
    return ids | {
        "alert_id": [alert["id"] for alert in node.get("alerts")["items"]],
        "import_id": [node.http.post("/api/v1/files", content=TABLE).raise_for_status().json()["id"]],
        "name": ["old"],
        "content": [base64.b64encode(TABLE).decode()],
    }


def made_real(value, ids, random, encode=str):
    """Replaces most made-up ids with real ones, and made-up dates, which are seldom valid, with real ones."""
    if isinstance(value, list):
        return [made_real(each, ids, random) for each in value]
    if isinstance(value, dict):
        return {
            name: encode(random.choice(ids[name]))
            if name in ids and random.random() < 0.75
            else made_real(each, ids, random)
            for name, each in value.items()
        }
    if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value):
        return random.choice(["1880-01-01", "1995-06-01", "2024-01-01", "2025-02-03T04:05:06Z"])
    return value


def with_real_values(case, ids, random):
    case.path_parameters = made_real(case.path_parameters, ids, random, quote)
    case.query, case.body = made_real(case.query, ids, random), made_real(case.body, ids, random)
    if case.path.endswith("/files") and random.random() < 0.75:
        case.body = TABLE
    return case


def send_generated(api, operation, ids, examples):
    """Returns the statuses of the replies."""
    statuses, cases = Counter(), operation.as_strategy()
    if operation.path.endswith("/schema/{name}"):
        ids = {}
    if any(operation.iter_parameters()) or operation.body:
        cases |= operation.as_strategy(GenerationMode.NEGATIVE)
    else:
        examples = 1

    # Requests change the service, so a failure could not be shrunk reliably.
    @seed(operation.label)
    @settings(max_examples=examples, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(cases, st.randoms(use_true_random=True))
    def send(case, random):
        statuses[api.check(with_real_values(case, ids, random)).status_code] += 1

    send()
    return statuses


def starts_a_process(operation):
    return "/studies/" in operation.path or operation.path.endswith("/forecast")


def place_in_order(operation):
    """Made-up events go first, so that later replies hold odd figures. What removes ids goes last."""
    if operation.path.endswith("/events"):
        return 0
    return 2 if operation.method == "delete" or "/register/" in operation.path else 1


def fuzz(api, operations, examples_of):
    ids = real_ids(api)
    ordered = sorted(operations, key=place_in_order)
    statuses = {each.label: send_generated(api, each, ids, examples_of(each)) for each in ordered}
    print(*statuses.items(), sep="\n")
    total = sum(statuses.values(), Counter())
    assert total[200] > total.total() / 4 and total[404] and total[422], total


@pytest.mark.slow
def test_a_few_requests_to_each_quick_operation(api):
    fuzz(api, [each for each in api.operations if not starts_a_process(each)], lambda _: 4)


@pytest.mark.services
def test_more_requests_to_every_operation(api):
    examples = int(os.environ.get("GRIDVIGIL_API_EXAMPLES", "12"))
    fuzz(api, api.operations, lambda each: examples // 10 if starts_a_process(each) else examples)
