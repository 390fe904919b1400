"""The plan page, on reactors whose risk can be worked by hand."""

import csv
import io
import json
import re
from contextlib import suppress

import openpyxl
import psutil
import pytest
from playwright.sync_api import expect

from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.studies.planning.table_files import read_work
from tests.support.browsing import AWKWARD, AWKWARD_SITE, pounds
from tests.support.planning import TODAY, reactor, total_risk
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = pytest.mark.services
READ, WRITE = "read-token-0123456789", "write-token-0123456789"
WORK = "Ranked work"
FORMULA = '=SUM(1,"2");@x'
# All are past their expected life, so their EoL is 5.5. The cheapest to replace ranks first.
PRICES = {FORMULA: 1e5, AWKWARD: 1.2e5, "Dear": 1e6}
EVENTS = [
    reactor(name, 60, replacement_cost=price, site=AWKWARD_SITE if name == AWKWARD else "Keith")
    for name, price in PRICES.items()
]


@pytest.fixture(scope="module")
def reactors():
    with Node("--read-token", READ, "--write-token", WRITE, token=WRITE) as node:
        assert node.wait_ready().post(EVENTS)["rejected"] == []
        yield node


@pytest.fixture
def open_page(screen, reactors):
    """With only the read token."""
    screen.page.add_init_script(f"sessionStorage.setItem('gridvigil.token', '{READ}')")
    return lambda name="plan", **query: screen.open(reactors, name, as_of=TODAY, **query)


def job_button(screen, verb, asset):
    return screen.panel(WORK).get_by_role("button", name=f"{verb}: Replacement, {asset}", exact=True)


def expect_plan(screen, *replaced):
    """The plan replaces these, and this year's risk with it and without it is as worked by hand."""
    expect(screen.figure("Cost")).to_have_text(pounds(sum(PRICES[name] for name in replaced)))
    expect(screen.page.locator("[aria-busy], .progress")).to_have_count(0)
    before = sum(total_risk(5.5, price) for price in PRICES.values())
    after = sum(total_risk(0.5 if name in replaced else 5.5, price) for name, price in PRICES.items())
    chart = screen.page.get_by_role("figure", name="Risk a year")
    chart.press("Home")
    expect(chart.locator("output")).to_have_text(
        re.compile(rf"2024: with no work {pounds(before)}.*, with the plan {pounds(after)}")
    )


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def test_a_budget_is_planned_and_jobs_are_dropped_and_added_by_keyboard(screen, open_page):
    page = open_page()
    page.get_by_label("Budget, GBP").fill("125k")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Budget, GBP")).to_have_value("125,000")
    expect(page.locator(".heading")).to_contain_text("The most risk removed within the budget")
    # Either fits the budget, and the one that is dearer to replace is dearer to repair too.
    expect_plan(screen, AWKWARD)
    curve = page.get_by_role("figure", name="Risk removed against spend")
    curve.press("Home")
    expect(curve.locator("output")).to_have_text("£0: ranking £0")

    job_button(screen, "Drop", AWKWARD).press("Enter")
    expect(job_button(screen, "Undo", AWKWARD)).to_be_focused()
    expect_plan(screen, FORMULA)
    page.reload()
    expect_plan(screen, FORMULA)
    expect(screen.panel("Your choices")).to_contain_text(f"Dropped{AWKWARD}: Replacement")
    screen.panel("Your choices").get_by_role("link", name="Undo all").press("Enter")
    expect_plan(screen, AWKWARD)

    job_button(screen, "Add", FORMULA).press("Enter")
    expect_plan(screen, FORMULA)
    page.go_back()
    expect_plan(screen, AWKWARD)


def test_a_job_is_added_by_name_with_its_own_price(screen, open_page):
    page = open_page(budget=50_000, show="funded")
    page.get_by_role("button", name="Add a job").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Asset").fill("Dear")
    dialog.get_by_label("Cost").fill("lots")
    dialog.get_by_role("button", name="Add").click()
    expect(dialog.get_by_role("alert")).to_contain_text("Give the cost as an amount")
    dialog.get_by_label("Cost").fill("49,876")
    dialog.get_by_role("button", name="Add").click()
    expect(screen.figure("Cost")).to_have_text("£49.9k")
    expect(screen.row(WORK, "Dear")).to_contain_text("Added by you")


def test_a_site_s_plan_has_only_its_work_and_typing_outlives_an_update(screen, open_page):
    page = open_page(site=AWKWARD_SITE, budget=1e6)
    expect(screen.figure("Cost")).to_have_text("£120k")
    assert set(screen.panel(WORK).locator("a.name").all_inner_texts()) == {AWKWARD}
    page.get_by_label("Site", exact=True).fill("Nowhere")
    with page.expect_response("**/api/v1/status"):
        pass
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page.locator("main")).to_contain_text("none has the site 'Nowhere'")


def test_what_cannot_be_planned_says_why(screen, open_page):
    screen.expecting("422")
    page = open_page(risk_target=1, target_year=2030)
    expect(page.locator("main").get_by_role("alert")).to_contain_text(
        re.compile("No plan within these limits brings the risk in 2030 down to 1.* with the nearest plan")
    )
    budget = page.get_by_label("Budget, GBP")
    budget.fill("2,5")
    budget.press("Enter")
    assert "2.5M" in budget.evaluate("input => input.validationMessage")
    assert "budget" not in page.url

    open_page(budget=1000, include=json.dumps([["Dear", "replacement"]]))
    expect(page.locator("main").get_by_role("alert")).to_contain_text(re.compile("budget"))
    expect(screen.panel("Your choices")).to_contain_text("Dear")
    for damaged in ('[["Dear","repl', '{"a":1}', "[[]]", "[[7,{}]]"):
        open_page(exclude=damaged)
        expect(page.locator("main").get_by_role("alert")).to_contain_text("damaged list of jobs to exclude")


@pytest.mark.parametrize("button", ["Plan as CSV", "Plan as workbook"])
def test_the_exported_plan_is_read_back_and_holds_no_formula(screen, open_page, tmp_path, button):
    page = open_page(budget=220_000)
    expect_plan(screen, FORMULA, AWKWARD)
    name, content = saved(page, button)
    (tmp_path / name).write_bytes(content)
    works = read_work(tmp_path / name, Notation(), [])
    assert {(work.asset, work.action, work.year, work.cost) for work in works} == {
        (asset, "replacement", 2024, PRICES[asset]) for asset in (FORMULA, AWKWARD)
    }
    if name.endswith(".csv"):
        names = {row[0] for row in csv.reader(io.StringIO(content.decode("utf-8-sig")))}
        assert names == {"asset", AWKWARD, "'=SUM(1,\"2\");'@x"}
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / name).active["A"]} == {"s"}


def test_the_report_has_the_plan_on_screen(screen, open_page):
    page = open_page(budget=2e6, include=json.dumps([["Dear", "replacement", None, None, 876_543]]))
    expect(screen.figure("Cost")).to_have_text("£1.1M")
    name, content = saved(page, "Report as HTML")
    assert name == f"gridvigil-report-{TODAY}.html"
    assert "877,000" in content.decode() and "<img src=x" not in content.decode()


def test_the_report_is_saved_as_of_a_day_as_a_page_and_as_a_workbook(screen, open_page):
    page = open_page("report")
    page.get_by_label("As of").fill("2024-03-05")
    page.get_by_label("Budget, GBP").fill("0.125M")
    name, content = saved(page, "Download HTML")
    assert name == "gridvigil-report-2024-03-05.html"
    assert "5 March 2024" in content.decode() and "125,000" in content.decode()
    expect(page.locator("main")).to_contain_text(f"Saved as {name}")
    page.reload()
    name, content = saved(page, "Download workbook")
    assert name == "gridvigil-report-2024-03-05.xlsx"
    cells = [
        cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.rows for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}

    page.get_by_label("Site", exact=True).fill("Nowhere")
    page.get_by_role("button", name="Download HTML").click()
    expect(page.locator("main").get_by_role("alert")).to_contain_text("Nowhere")


@pytest.mark.parametrize("how", ["cancel", "leave"])
def test_a_plan_shows_its_progress_and_its_process_ends_when_it_is_not_wanted(
    screen, open_page, reactors, how
):
    def studies():
        found = []
        for child in psutil.Process(reactors.process.pid).children():
            with suppress(psutil.Error):
                found += [child] * ("gridvigil.studies.own_process.child" in child.cmdline())
        return found

    wait_until(lambda: not studies())
    page = open_page(budget=125_000)
    (study,) = wait_until(studies)
    study.suspend()
    expect(page.get_by_role("progressbar", name="Starting")).to_be_visible()
    if how == "leave":
        page.get_by_role("link", name="Alerts", exact=True).click()
    else:
        page.get_by_role("button", name="Cancel").press("Enter")
        expect(page.locator("main")).to_contain_text("The plan was cancelled")
    wait_until(lambda: not study.is_running())


def test_the_service_s_steps_are_shown_as_they_come(screen, open_page):
    screen.page.add_init_script("""
      window.steps = new Set();
      new MutationObserver(() => steps.add(document.querySelector(".progress p")?.textContent))
        .observe(document, { childList: true, subtree: true, characterData: true });""")
    page = open_page(budget=125_000)
    expect_plan(screen, AWKWARD)
    assert "Assessing assets as they stood: 0 of 3" in page.evaluate("[...steps]")


def test_the_plan_and_the_report_fit_a_phone_and_a_tablet(screen, open_page):
    page = open_page(budget=125_000, exclude=json.dumps([[AWKWARD, "replacement"]]))
    expect_plan(screen, FORMULA)
    for name in ("Plan", "Report"):
        page.get_by_role("navigation", name="Pages").get_by_role("link", name=name).focus()
        if name == "Report":
            page.keyboard.press("Enter")
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        for width in (320, 360, 480, 800, 1024, 1310):
            page.set_viewport_size({"width": width, "height": 740})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, width)
            for table in page.locator(".table").all():
                assert table.evaluate("table => table.scrollWidth <= table.clientWidth"), (name, width)
