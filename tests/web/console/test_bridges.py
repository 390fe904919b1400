"""Bridges on the Data page."""

import pytest
from playwright.sync_api import expect

from gridvigil.streams.store.bridges import BridgeReport, Bridges, KnownBridge
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.system import clock
from tests.support.bridging import BridgeProcess
from tests.support.browsing import AWKWARD
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def test_bridges_are_listed_worst_first_and_one_that_is_gone_can_be_forgotten(screen, store_url, tmp_path):
    (tmp_path / "T1.csv").write_text("time,H2\n2024-01-31,5\n")
    with Node("--redis", store_url) as node, connect(RedisSettings(store_url)) as client:
        gone = BridgeReport(name=AWKWARD, protocol="opcua", sources=1, sources_up=1, events_lost=12)
        Bridges(client).save(KnownBridge.of(gone, clock.now_s() - 61))
        problems = [f"monitor{n}:502/1: <b>cannot connect</b>" for n in range(5)]
        north = {
            "name": "North",
            "protocol": "modbus",
            "sources": 200,
            "sources_up": 195,
            "problems_total": 5,
        }
        node.wait_ready().http.post("/api/v1/bridges", json=north | {"problems": problems}).raise_for_status()
        with BridgeProcess("folder", tmp_path, "--asset", "T1", "--url", node.url, "--name", "Drop"):
            page = screen.open(node, "data")
            expect(screen.panel("Bridges").locator("td b")).to_have_text(
                [AWKWARD, "North", "Drop"], timeout=30_000
            )
            expect(screen.row("Bridges", "Drop")).to_contain_text("Running")
            for text in ("Degraded", "195 of 200", problems[0], "2 more"):
                expect(screen.row("Bridges", "North")).to_contain_text(text)
            expect(screen.row("Bridges", AWKWARD)).to_contain_text("Silent")
            screen.panel("Bridges").get_by_role("button", name="Forget").click()
            page.get_by_role("dialog").get_by_role("button", name="Forget").click()
            expect(screen.panel("Bridges").locator("td b")).to_have_text(["North", "Drop"])
        assert wait_until(lambda: node.get("audit")["items"])[0]["change"] == "forget_bridge"
