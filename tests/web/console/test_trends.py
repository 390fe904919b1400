"""The limits, units, ranges and gaps on an asset's charts."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import QUIET, event, transformer
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def test_water_furan_and_a_gas_with_its_own_limit_have_their_limits(screen, node):
    events = [
        transformer("Oak", voltage_kv=132, limits={"c2h6_ppm": 900, "by": "Ada", "reason": "stray gassing"}),
        event("Oak", "dga", 2, **QUIET | {"c2h6_ppm": 600}),
        event("Oak", "oil", 2, moisture_ppm=31, moisture_pct=20, furan_ppb=1500),
    ]
    assert node.post(events)["rejected"] == []
    page = screen.open(node, "asset", name="Oak")
    page.get_by_role("button", name="Dissolved gas · Main tank").click()
    ethane = page.get_by_role("figure", name="Ethane C₂H₆")
    expect(ethane.locator(".limits")).to_have_text("own limit 900 ppm")
    expect(ethane.get_by_role("img")).to_have_count(0)
    page.get_by_role("button", name="Oil · Main tank").click()
    water, furan = (page.get_by_role("figure", name=name, exact=True) for name in ("Water", "Furan"))
    expect(water.locator(".limits")).to_have_text("fair above 20, poor above 30 ppm")
    expect(water.get_by_role("img", name="warning")).to_be_visible()
    expect(furan.locator(".limits")).to_have_text("fair above 1,288, poor above 2,884 ppb")
    expect(furan.get_by_role("img", name="info")).to_be_visible()


def test_every_reading_of_a_gis_bay_has_its_name_and_unit(screen, node):
    shown = {
        "humidity_ppmv": ("Humidity", "ppmV"),
        "dew_point_c": ("Dew point", "°C"),
        "purity_pct": ("Purity", "%"),
        "so2_ppmv": ("SO₂", "ppmV"),
        "pressure_bar": ("Pressure", "bar"),
        "gas_temp_c": ("Gas temperature", "°C"),
        "topped_up_kg": ("Topped up", "kg"),
        "pressure_20c_bar": ("Pressure at 20 °C", "bar"),
        "density_kg_m3": ("Density", "kg/m³"),
        "air_pct": ("Air", "%"),
        "cf4_pct": ("CF₄", "%"),
        "by_products_ppmv": ("By-products", "ppmV"),
    }
    events = [event("Bay", "asset", 9, type="gis_bay"), event("Bay", "sf6", 1, **dict.fromkeys(shown, 6))]
    assert node.post(events)["rejected"] == []
    page = screen.open(node, "asset", name="Bay")
    for name, unit in shown.values():
        expect(page.get_by_role("figure", name=name, exact=True).locator("b")).to_contain_text(f"6 {unit}")


def test_a_thinned_peak_is_drawn_as_a_range_and_a_silence_as_a_gap(screen, node):
    def reading(day):
        gases = QUIET | {"h2_ppm": 10 + day % 7, "c2h2_ppm": 13 if day == 300 else 1}
        return event("Fir", "dga", day, source="online", **gases)

    days = [day for day in range(384, -1, -1) if not 160 < day < 240]
    assert node.post([transformer("Fir"), *map(reading, days)])["rejected"] == []
    wait_until(lambda: node.get("alert-history/Fir")["total"])
    page = screen.open(node, "asset", name="Fir")
    for text in ("lowest and highest of each 30 days from", "The feed has 1 gap of 79 days"):
        expect(screen.panel("Trends")).to_contain_text(text)
    chart = page.get_by_role("figure", name="Acetylene C₂H₂")
    top_ppm = float(chart.locator("text.y").last.text_content())
    (series,) = node.get("readings/Fir")["items"]
    first_s, last_s = series["times_s"][0], series["times_s"][-1]

    def drawn(selector):
        """Each unbroken piece, as days ago and ppm."""
        pieces = chart.locator(f".plot {selector}").get_attribute("d").split("M")[1:]
        return [
            [
                ((98 - float(x)) / 96 * (last_s - first_s) / 86_400, top_ppm * (1 - float(y) / 100))
                for x, y in re.findall(r"([\d.]+) ([\d.]+)", piece)
            ]
            for piece in pieces
        ]

    before, after = drawn(".trace")
    assert (before[-1][0], after[-1][0]) == pytest.approx((240, 0), abs=0.1) and after[0][0] < 160.1
    corners = [corner for box in drawn(".range") for corner in box]
    peak_days = [days_ago for days_ago, ppm in corners if ppm == pytest.approx(13, abs=0.01)]
    assert len(peak_days) == 2 and min(peak_days) <= 300 <= max(peak_days) + 0.1
    assert not [days_ago for days_ago, _ in corners if 161.1 < days_ago < 238.9]
