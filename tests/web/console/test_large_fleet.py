"""The console with 2,000 assets at 100 sites and over 500 alerts, alone and on Kafka."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, QUIET, arcing, event, transformer
from tests.support.dialogs import do, submit
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = pytest.mark.services
ASSETS = "Assets, worst first"
# How many of each. An arcing unit has five critical alerts, and a warning for its oil.
ARCING, BAYS, RETIRED, UNTYPED, SOUND = 100, 223, 50, 100, 1527


def fleet_events():
    def sites(count):
        return ((f"{number:04}", f"Site {number % 100:02}") for number in range(count))

    for number, site in sites(ARCING):
        yield from (*arcing(f"A{number}", site), event(f"A{number}", "oil", 1, breakdown_kv=20))
    # With no consequences, a bay has a health category and no criticality.
    for number, site in sites(BAYS):
        yield event(f"B{number}", "asset", 9, type="gis_bay", site=site, enclosures={"G0": "breaker"})
        yield event(f"B{number}", "sf6", 1, component="G0", purity_pct=99.9, humidity_ppmv=50, so2_ppmv=0)
    yield from (transformer(f"R{number}", site, retired=True) for number, site in sites(RETIRED))
    yield from (event(f"U{number}", "asset", 1, site=site) for number, site in sites(UNTYPED))
    yield from (transformer(f"S{number}", site) for number, site in sites(SOUND))


@pytest.fixture(params=["alone", "on Kafka"])
def crowded(request):
    servers = map(request.getfixturevalue, ("kafka", "redis_server", "prefix"))
    with Node() if request.param == "alone" else Node.worker(*servers) as node:
        events = list(fleet_events())
        node.wait_ready().post(events)
        node.wait_processed(len(events))
        node.wait_settled()
        wait_until(lambda: node.get("alerts")["total"] == 6 * ARCING)
        assert node.get("assets", limit=0)["total"] == 2000
        yield node


def listed(screen, count):
    expect(screen.panel(ASSETS)).to_contain_text(re.compile(rf"first{count:,} assets?\D"))


def counts_agree(screen, node):
    page = screen.open(node)
    listed(screen, 2000 - RETIRED)
    expect(page.locator(".figures")).to_contain_text(f"of {2000 - RETIRED:,} assets")
    expect(page.get_by_label("Any site").get_by_role("option")).to_have_count(1 + 100)
    page.get_by_role("link", name=re.compile("criticality unknown")).click()
    listed(screen, BAYS)
    expect(screen.panel(ASSETS).locator("tbody a[href*='asset?']")).to_have_text([re.compile("^B")] * 25)

    # Site 99 has one arcing unit, two bays, one untyped asset and 15 sound units.
    screen.open(node, site="Site 99")
    listed(screen, 19)
    cells = page.locator("a.cell")
    assert sorted(map(int, cells.all_inner_texts())) == [1, 2, 15]
    expect(screen.panel("Health by criticality")).to_contain_text("Not shown: 1 asset ")
    for place in range(3):
        count = int(cells.nth(place).inner_text())
        cells.nth(place).click()
        listed(screen, count)
    screen.open(node, retired="true")
    listed(screen, RETIRED)
    page.get_by_label("Any site").select_option("Site 07")
    listed(screen, 1)


def an_asset_is_acknowledged_whole(screen, node):
    page = screen.open(node)
    first = screen.panel("Active alerts").get_by_role("listitem").first
    name = first.get_by_role("link").first.inner_text()
    first.get_by_role("button", name="Acknowledge").click()
    page.get_by_label("Your name").fill("Ana")
    page.get_by_label("Your name").press("Enter")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert node.get("alerts", asset=name, attention="acknowledged")["total"] == 6

    screen.open(node, "alerts", severity="critical")
    expect(page.get_by_role("link", name="Unacknowledged 495")).to_be_visible()
    page.get_by_label("Any site").select_option("Site 99")
    expect(page.get_by_role("link", name="Unacknowledged 5", exact=True)).to_be_visible()
    page.get_by_role("button", name="Acknowledge all 6").click()
    page.get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_role("link", name="Acknowledged 5", exact=True)).to_be_visible()
    assert node.get("alerts", asset="A0099", attention="acknowledged")["total"] == 6

    page.get_by_role("link", name="Clear filters").click()
    page.get_by_role("searchbox").fill("a007")
    expect(page.locator(".heading")).to_contain_text("60 alerts firing on 10 assets")


def back_returns_to_the_row(screen, node):
    page = screen.open(node, "alerts", offset=25)
    expect(page.locator(".heading")).to_contain_text("600 alerts firing on 100 assets")
    link = page.locator(".group h3 a").nth(20)
    link.scroll_into_view_if_needed()
    name, top = link.inner_text(), link.bounding_box()["y"]
    link.click()
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    page.go_back()
    expect(link).to_be_focused()
    assert (link.inner_text(), link.bounding_box()["y"]) == (name, pytest.approx(top, abs=2))


def the_shifts_pages_count_it_all(screen, node):
    page = screen.open(node, "handover")
    expect(screen.figure("New")).to_have_text(str(ARCING))
    screen.open(node, "performance")
    expect(page.locator("main")).to_contain_text("A flood is under way")
    expect(screen.panel("Time to acknowledge").get_by_role("row").nth(1)).to_contain_text(f"Critical{ARCING}")
    screen.open(node, "actions", site="Site 99")
    page.get_by_role("button", name="Assign").first.click()
    page.get_by_role("dialog").get_by_label("Owner").fill("Raj")
    page.get_by_role("dialog").get_by_label("Owner").press("Enter")
    expect(page.locator(".group").first).to_contain_text("With Raj")


def dialogs_keep_up_with_other_people_and_with_the_fault(screen, node):
    hot_spot = QUIET | {"ch4_ppm": 35, "c2h4_ppm": 80}
    node.post([event("S0001", "dga", 100, **QUIET), event("S0001", "dga", 0.01, **hot_spot)])
    node.wait_settled()
    page = screen.open(node, "alerts", asset="S0001", rule="gas_rate")
    page.get_by_role("button", name="Acknowledge", exact=True).click()
    node.post([event("S0001", "dga", **ARC)])
    wait_until(lambda: node.get("alerts", asset="S0001", severity="critical")["total"])
    expect(submit(page, "Acknowledge")).to_contain_text("has changed since you opened it")
    first = {"asset": "S0001", "by": "Raj", "reason": "On my way"}
    node.http.post("/api/v1/asset-alerts/acknowledge", json=first).raise_for_status()
    expect(submit(page, "Acknowledge")).to_be_hidden()
    expect(page.locator("li.alert")).to_contain_text(re.compile("Acknowledged by Raj, .*: On my way"))
    do(page, "Shelve", Reason="Booked")
    do(page, "Unshelve")
    expect(page.locator("li.alert")).to_contain_text("Ana unshelved it")


def a_dead_monitor_is_ended_and_its_asset_edited(screen, node):
    node.post(
        event("S0002", "dga", 40 - day, source="online", **QUIET | {"h2_ppm": 10 + day % 3})
        for day in range(20)
    )
    page = screen.open(node, "alerts", rule="feed_silent")
    do(page, "End feed", "End the feed", Reason="Monitor removed")
    expect(page.locator("li.alert")).to_have_count(0)
    do(screen.open(node, "asset", name="S0002"), "Edit", "Save", Voltage="400", Reason="Nameplate")
    expect(screen.panel("On record")).to_contain_text("400 kV")


def a_service_that_is_down_is_not_hidden(screen, node):
    page = screen.open(node, "alerts", site="Site 50")
    expect(page.locator("li.alert")).to_have_count(6)
    screen.expecting("net::ERR_", "503")
    node.stop()
    page.get_by_label("Any site").select_option("Site 51")
    expect(page.locator("main")).to_contain_text("This list cannot be shown")
    page.get_by_role("link", name="Show the last list").click()
    page.get_by_role("button", name="Acknowledge all").click()
    expect(submit(page, "Acknowledge")).to_contain_text("The service does not answer")


def a_phone_scrolls_to_the_list_that_a_cell_filters(screen, node):
    screen.page.set_viewport_size({"width": 390, "height": 800})
    screen.open(node).get_by_role("link", name=re.compile("criticality unknown")).click()
    listed(screen, BAYS)
    expect(screen.panel(ASSETS).get_by_role("heading")).to_be_in_viewport()


def test_an_operator_is_not_misled(screen, crowded):
    """One test, as the fleet takes a while to load."""
    counts_agree(screen, crowded)
    an_asset_is_acknowledged_whole(screen, crowded)
    back_returns_to_the_row(screen, crowded)
    the_shifts_pages_count_it_all(screen, crowded)
    a_phone_scrolls_to_the_list_that_a_cell_filters(screen, crowded)
    dialogs_keep_up_with_other_people_and_with_the_fault(screen, crowded)
    a_dead_monitor_is_ended_and_its_asset_edited(screen, crowded)
    a_service_that_is_down_is_not_hidden(screen, crowded)
