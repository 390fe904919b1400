"""Ranges, what a risk rests on, and NARA's own risk apart from the rest."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import pounds

pytestmark = pytest.mark.services
SURE = "How sure"


def fact(screen, panel, name):
    return (
        screen.panel(panel)
        .locator("dl > div", has=screen.page.get_by_text(name, exact=True))
        .locator("dd")
        .last
    )


def test_an_asset_shows_its_range_and_what_would_narrow_it(screen, fleet):
    asset = fleet.get("assets/Spare 00")
    low, high = asset["eol_range"]
    assert high - low > 1
    page = screen.open(fleet, "asset", name="Spare 00")
    expect(page.locator(".figures")).to_contain_text(f"range {low:.1f} to {high:.1f}")
    expect(fact(screen, SURE, "Risk a year over that range")).to_have_text(
        " to ".join(dict.fromkeys(map(pounds, asset["risk_range"])))
    )
    expect(screen.panel(SURE)).to_contain_text(asset["narrowed_by"]["what"])
    # It has no cost of its own, and NARA publishes none.
    expect(fact(screen, SURE, "Risk on borrowed or assumed numbers")).to_have_text("100 %")


def test_an_asset_with_no_score_claims_no_range(screen, fleet):
    screen.open(fleet, "asset", name="Bare cable")
    expect(screen.panel("Missing or assumed")).to_be_visible()
    expect(screen.panel(SURE)).to_have_count(0)


def test_the_forecast_has_its_range_and_nara_s_assets_apart(screen, fleet):
    today = fleet.get("forecast")["years"][0]
    page = screen.open(fleet, "forecast")
    chart = page.get_by_role("figure", name="Network risk a year")
    chart.press("Home")
    low, high = map(pounds, today["risk_range"])
    expect(chart.locator("output")).to_contain_text(
        f"({low} to {high}), NARA's assets {pounds(today['lead_asset_risk']['total'])}"
    )
    expect(chart.locator("path.spread")).to_be_visible()


def test_the_fleet_shows_nara_s_risk_apart_from_what_gis_and_substations_add(screen, fleet):
    network = fleet.get("network")
    lead = network["lead_asset_risk"]["total"]
    screen.open(fleet)
    expect(fact(screen, "Network risk", "NARA's assets")).to_have_text(pounds(lead))
    expect(fact(screen, "Network risk", "GIS, substations")).to_have_text(
        pounds(network["risk"]["total"] - lead)
    )


def test_no_step_of_an_explanation_has_more_than_three_figures(screen, fleet):
    screen.open(fleet, "asset", name="Millbrook T1")
    why = screen.panel("Why this score")
    why.get_by_role("button", name="Open every factor").click()
    expect(screen.row("Why this score", "Cost of a major failure")).to_be_visible()
    values = [text for text in why.locator("td.number").all_inner_texts() if re.fullmatch(r"[\d,.]+", text)]
    assert any(len(text) > len("999,000") for text in values)
    assert [text for text in values if len(re.sub(r"\D", "", text).strip("0")) > 3] == []
