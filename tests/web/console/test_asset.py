"""An asset's page, for each sort of asset."""

import math
import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.services
WHY = "Why this score"


def test_a_score_opens_at_the_reading_and_the_table_that_set_it(screen, fleet):
    screen.open(fleet, "asset", name="Arcing")
    acetylene = screen.row(WHY, "Acetylene C₂H₂").first
    # NARA table 12.3.9.2 has a band for acetylene above 20 and up to 100 ppm.
    for text in ("100 ppm", "above 20, up to 100", "NARA Issue 18"):
        expect(acetylene).to_contain_text(text)
    expect(screen.row(WHY, "Expected life in years")).to_have_count(0)
    screen.panel(WHY).get_by_role("button", name="Open every factor").click()
    expect(screen.row(WHY, "Expected life in years")).to_have_count(2)


def test_the_duval_triangle_shows_the_zone_and_the_path(screen, fleet):
    screen.open(fleet, "asset", name="Arcing")
    tank = screen.panel("Gas diagnosis")
    triangle = tank.get_by_role("img", name="Duval triangle: zone D2, at CH₄ 20 %, C₂H₄ 40 %, C₂H₂ 40 %")
    expect(triangle).to_be_visible()
    # With sides of 100 and y downwards: x is ethylene plus half the methane.
    height = 50 * math.sqrt(3)
    path = [float(each) for each in re.split("[ ,]", triangle.locator(".path").get_attribute("points"))]
    assert path[:2] == pytest.approx([40 + 60 / 2, 0.4 * height], abs=0.02)
    assert path[-2:] == pytest.approx([40 + 20 / 2, 0.8 * height], abs=0.02)
    assert sorted(triangle.locator(".zone-name").all_text_contents()) == [
        "D1",
        "D2",
        "DT",
        "PD",
        "T1",
        "T2",
        "T3",
    ]
    # 70 % ethylene and 10 % acetylene is zone T3 of triangle 2.
    expect(screen.panel("Gas diagnosis: Tap changer").get_by_role("img", name="zone T3")).to_be_visible()


def test_trends_have_their_limits_and_mark_what_is_past_them(screen, fleet):
    page = screen.open(fleet, "asset", name="Arcing")
    limits = fleet.get("assets/Arcing")["diagnosis"]["limits"]["c2h2_ppm"]
    acetylene = page.get_by_role("figure", name="Acetylene C₂H₂")
    expect(acetylene).to_contain_text(f"90th percentile {limits['percentile_90_ppm']:g}")
    expect(acetylene.locator(".plot .dot")).to_have_count(2)
    page.get_by_role("link", name="90 days").click()
    expect(acetylene.locator(".plot .dot")).to_have_count(1)
    page.get_by_role("button", name="Oil · Main tank").click()
    breakdown = page.get_by_role("figure", name="Breakdown voltage")
    expect(breakdown).to_contain_text("bad below 40, very bad below 30")
    expect(breakdown.get_by_role("img", name="warning")).to_be_visible()
    expect(page.get_by_role("figure", name="Acidity").get_by_role("img")).to_have_count(0)


def test_a_transformer_has_a_forecast_advice_and_a_history(screen, fleet):
    screen.open(fleet, "asset", name="Millbrook T1")
    expect(screen.panel("Forecast").get_by_role("figure")).to_have_count(2)
    expect(screen.panel("Repair or replace")).to_contain_text("Replace now")
    expect(screen.panel("Missing or assumed")).to_contain_text("no data")
    expect(screen.row("Alert history", "Raised").first).to_be_visible()


def test_a_bay_shows_the_published_case(screen, fleet):
    """Line 1A of Purnomoadi (2020)."""
    screen.open(fleet, "asset", name="Line1A")
    expect(screen.figure("Health index")).to_have_text("5 of 5")
    expect(screen.row("Enclosures by subsystem", "Whole bay").locator(".code")).to_have_text(
        ["30 bad", "100 very bad", "10 moderate", "30 bad", "1 very good"]
    )
    expect(screen.row("Enclosures by subsystem", "G1").locator(".code").first).to_have_text("–")
    expect(screen.panel("Susceptibility flags").locator("tbody tr")).to_have_count(8)
    expect(screen.row("Susceptibility flags", "Lightning")).to_contain_text("High")
    expect(screen.row("Treatments", "Best")).to_have_count(1)


def test_a_link_shows_achieved_against_target(screen, fleet):
    screen.open(fleet, "asset", name="Firth Link")
    # 2024 had 48 hours of maintenance in 8,784.
    year = screen.row("Achieved against target", "1 Jan 2024")
    expect(year).to_contain_text(f"{100 * (1 - 48 / 8784):.2f} %")
    expect(year).to_contain_text("Met")


def test_what_is_unknown_is_a_dash_and_says_what_it_needs(screen, fleet):
    screen.open(fleet, "asset", name="Unregistered")
    expect(screen.figure("End-of-life score (EoL)")).to_have_text("–")
    expect(screen.figure("Risk a year")).to_have_text("–")
    expect(screen.panel("Missing or assumed").locator("code", has_text="installed")).to_be_visible()
    expect(screen.panel("On record")).to_contain_text("Not registered")


def test_every_asset_can_be_drawn(screen, fleet):
    names = [row["asset"] for row in fleet.get("assets", view="summary", limit=1000)["items"]]
    for name in [name for name in names if not name.startswith("Spare")]:
        page = screen.open(fleet, "asset", name=name)
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        drawn = page.locator("main").inner_html()
        assert not re.search(r"undefined|NaN|Infinity|\bnull\b|\[object", drawn), name
