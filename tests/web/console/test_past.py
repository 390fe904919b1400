"""The history of scores, risk by month, and an asset's page as of a past day."""

import csv
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, AWKWARD, AWKWARD_SITE, QUIET, event, transformer
from tests.support.running import Node
from tests.support.services import wait_until

pytestmark = pytest.mark.services
SCORES, RISK = "History of scores", "Risk by month"


def days_ago(days):
    return (datetime.now(UTC) - timedelta(days=days)).date().isoformat()


@pytest.fixture(scope="module")
def past():
    events = [
        transformer(AWKWARD, AWKWARD_SITE),
        event(AWKWARD, "dga", 200, **QUIET),
        event(AWKWARD, "dga", 45, **ARC),
        event(AWKWARD, "service", 40, in_service=False),
        transformer("Yew"),
        event("Yew", "dga", 300, **ARC),
        {"asset": "Yew", "kind": "intervention", "time": days_ago(250), "action": "replacement"},
    ]
    with Node() as node:
        assert node.wait_ready().post(events)["rejected"] == []
        for asset in (AWKWARD, "Yew"):
            wait_until(lambda asset=asset: node.get(f"timeline/{quote(asset, '')}", kind="alert")["total"])
        yield node


def downloaded(screen, panel):
    with screen.page.expect_download() as download:
        screen.panel(panel).get_by_role("button", name="Download CSV").click()
    return list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))


def test_a_change_of_score_has_its_cause_and_opens_the_page_as_of_then(screen, past):
    page = screen.open(past, "asset", name=AWKWARD)
    expect(screen.panel(SCORES).get_by_role("figure")).to_have_count(3)
    arc = screen.row(SCORES, "Sample").first
    expect(arc).to_contain_text("Now")
    eol = arc.get_by_role("cell").nth(1).inner_text()
    assert {row["asset"] for row in downloaded(screen, SCORES)} == {AWKWARD}
    arc.get_by_role("link").click()
    expect(page.get_by_role("note")).to_contain_text("This is the past")
    expect(screen.figure("End-of-life score (EoL)")).to_have_text(eol)
    expect(screen.panel("Gas diagnosis")).to_contain_text("D2")
    controls = re.compile("Rename|Merge|Delete|Acknowledge|Shelve|Withdraw")
    expect(page.get_by_role("button", name=controls)).to_have_count(0)
    page.get_by_role("link", name="Back to today").click()
    expect(page.get_by_role("button", name="Rename")).to_be_visible()
    expect(page.get_by_role("note")).to_contain_text("Out of service")


def test_a_past_day_shows_nothing_that_came_later(screen, past):
    page = screen.open(past, "asset", name=AWKWARD)
    page.get_by_label("As of").fill(days_ago(100))
    page.get_by_role("button", name="Open", exact=True).click()
    expect(page.get_by_role("note")).to_contain_text("This is the past")
    expect(screen.figure("Urgency")).to_have_text("Routine")
    expect(page.get_by_role("figure", name="Acetylene C₂H₂").locator(".plot .dot")).to_have_count(1)
    expect(screen.panel("Timeline")).to_contain_text("Nothing is on record")
    expect(screen.panel("Alert history")).to_contain_text("No alert is on record")


def test_a_time_that_cannot_be_read_leads_back_to_today_and_a_replacement_is_stated(screen, past):
    screen.expecting("422")
    page = screen.open(past, "asset", name="Yew", as_of="<b>March</b>")
    expect(page.get_by_role("note")).to_contain_text("There is no assessment as of <b>March</b>.")
    page.get_by_role("link", name="Back to today").click()
    replaced = datetime.fromisoformat(days_ago(250))
    expect(page.get_by_role("note")).to_contain_text(f"Replaced on {replaced.day} {replaced:%b %Y}.")
    expect(page.get_by_role("figure", name="Acetylene C₂H₂").locator("b")).to_have_text("old unit 100 ppm")
    expect(screen.panel("Trends").get_by_role("img")).to_have_count(0)


def test_risk_by_month_is_worked_out_once_and_names_what_moved_it(screen, past):
    asked = []
    screen.page.on("request", lambda request: asked.append(request.url))
    page = screen.open(past, "sites")
    months = screen.panel(RISK)
    months.get_by_role("button", name="Show all").click()
    expect(months.get_by_role("row").filter(has_text="Intervention −£")).to_contain_text("Yew −£")
    with page.expect_response(re.compile("/status")):
        pass
    assert [url.partition("?")[2] for url in asked if "network/history" in url] == ["months=24"]

    screen.open(past, "site", name=AWKWARD_SITE, months=60)
    expect(months.get_by_role("row").filter(has_text="Sample +£").first).to_contain_text(AWKWARD)
    months.get_by_role("button", name="Show all").click()
    expect(months).not_to_contain_text("Yew")
    expect(months.locator("tbody tr")).to_have_count(len(downloaded(screen, RISK)))


def test_a_large_fleets_risk_by_month_waits_for_a_click(screen, node):
    node.post([transformer(f"T{number}") for number in range(501)])
    screen.open(node, "sites")
    expect(screen.panel(RISK)).to_contain_text("This reads the past of 501 assets.")
    screen.panel(RISK).get_by_role("button", name="Work it out").click()
    expect(screen.row(RISK, "Now")).to_contain_text("501", timeout=120_000)


def test_the_history_of_scores_is_not_polled_but_follows_a_new_score(screen, node):
    asked = []
    screen.page.on("request", lambda request: asked.append(request.url))
    node.post([transformer("Elm"), event("Elm", "dga", 100, **QUIET)])
    page = screen.open(node, "asset", name="Elm")
    expect(screen.row(SCORES, "First score")).to_have_count(1)
    with page.expect_response(re.compile("/withdrawals/")):
        pass
    assert sum("/history/" in url for url in asked) == 1
    node.post([event("Elm", "dga", **ARC)])
    expect(screen.panel(SCORES).locator("tbody tr").first).to_contain_text("NowSample")


def test_an_alert_that_late_history_overtook_is_shown_on_request(screen, node):
    node.post([transformer("Elm"), event("Elm", "dga", 50, **ARC)])
    wait_until(lambda: node.get("alert-history/Elm")["total"])
    node.post([event("Elm", "dga", 60, **ARC)])

    def superseded():
        return [
            each for each in node.get("alert-history/Elm", superseded=True)["items"] if "superseded" in each
        ]

    wait_until(superseded)
    screen.open(node, "asset", name="Elm")
    history = screen.panel("Alert history")
    expect(screen.row("Alert history", "Raised").first).to_be_visible()
    expect(screen.row("Alert history", "Superseded")).to_have_count(0)
    history.get_by_role("link", name="With superseded").click()
    expect(screen.row("Alert history", "Superseded").first).to_be_visible()
