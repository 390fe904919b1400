"""Live updates, stale data, alerts, the export and signing in: each on a service that the test may change."""

import re
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.browsing import arcing, event, transformer
from tests.support.receiving import Hook
from tests.support.running import Node

pytestmark = pytest.mark.services
READ, WRITE = "read-token-0123456789", "write-token-0123456789"


def test_an_empty_console_fills_by_itself_and_says_when_it_is_stale(screen, node):
    page = screen.open(node)
    expect(page.locator("main")).to_contain_text(f"gridvigil send FILE --url {node.url}")
    node.post([transformer("T1")])
    page.get_by_role("searchbox").press_sequentially("T")
    node.post(arcing("T2"))
    expect(screen.panel("Active alerts")).to_contain_text("T2")
    expect(page.get_by_role("searchbox")).to_be_focused()
    expect(page.get_by_role("searchbox")).to_have_value("T")

    screen.expecting("net::ERR_")
    node.stop()
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"Stale data.*stood at \d\d:\d\d:\d\d UTC"))
    expect(page).to_have_title(re.compile("^STALE"))
    expect(screen.row("Assets, worst first", "T2")).to_be_visible()
    # A page whose code was never fetched must come up too, once the service is back.
    page.get_by_role("link", name="Sites").click()
    expect(page.locator("main")).to_contain_text("Nothing can be shown")
    node.start()
    expect(page.get_by_role("link", name="Beauly")).to_be_visible()
    expect(page.locator("header")).to_contain_text("Live")
    expect(page.get_by_role("alert")).to_be_hidden()


def test_a_service_that_hangs_is_stale_too(screen, fleet):
    screen.page.clock.install()
    page = screen.open(fleet)
    expect(page.locator("header")).to_contain_text("Live")
    held = []
    page.route("**/api/v1/status", lambda route: held.append(route))
    page.clock.run_for(13_000)
    expect(page.get_by_role("alert")).to_contain_text("Stale data")
    page.unroute_all()


def test_an_operator_acknowledges_shelves_and_unshelves(screen, node):
    node.post(arcing("T1"))
    page = screen.open(node)
    dialog = page.get_by_role("dialog")
    page.get_by_role("button", name="Acknowledge").click()
    dialog.get_by_label("Your name").fill("<u>Ana</u>")
    dialog.get_by_label("Your name").press("Enter")
    expect(screen.panel("Active alerts")).to_contain_text("Nothing needs attention")
    expect(page.get_by_role("link", name="0 critical, unacknowledged")).to_be_visible()
    assert {alert["acknowledged"]["by"] for alert in node.get("alerts")["items"]} == {"<u>Ana</u>"}

    screen.open(node, "alerts", rule="gas_level")
    expect(page.locator("main")).to_contain_text("Acknowledged by <u>Ana</u>")
    page.get_by_role("button", name="Shelve").click()
    expect(dialog.get_by_label("Your name")).to_have_value("<u>Ana</u>")
    dialog.get_by_role("combobox").select_option(label="7 days")
    dialog.get_by_label("Reason").fill("Outage booked")
    dialog.get_by_role("button", name="Shelve").click()
    expect(page.locator("main")).to_contain_text(re.compile("Shelved by <u>Ana</u> until .*: Outage booked"))
    (shelved,) = node.get("alerts", attention="shelved")["items"]
    late = datetime.fromisoformat(shelved["shelved"]["until"]) - (datetime.now(UTC) + timedelta(days=7))
    assert abs(late) < timedelta(minutes=5)

    page.get_by_role("button", name="Unshelve").click()
    dialog.get_by_role("button", name="Unshelve").click()
    expect(page.get_by_role("link", name="Shelved 0")).to_be_visible()

    # An alert that resolves while the dialog is open cannot be acted on, but what was typed can be kept.
    page.get_by_role("button", name="Shelve").click()
    dialog.get_by_label("Reason").fill("Too late")
    node.post([event("T1", "asset", retired=True)])
    expect(page.locator("main")).to_contain_text("No alert is firing")
    dialog.get_by_role("button", name="Shelve").click()
    expect(dialog).to_contain_text("It resolved while this was open")
    dialog.get_by_role("button", name="Keep what you wrote as a note").click()
    dialog.get_by_role("button", name="Add the note").click()
    expect(dialog).to_be_hidden()
    assert "Too late" in str(node.get("work/T1"))


def test_the_fleet_is_exported(screen, node):
    node.post(arcing("T7"))
    page = screen.open(node, "data")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export the fleet").click()
    with download.value.path().open("rb") as file:
        assert any("T7" in row for row in openpyxl.load_workbook(file).worksheets[0].values)


def test_a_monitor_whose_clock_is_ahead_is_listed(screen, node):
    ahead = (datetime.now(UTC) + timedelta(hours=20)).isoformat()
    node.post([{"asset": "T9", "kind": "dga", "source": "online", "time": ahead, "h2_ppm": 9}])
    screen.open(node, "data")
    expect(screen.panel("Clocks ahead")).to_contain_text(re.compile("T9.*20 hours ahead"))


def test_silent_feeds_are_listed(screen, fleet):
    screen.open(fleet, "data")
    expect(screen.panel("Silent feeds")).to_contain_text(re.compile("Gone quiet.*has sent nothing since"))
    expect(screen.figure("Feeds down")).to_have_text("1")


def test_alerts_that_cannot_be_delivered_are_announced(screen):
    with Hook(lambda body: 503) as hook, Node("--webhook", f"pager={hook.url}") as node:
        node.wait_ready().post(arcing("T1"))
        expect(screen.open(node).get_by_role("alert")).to_contain_text(
            "Alerts are not being delivered. webhook-pager"
        )
        screen.page.close()


def test_signing_in_gives_what_the_token_allows(screen):
    screen.expecting("401")
    with Node("--read-token", READ, "--write-token", WRITE, token=WRITE) as node:
        node.wait_ready().post(arcing("T1"))
        page = screen.open(node, "alerts")

        def sign_in(token):
            page.get_by_label("Token").fill(token)
            page.get_by_role("button", name="Sign in").click()

        for wrong in ("not-the-token", "töken ✓"):
            page.reload()
            sign_in(wrong)
            expect(page.locator("main")).to_contain_text("does not know this token")
        sign_in(READ)
        expect(page.get_by_role("link", name="T1")).to_be_visible()
        expect(page.locator("header")).to_contain_text("Read only")
        expect(page.get_by_role("button", name="Acknowledge")).to_have_count(0)
        assert page.evaluate("localStorage.length") == 0

        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_role("link", name="T1")).to_have_count(0)
        page.get_by_label("Stay signed in").check()
        sign_in(WRITE)
        expect(page.get_by_role("button", name="Acknowledge").first).to_be_visible()
        page.evaluate("sessionStorage.clear()")
        page.reload()
        expect(page.get_by_role("button", name="Acknowledge").first).to_be_visible()
        page.close()
