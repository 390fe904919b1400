"""The dashboards and the stack, against real servers."""

import re

import httpx
import pytest

from tests.support.assessing import COMMAND
from tests.support.dashboards import DASHBOARDS, ROOT, queries, wait_for_every_panel
from tests.support.grafana import in_query
from tests.support.manual import page_named
from tests.support.running import Node
from tests.support.services import Prometheus, wait_until
from tests.support.stack import Stack

pytestmark = pytest.mark.services
RULES = (ROOT / "deploy/prometheus/rules.yml").read_text()


class Demo(Node):
    def command(self):
        return [*COMMAND, "demo", "--port", str(self.port)]


class Querier:
    def __init__(self, address):
        self._url = f"http://{address}/api/v1"

    def get(self, path, **params):
        return get(f"{self._url}/{path}", **params)["data"]

    def query(self, expression):
        return self.get("query", query=expression)["result"]

    def value(self, expression):
        return next((float(row["value"][1]) for row in self.query(expression)), None)


def get(url, token=None, **params):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return (
        httpx.get(url, params=params, headers=headers, trust_env=False, verify=False, timeout=60)
        .raise_for_status()
        .json()
    )


def scraping(*jobs):
    return {
        "global": {"scrape_interval": "4s"},
        "scrape_configs": [{"job_name": "gridvigil", "static_configs": [{"targets": list(jobs)}]}],
    }


def test_every_panel_and_variable_has_data_from_the_demo():
    with Demo() as demo, Prometheus(scraping(demo.address)) as prometheus:
        wait_for_every_panel(prometheus)
        for dashboard in DASHBOARDS.values():
            for variable in dashboard["templating"]["list"][1:]:
                series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
                assert label in prometheus.query(in_query(series, {"job": "gridvigil"}))[0]["metric"]
        demo.http.post("/api/v1/bridges", json={"name": "North", "protocol": "modbus"}).raise_for_status()
        exported = set(re.findall(r"^# TYPE (gridvigil_\w+)", demo.http.get("/metrics").text, re.M))
        rows = demo.get("assets", view="summary")["items"]
    gauges = {f"gridvigil_asset_{name}" for row in rows for name in row["gauges"]}
    assert exported - gauges <= set(re.findall(r"`(gridvigil_\w+)`", page_named("metrics.md").read_text()))
    assert set(re.findall(r"gridvigil_\w+", RULES)) - exported == {
        "gridvigil_batch_duration_seconds_count",
        # The demo has no receiver. The stack's test sees these.
        "gridvigil_receiver_up",
        "gridvigil_notifications_refused",
    }


def test_fleet_panels_count_nothing_twice_while_two_workers_export_the_same_series():
    """As they do for a moment when partition 0 changes hands."""
    with Node() as node:
        node.http.post("/api/v1/events", content=(ROOT / "examples/nara-fleet.jsonl").read_bytes())
        node.http.post("/api/v1/events", content=(ROOT / "examples/gis.jsonl").read_bytes())
        config = scraping(node.address, f"localhost:{node.port}")
        config["scrape_configs"].append(
            {"job_name": "alone", "static_configs": [{"targets": [node.address]}]}
        )
        with Prometheus(config) as prometheus:
            wait_until(lambda: len(prometheus.query("gridvigil_network_assets")) == 3)
            asset = prometheus.query("topk(1, gridvigil_asset_eol)")[0]["metric"]["asset"]
            twice, once = queries(asset=asset), queries(asset=asset, job="alone")

            def values(expression):
                return sorted(round(float(row["value"][1]), 3) for row in prometheus.query(expression))

            places = [place for place in once if place[0] != "pipeline" and "time()" not in once[place]]
            assert sum(bool(values(once[place])) for place in places) > 30
            wait_until(lambda: all(values(twice[place]) == values(once[place]) for place in places), 30)


def test_the_stack_runs_from_its_own_files(tmp_path):
    with Stack(tmp_path) as stack:
        for name in ("alertmanager", "console", "worker", "prometheus", "simulator"):
            stack.up(name)
        prometheus, token = Querier(stack.address("prometheus", 9090)), stack.secret("read_token")
        api = f"http://{stack.address('console', 8470)}/api/v1"
        alertmanager = f"http://{stack.address('alertmanager', 9093)}/api/v2"

        wait_for_every_panel(prometheus)
        wait_until(
            lambda: any(
                group["labels"].get("asset") == "Ardmore SGT1" and group["receiver"]["name"] == "on-call"
                for group in get(f"{alertmanager}/alerts/groups")
            )
        )
        assert httpx.get(f"{api}/status", trust_env=False).status_code == 401
        assert {rule["health"] for rule in prometheus.get("rules")["groups"][0]["rules"]} == {"ok"}
        wait_until(lambda: prometheus.value("gridvigil_receiver_up") == 1)
        wait_until(lambda: prometheus.value("gridvigil_notifications_refused") == 0)
        assert len(prometheus.get("alertmanagers")["activeAlertmanagers"]) == 1

        def counted_once():
            status = get(f"{api}/status", token)
            counted = [
                prometheus.value(expression)
                for expression in (
                    "sum(gridvigil_events_total)",
                    "sum(gridvigil_network_assets)",
                    "sum(gridvigil_exports_fleet)",
                    "count(gridvigil_consumer_lag_events)",
                )
            ]
            return counted == [status["events_processed"], status["assets"], 1, 12]

        stack.running["simulator"].stop()
        wait_until(counted_once, interval_s=1)
        assert prometheus.value("count(sum by (instance) (gridvigil_events_total) > 0)") == 2

        # Their file system is read-only.
        for name in ("console", "worker"):
            assert [path.name for path in stack.running[name].directory.iterdir()] == ["server.log"]
            assert not (tmp_path / name).exists()
        stack.running["redis"].stop()
        wait_until(lambda: not stack.running["console"].ready(), what="the health check to fail")
        assert not stack.running["redis"].ready()
        stack.running["redis"].start()
        stack.wait_healthy("console")
        wait_until(counted_once, interval_s=1)
