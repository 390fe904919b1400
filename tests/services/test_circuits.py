"""A circuit's samples reach its other spans through real Kafka and HTTP, as they do from files."""

import pytest
from pytest import approx

from tests.support.assessing import assess
from tests.support.circuits import STORY, STORY_EOLS
from tests.support.cluster import Cluster
from tests.support.fleets import at
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = [pytest.mark.services, pytest.mark.usefixtures("at_noon")]


def agrees_with_files(node):
    def figures(assets):
        return {each["asset"]: (each.get("eol"), each.get("risk"), each["urgency"]) for each in assets}

    expected = figures(assess(STORY)["assets"].values())
    wait_until(lambda: figures(node.get("assets")["items"]) == expected, what="the spans to agree")
    node.wait_settled()
    assert figures(node.get("assets")["items"]) == expected
    assert {name: node.get(f"assets/{name}", as_of=at(400))["eol"] for name in STORY_EOLS} == approx(
        STORY_EOLS
    )


def test_over_http_newest_first():
    with Node() as node:
        node.wait_ready()
        for each in reversed(STORY):
            node.post([each])
        agrees_with_files(node)


def test_through_kafka_with_two_workers_and_after_a_rebuild(kafka, redis_server, prefix):
    with Cluster(kafka, redis_server, prefix) as cluster:
        worker = cluster.worker().wait_ready()
        cluster.worker().wait_ready()
        cluster.send(STORY)
        agrees_with_files(worker)
        assert cluster.command("rebuild", "--replace").returncode == 0
        worker.wait_ready()
        agrees_with_files(worker)
