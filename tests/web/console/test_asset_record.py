"""What a laboratory and a register record about an asset, on its page."""

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, event, transformer
from tests.support.services import wait_until

pytestmark = pytest.mark.services
NAMEPLATE = {
    "serial": "<b>A-7</b>",
    "manufacturer": "Volta Works",
    "aliases": ["007", "T7"],
    "cooling": "ONAF",
}
OIL = {"breakdown_kv": 48, "breakdown_method": "d877", "tan_delta": 0.01, "tan_delta_temp_c": 25}


def test_the_nameplate_the_tests_conditions_and_temperatures_are_shown(screen, node):
    events = [
        transformer("Larch", fluid="natural_ester", in_service=False, **NAMEPLATE),
        event("Larch", "oil", 2, **OIL, ift_mn_m=31, moisture_pct=125),
        event("Larch", "temperature", 1, top_oil_c=64),
        event("Larch", "dga", 3, component="tap_changer_selector", **ARC),
        event("Untyped", "pd", 1, pattern=True, growth=True),
    ]
    assert node.post(events)["rejected"] == []
    wait_until(lambda: node.get("alerts", asset="Untyped")["total"], what="the events to be taken")
    screen.open(node, "asset", name="Larch")
    for text in ("<b>A-7</b>", "Volta Works", "007; T7", "ONAF", "natural ester", "In serviceno"):
        expect(screen.panel("On record")).to_contain_text(text)
    expect(screen.panel("Gas diagnosis: Tap changer selector")).to_contain_text("Duval triangle 3")
    trends = screen.panel("Trends")
    trends.get_by_role("button", name="Oil · Main tank").click()
    for text in (
        "Tested by ASTM D877",
        "Tested at 25 °C",
        "Interfacial tension",
        "31 mN/m",
        "holds free water",
    ):
        expect(trends).to_contain_text(text)
    expect(trends).not_to_contain_text("Breakdown method")
    trends.get_by_role("button", name="Temperature").click()
    for text in ("Top oil temperature", "64 °C"):
        expect(trends).to_contain_text(text)

    screen.open(node, "asset", name="Untyped")
    expect(screen.panel("Missing or assumed").locator("code")).to_have_text(["type"])
    expect(screen.figure("Risk a year")).to_have_text("–")


def test_the_diagnosis_says_why_it_names_no_fault_and_what_it_left_out(screen, node):
    def sample(asset, c2h2_ppm, c2h6_ppm):
        return event(asset, "dga", 3, h2_ppm=9, ch4_ppm=30, c2h2_ppm=c2h2_ppm, c2h4_ppm=5, c2h6_ppm=c2h6_ppm)

    events = [
        transformer("Traces", fluid="silicone"),
        sample("Traces", 3, 2),
        transformer("Warm", fluid="natural_ester"),
        sample("Warm", 2, 400),
    ]
    assert node.post(events)["rejected"] == []
    wait_until(lambda: node.get("assets")["total"] == 2, what="the events to be taken")
    screen.open(node, "asset", name="Traces")
    expect(screen.panel("Gas diagnosis")).to_contain_text("There is too little gas to name a fault.")
    expect(screen.panel("Gas diagnosis").locator("svg.duval")).to_have_count(0)
    screen.open(node, "asset", name="Warm")
    for text in ("T1: ", "Duval triangle 3, without the trace of acetylene", "232 / 464"):
        expect(screen.panel("Gas diagnosis")).to_contain_text(text)
