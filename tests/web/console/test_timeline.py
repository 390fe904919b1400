"""An asset's timeline, its marks on the charts, and the notices that it gives the page."""

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, QUIET, event, transformer
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def percent(locator, attribute):
    return float(locator.get_attribute(attribute).removesuffix("%"))


def test_work_outages_and_alerts_are_listed_and_marked_where_they_happened(screen, node):
    events = [
        transformer("Elm"),
        event("Elm", "dga", 96, **QUIET),
        event("Elm", "service", 72, in_service=False, reason="<b>Leak</b>"),
        event("Elm", "intervention", 60, action="repair", description="New gasket", cost=1500),
        event("Elm", "service", 48, in_service=True),
        event("Elm", "dga", 0, **ARC),
        event("Elm", "intervention", -0.5, action="oil_treatment"),
    ]
    assert node.post(events)["rejected"] == []
    wait_until(lambda: node.get("alert-history/Elm")["total"])
    page = screen.open(node, "asset", name="Elm")
    timeline = screen.panel("Timeline")
    expect(timeline.locator("tbody tr").first).to_contain_text("Oil treatmentPlanned")
    expect(timeline).to_contain_text("Gas level · Main tank")
    timeline.get_by_role("link", name="Outages").click()
    expect(timeline.locator("tbody tr")).to_have_count(2)
    expect(screen.row("Timeline", "Out of service")).to_contain_text("<b>Leak</b> · 24 days")
    timeline.get_by_role("link", name="Work").click()
    expect(screen.row("Timeline", "Repair")).to_contain_text("New gasket · £1.5k")
    expect(page.get_by_role("note")).to_have_count(0)

    # The chart's 96 days run from 2 % to 98 % of its width.
    chart = page.get_by_role("figure", name="Acetylene C₂H₂")
    assert [percent(chart.locator(".outage"), name) for name in ("x", "width")] == [26, 24]
    assert percent(chart.locator(".mark"), "x1") == 38
    assert percent(chart.locator(".alerted").last, "x") == 98
    expect(chart.locator(".alerted path").last).to_have_class("critical")


def test_a_page_says_since_when_and_why_its_asset_is_out_of_service(screen, node):
    events = [
        transformer("Ash"),
        {"asset": "Ash", "kind": "service", "time": "2021-01-05", "in_service": False, "reason": "Old"},
        {"asset": "Ash", "kind": "service", "time": "2021-02-05", "in_service": True},
        {"asset": "Ash", "kind": "service", "time": "2023-03-04", "in_service": False, "reason": "Bushing"},
        {"asset": "Ash", "kind": "service", "time": "2023-06-04", "in_service": False},
        event("Ash", "service", -0.5, in_service=True),
        *(event("Ash", "interruption", day, planned=True) for day in range(1, 13)),
    ]
    assert node.post(events)["rejected"] == []
    page = screen.open(node, "asset", name="Ash", timeline="outages")
    expect(page.get_by_role("note")).to_contain_text(
        "Out of service since 4 Mar 2023. Reason: Bushing. It is planned to return on"
    )
    screen.panel("Timeline").get_by_role("link", name="Next").click()
    expect(screen.panel("Timeline")).to_contain_text("11–17 of 17")
    expect(screen.panel("Timeline").locator("tbody tr").last).to_contain_text("5 Jan 2021")
