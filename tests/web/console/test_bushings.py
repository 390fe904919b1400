"""The bushings on an asset's page."""

import pytest
from playwright.sync_api import expect

from tests.support.browsing import AWKWARD, event, transformer
from tests.support.manual import ROOT

pytestmark = pytest.mark.services


def test_each_bushing_has_its_results_status_gas_and_charts(screen, node):
    node.http.post(
        "/api/v1/events", content=(ROOT / "examples/bushings.jsonl").read_bytes()
    ).raise_for_status()
    page = screen.open(node, "asset", name="SGT7")
    stepped = screen.row("Bushings", "416.6 pF")
    for text in ("H2", "+3.6 %", "402 pF, nameplate", "0.48 %"):
        expect(stepped).to_contain_text(text)
    expect(screen.panel("Bushings")).to_contain_text("Acetylene C₂H₂ 14 ppm (limit 5)")
    expect(screen.panel("Bushings")).to_contain_text("partial discharge and arcing")
    page.get_by_role("button", name="Bushing · H2").click()
    expect(page.get_by_role("figure", name="Capacitance", exact=True)).to_contain_text("416.6 pF")
    page.get_by_role("button", name="Dissolved gas · bushing_H2").click()
    expect(page.get_by_role("figure", name="Hydrogen H₂").locator(".limits")).to_have_text(
        "high above 392 ppm"
    )


def test_a_bushings_name_stays_text(screen, node):
    events = [
        transformer("Oak", bushings={"X1": {"type": "RIP"}}),
        event("Oak", "bushing", 2, component=AWKWARD, capacitance_pf=300, tan_delta=0.03),
    ]
    assert node.post(events)["rejected"] == []
    screen.open(node, "asset", name="Oak")
    expect(screen.row("Bushings", AWKWARD)).to_contain_text("300 pF")
    expect(screen.row("Bushings", "Not tested")).to_contain_text("X1")
