"""The action list of a fleet in Redis, which is picked by rank, against the one worked out from files."""

from itertools import product

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gridvigil.streams.codec import as_json_values
from gridvigil.studies.actions import action_list
from tests.support.action_lists import FLEET, FORMULA
from tests.support.assessing import fleet_from
from tests.support.browsing import QUIET, event
from tests.support.running import Node
from tests.support.services import wait_until


@pytest.fixture(scope="module")
def node():
    with Node() as running:
        running.wait_ready().post(FLEET)
        wait_until(lambda: running.get("actions")["counts"] == {"now": 1, "soon": 0, "watch": 2})
        wait_until(lambda: running.get("actions")["out_of_service"]["total"] == 2)
        yield running


def lists_in(work):
    pages = work, work["out_of_service"], work["overdue_samples"]
    return [([item["asset"] for item in page["items"]], page["total"]) for page in pages]


def test_every_filter_and_page_gives_what_files_do(node):
    fleet = fleet_from(FLEET)
    for site, urgency in product((None, "Keith", "Beauly"), (None, "now", "soon", "watch")):
        filters = {name: value for name, value in (("site", site), ("urgency", urgency)) if value}
        whole = lists_in(as_json_values(action_list(fleet, **filters)))
        for offset, limit in (0, 100), (0, 0), (0, 2), (1, 1), (2, 5), (9, 1):
            page = [(names[offset:][:limit], total) for names, total in whole]
            assert lists_in(node.get("actions", **filters, offset=offset, limit=limit)) == page


@pytest.mark.parametrize("query", ["site=Kieth", "urgency=routine", "limit=-1"])
def test_a_bad_filter_is_refused(node, query):
    assert node.http.get(f"/api/v1/actions?{query}").status_code == 422


def test_the_metrics_count_assets_by_urgency_with_those_out_of_service_apart(node):
    families = {
        each.name: each.samples for each in text_string_to_metric_families(node.http.get("/metrics").text)
    }
    counts = {
        (s.labels["urgency"], s.labels["in_service"]): s.value for s in families["gridvigil_urgency_assets"]
    }
    assert counts == {
        ("now", "true"): 1,
        ("soon", "true"): 0,
        ("watch", "true"): 2,
        ("now", "false"): 1,
        ("soon", "false"): 0,
        ("watch", "false"): 1,
    }
    assert families["gridvigil_sample_overdue_assets"][0].value == 2
    urgency, in_service = (
        {sample.labels["asset"]: sample.value for sample in families[f"gridvigil_asset_{name}"]}
        for name in ("urgency", "in_service")
    )
    assert [urgency[name] for name in ("Arcing", "In the yard", "Late", "Coming up")] == [3, 3, 1, 0]
    assert [in_service[name] for name in ("Arcing", "In the yard")] == [1, 0]


def test_a_sample_or_a_change_of_service_moves_an_asset_between_the_lists():
    with Node() as node:
        node.wait_ready().post(FLEET)
        wait_until(lambda: node.get("actions")["overdue_samples"]["total"] == 2)
        node.post(
            [
                event("Late", "dga", **QUIET),
                event(FORMULA, "service", in_service=False),
                event("Late in the yard", "service", in_service=True),
            ]
        )
        expected = [
            (["Arcing", "Late in the yard"], 2),
            (["In the yard", FORMULA], 2),
            (["Late in the yard"], 1),
        ]
        wait_until(lambda: lists_in(node.get("actions")) == expected)
