"""Requests that schemathesis makes up, valid and not, get replies that the OpenAPI document describes.

For a long run: GRIDVIGIL_API_EXAMPLES=500 make test-all ARGS="tests/web/openapi --timeout 0"
"""

import os
from collections import Counter
from urllib.parse import quote

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

SAMPLE = {"asset": "Imported", "kind": "dga", "time": "2024-01-01", "h2_ppm": 9}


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
        "import_id": [node.http.post("/api/v1/files", json=SAMPLE).raise_for_status().json()["id"]],
        "name": ["old"],
    }


def with_real_ids(case, ids, random):
    for part, encode in (case.path_parameters, quote), (case.query, str), (case.body, str):
        for name in sorted(ids.keys() & part.keys()) if isinstance(part, dict) else ():
            if random.random() < 0.75:
                part[name] = encode(random.choice(ids[name]))
    return case


def send_generated(api, operation, ids, examples):
    """Returns the statuses of the replies."""
    statuses, cases = Counter(), operation.as_strategy()
    if any(operation.iter_parameters()) or operation.body:
        cases |= operation.as_strategy(GenerationMode.NEGATIVE)

    # Requests change the service, so a failure could not be shrunk reliably.
    @settings(max_examples=examples, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(cases, st.randoms(use_true_random=True))
    def send(case, random):
        statuses[api.check(with_real_ids(case, ids, random)).status_code] += 1

    send()
    return statuses


def starts_a_process(operation):
    return "/studies/" in operation.path or operation.path.endswith("/forecast")


def fuzz(api, operations, examples_of):
    ids = real_ids(api)
    # Those that delete go last, so that the others still find what the ids name.
    ordered = sorted(operations, key=lambda each: (each.method != "get", "delete" in each.label.lower()))
    statuses = {each.label: send_generated(api, each, ids, examples_of(each)) for each in ordered}
    print(*statuses.items(), sep="\n")
    total = sum(statuses.values(), Counter())
    assert total[200] > total.total() / 4 and total[404] and total[422], total


def test_a_few_requests_to_each_quick_operation(api):
    fuzz(api, [each for each in api.operations if not starts_a_process(each)], lambda _: 5)


@pytest.mark.services
def test_more_requests_to_every_operation(api):
    examples = int(os.environ.get("GRIDVIGIL_API_EXAMPLES", "20"))
    fuzz(api, api.operations, lambda each: examples // 10 if starts_a_process(each) else examples)
