"""The console with 2,000 assets at 100 sites and over 500 alerts, alone and on Kafka."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import arcing, event, transformer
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
