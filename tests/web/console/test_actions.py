"""The action list, and an asset's urgency, in a real browser."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.action_lists import FLEET, FORMULA
from tests.support.browsing import AWKWARD, QUIET, arcing, event, transformer
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = pytest.mark.services
LIMITS = {"by": "<u>Ana</u>", "reason": "Stray gas <since> new", "c2h6_ppm": 400}


@pytest.fixture(scope="module")
def service():
    with Node() as node:
        own = [
            transformer("Stray", limits=LIMITS),
            event("Stray", "dga", 3, **QUIET),
            event("Stray", "oil", 3, breakdown_kv=60, breakdown_method="d1816_2mm", furan_ppb=100),
        ]
        assert node.wait_ready().post([*FLEET, *arcing(AWKWARD, "Corran"), *own])["rejected"] == []
        wait_until(lambda: node.get("actions")["counts"] == {"now": 2, "soon": 0, "watch": 2})
        yield node


def test_the_list_is_most_urgent_first_with_overdue_samples_and_spares_apart(screen, service):
    page = screen.open(service)
    page.get_by_role("link", name="Actions", exact=True).click()
    owners = page.locator(".owner h3")
    expect(owners).to_have_text([AWKWARD, "Arcing", FORMULA, "Late"])
    expect(screen.figure("Now")).to_have_text("2")
    expect(page.locator(".group").nth(1)).to_contain_text("100 ppm")
    expect(page.locator(".group").last).to_contain_text("was due")
    page.get_by_role("link", name="Out of service 2").click()
    expect(owners).to_have_text(["In the yard", "Late in the yard"])
    expect(page.locator(".group").first).to_contain_text("before it is energised")
    expect(page.locator(".group time", has_text="due")).to_have_count(0)
    page.get_by_role("link", name="Overdue samples 2").click()
    page.get_by_label("Any site").select_option("Keith")
    expect(screen.panel("Overdue samples").locator("a.name")).to_have_text(["Late"])


def test_a_sites_sampling_round_is_downloaded(screen, service):
    page = screen.open(service, "site", name="Beauly")
    page.get_by_role("link", name="Actions and sampling round").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export sampling round").click()
    with download.value.path().open("rb") as file:
        _, *rows = openpyxl.load_workbook(file)["sampling-round"].values
    assert {row[:2] for row in rows} == {("Beauly", "Arcing"), ("Beauly", FORMULA)}


def test_an_assets_page_has_its_urgency_its_work_and_its_own_limits(screen, service):
    page = screen.open(service, "asset", name="In the yard")
    expect(screen.figure("Urgency")).to_have_text("Now")
    expect(page.get_by_role("note")).to_contain_text("Out of service")
    screen.open(service, "asset", name="Late")
    expect(page.locator(".figure", has_text="Next sample due")).to_contain_text("overdue")
    expect(screen.panel("Actions")).to_contain_text("Sample the main tank's gas")
    screen.open(service, "asset", name="Stray")
    expect(screen.figure("Urgency")).to_have_text("Routine")
    cells = screen.panel("Own limits").get_by_role("cell")
    expect(cells).to_have_text(["Ethane C₂H₆", "400 ppm", LIMITS["by"], LIMITS["reason"]])


def test_an_assets_page_grades_its_oil_and_says_how_sure_the_diagnosis_is(screen, service):
    screen.open(service, "asset", name="Stray")
    expect(screen.row("Oil quality", "Breakdown voltage")).to_contain_text("60 kV by ASTM D1816, 2 mmGood")
    expect(screen.row("Oil quality", "Acidity")).to_contain_text("Not tested")
    # Chendong: log10(0.1 ppm) = 1.51 - 0.0035 DP.
    expect(screen.panel("Oil quality")).to_contain_text("DP of about 717")
    expect(screen.panel("Gas diagnosis")).to_contain_text("No fault named")
    screen.open(service, "asset", name="Arcing")
    expect(screen.panel("Gas diagnosis")).to_contain_text("Discharge, high confidence")


def test_the_fleets_table_shows_urgency(screen, service):
    screen.open(service)
    expect(screen.figure("Assets to act on today")).to_have_text("2")
    expect(screen.row("Assets, worst first", "In the yard")).to_contain_text("Out of serviceNow")
    expect(screen.row("Assets, worst first", "Old and clean")).to_contain_text("Routine")
