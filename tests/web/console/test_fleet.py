"""The fleet, site and forecast pages."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.console import fleet_page_ms
from tests.support.browsing import AWKWARD, AWKWARD_SITE, pounds

pytestmark = pytest.mark.services
ASSETS = "Assets, worst first"
SIZES = {"phone": (360, 740), "desk": (1440, 900), "wall": (3840, 2160)}


def names(screen):
    return screen.panel(ASSETS).locator("a.name")


def listed(node, **query):
    return [row["asset"] for row in node.get("assets", view="summary", limit=25, **query)["items"]]


def test_the_fleet_is_listed_worst_first_a_page_at_a_time(screen, fleet):
    page = screen.open(fleet)
    expect(names(screen)).to_have_text(listed(fleet))
    expect(screen.row(ASSETS, "Arcing").get_by_role("img", name="critical")).to_be_visible()
    page.get_by_role("link", name="Next").click()
    expect(names(screen)).to_have_text(listed(fleet, offset=25))
    page.go_back()
    expect(names(screen)).to_have_text(listed(fleet))


def test_filters_narrow_the_list_and_survive_a_reload(screen, fleet):
    page = screen.open(fleet)
    page.get_by_label("Any site").select_option("Stores")
    page.get_by_role("searchbox").fill("SPARE 1")
    page.reload()
    expect(names(screen)).to_have_text([f"Spare {number}" for number in range(10, 20)])
    page.get_by_role("searchbox").fill("no such thing")
    expect(screen.panel(ASSETS)).to_contain_text("No asset matches")
    page.get_by_role("link", name="Clear filters").click()
    expect(names(screen)).to_have_count(25)
    expect(page.get_by_role("searchbox")).to_have_value("")


def test_each_cell_of_the_matrix_lists_as_many_assets_as_it_counts(screen, fleet):
    screen.open(fleet)
    cells = screen.panel("Health by criticality").get_by_role("link", name=re.compile("criticality [A-Z]"))
    expect(cells.nth(2)).to_be_visible()
    for cell in cells.all():
        cell.click()
        expect(cell).to_have_attribute("aria-current", "true")
        expect(screen.panel(ASSETS).locator(".aside")).to_have_text(re.compile(f"^{cell.inner_text()} asset"))


def test_an_asset_is_found_and_explained_by_keyboard_alone(screen, fleet):
    page = screen.open(fleet)
    expect(names(screen).first).to_be_visible()
    page.keyboard.press("/")
    page.keyboard.type("arcing")
    expect(names(screen)).to_have_text(["Arcing"])
    for _ in range(10):
        page.keyboard.press("Tab")
        if page.locator(":focus").inner_text() == "Arcing":
            break
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1, name="Arcing")).to_be_focused()
    screen.panel("Why this score").get_by_role("button", name="PoF").press("Enter")
    expect(screen.row("Why this score", "Major")).to_be_visible()
    chart = page.get_by_role("figure", name="Acetylene C₂H₂")
    chart.press("Home")
    expect(chart.locator("output")).to_have_text(re.compile(r": 0 ppm$"))
    chart.press("ArrowRight")
    expect(chart.locator("output")).to_have_text(re.compile(r": 100 ppm$"))


def test_names_stay_text_and_still_lead_to_their_pages(screen, fleet):
    page = screen.open(fleet, search="onerror")
    screen.panel(ASSETS).get_by_role("link", name=AWKWARD).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(AWKWARD)
    expect(page).to_have_title(re.compile(re.escape(AWKWARD)))
    page.get_by_role("link", name=AWKWARD_SITE).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(AWKWARD_SITE)
    expect(names(screen)).to_have_text([AWKWARD])
    expect(page.locator("main img")).to_have_count(0)


def test_a_site_shows_its_assets_and_its_risk(screen, fleet):
    page = screen.open(fleet, "sites", search="MILL")
    expect(page.get_by_role("row")).to_have_count(2)
    page.get_by_role("link", name="Millbrook").click()
    expect(names(screen)).to_have_text(listed(fleet, site="Millbrook"))
    expect(screen.row("Contingencies", "N-1")).to_be_visible()
    expect(screen.row("Options", "Hold a spare")).to_be_visible()
    risk = fleet.get("sites/Millbrook")["risk"]["total"]
    expect(screen.figure("Risk")).to_have_text(pounds(risk))


def test_the_forecast_starts_from_the_network_risk(screen, fleet):
    page = screen.open(fleet, "forecast")
    expect(screen.figure("Risk now")).to_have_text(pounds(fleet.get("network")["risk"]["total"]))
    expect(page.get_by_role("figure", name="Network risk a year")).to_be_visible()
    expect(screen.row("Where the risk grows", "Transformer")).to_be_visible()


@pytest.mark.parametrize("size", SIZES)
def test_every_page_fits_the_screen(screen, fleet, size):
    screen.page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
    pages = [(name, {}, name.title()) for name in ("fleet", "alerts", "sites", "data")]
    pages += [("site", {"name": "Millbrook"}, "Millbrook")]
    pages += [("asset", {"name": name}, name) for name in (AWKWARD, "Line1A", "Firth Link")]
    for name, query, title in pages:
        page = screen.open(fleet, name, **query)
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        assert page.evaluate("document.documentElement.scrollWidth") <= SIZES[size][0], title


def test_an_address_that_names_nothing_says_so(screen, fleet):
    screen.expecting("404")
    expect(screen.open(fleet, "asset", name="T99").locator("main")).to_contain_text("asset called 'T99'")
    expect(screen.open(fleet, "nowhere").locator("main")).to_contain_text("no such page")
    expect(screen.page.locator("header")).to_contain_text("Live")


def test_the_benchmark_times_a_drawn_table(browser, fleet):
    assert min(fleet_page_ms(fleet.url, browser)) > 0


def test_an_assets_alerts_are_summed_up_by_its_newest_fault(screen, fleet):
    """Its tap changer alerted a month before its main tank, and its EoL, PoF and risk followed."""
    screen.open(fleet, "site", name="Beauly")
    entry = screen.panel("Active alerts").get_by_role("listitem").filter(has_text="Arcing")
    expect(entry).to_contain_text(re.compile(r"Gas \w+ · Main tank.*EoL.*\(D2\)"))


def test_an_answer_that_cannot_be_drawn_does_not_leave_the_old_one_up(screen, fleet):
    screen.expecting("TypeError")
    page = screen.open(fleet)
    expect(names(screen).first).to_be_visible()
    page.route("**/api/v1/network", lambda route: route.fulfill(json={}))
    expect(page.locator("main")).to_contain_text("could not be drawn")
    page.unroute_all(behavior="ignoreErrors")
