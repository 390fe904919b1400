"""A shift's work, done from the console."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, AWKWARD, FLEET, QUIET, arcing, event, transformer
from tests.support.dialogs import do, submit
from tests.support.services import wait_until

pytestmark = pytest.mark.services
HOT_SPOT = QUIET | {"ch4_ppm": 35, "c2h4_ppm": 80}


def test_work_is_assigned_noted_closed_and_reopened_and_all_of_it_stays_text(screen, node):
    node.post(arcing(AWKWARD))
    page, work = screen.open(node, "asset", name=AWKWARD), screen.panel("Work")
    do(page, "Assign", Owner="<i>Raj</i>", Work_order="WO-7", Your_name="Ana")
    expect(work).to_contain_text("With <i>Raj</i>, under work order WO-7")
    do(page, "Add a note", "Add the note", Note=AWKWARD)
    expect(work).to_contain_text(AWKWARD)

    screen.open(node, "actions", owner="<i>Raj</i>").get_by_role("button", name="Close").click()
    page.get_by_label("No, the reading was wrong").check()
    expect(submit(page, "Close the action", What_was_found="Bottles swapped")).to_be_hidden()
    expect(page.locator(".group")).to_have_count(0)
    screen.open(node, "performance")
    expect(screen.row("How often each rule was right", "Gas rate")).to_contain_text("0 %")
    for name in ("handover", "audit"):
        expect(screen.open(node, name).locator("main")).to_contain_text("Bottles swapped")

    do(screen.open(node, "alerts"), "Reopen", Reason="Wrong unit")
    assert node.get("actions")["items"][0]["urgency"] == "now"


def test_an_outage_is_planned_in_local_time_and_cancelled(browser, node):
    node.post([transformer("T1")])
    day = (datetime.now(UTC) + timedelta(days=30)).date()
    with browser.new_context(timezone_id="Asia/Kolkata") as context:
        page = context.new_page()
        page.goto(f"{node.url}/#/outages")
        expect(page.locator("header")).to_contain_text(re.compile(r"UTC\s*\d\d:\d\d (GMT\+5:30|IST)"))
        page.get_by_role("button", name="Show local times").click()
        times = {"From": f"{day}T12:00", "Until": f"{day}T18:00"}
        do(page, "Plan an outage", "Plan the outage", Asset="T1", Your_name="Ana", Reason="Paint", **times)
        assert node.get("outages")["items"][0]["time"] == f"{day}T06:30:00Z"
        expect(page.get_by_role("table")).to_contain_text("12:00")
        page.get_by_role("button", name="Show local times").click()
        expect(page.get_by_role("table")).to_contain_text("06:30")
        do(page, "Move end", "Move the end", Until=f"{day}T20:00")
        assert node.get("outages")["items"][0]["until"] == f"{day}T20:00:00Z"
        do(page, "Cancel", "Cancel the outage")
    assert node.get("outages")["items"] == []


def test_what_was_found_is_recorded_after_the_wrong_sample_was_withdrawn(screen, node):
    node.post(arcing("T1"))
    node.wait_settled()
    node.post([event("T1", "dga", withdrawn=True, by="Raj", reason="Wrong bottle")])
    node.wait_settled()
    page = screen.open(node, "asset", name="T1")
    page.get_by_role("button", name="Record what was found").click()
    page.get_by_role("dialog").get_by_role("combobox").select_option(label="Gas rate · Main tank")
    page.get_by_label("No, the reading was wrong").check()
    expect(submit(page, "Record it", Your_name="Ana")).to_be_hidden()
    assert {each["rule"]: each["bad_data"] for each in node.get("outcomes")["items"]}["gas_rate"] == 1


def test_the_handover_starts_from_a_time_that_is_typed(screen, node):
    node.post(arcing("T1"))
    page = screen.open(node, "handover")
    expect(screen.figure("New")).to_have_text("1")
    page.get_by_role("link", name="Since a time").click()
    page.get_by_label("Since, UTC").fill(f"{datetime.now(UTC) + timedelta(minutes=2):%Y-%m-%dT%H:%M}")
    expect(screen.figure("New")).to_have_text("0")
    expect(screen.figure("Still unanswered")).to_have_text("1")


def test_the_audit_trail_is_searched_and_what_is_shown_is_exported(screen, node):
    notes = [
        event("T1", "note", day, by="Ana", text=text) for day, text in enumerate(("Oil seen", "Fan noisy"))
    ]
    node.post([transformer("T1"), *notes])
    page = screen.open(node, "audit")
    expect(page.locator("tbody tr")).to_have_count(2)
    page.get_by_role("searchbox").fill("fan")
    expect(page.locator("tbody tr")).to_have_count(1)
    with page.expect_download() as download:
        page.get_by_role("button", name="Export as CSV").click()
    _, row = download.value.path().read_text().splitlines()
    assert "Fan noisy" in row


def test_a_second_acknowledgement_leaves_the_first_ones_name_and_note(screen, node):
    node.post(arcing("T1"))
    page = screen.open(node, "alerts", rule="gas_level")
    page.get_by_role("button", name="Acknowledge", exact=True).click()
    first = {"asset": "T1", "by": "Raj", "reason": "On my way"}
    node.http.post("/api/v1/asset-alerts/acknowledge", json=first).raise_for_status()
    expect(submit(page, "Acknowledge", Your_name="Ana", Note="Seen")).to_be_hidden()
    expect(page.locator("main")).to_contain_text(re.compile("Acknowledged by Raj, .*: On my way"))
    assert node.get("audit", by="Ana")["items"][0]["reason"] == "Seen"


def test_an_alert_that_gets_worse_under_the_dialog_is_shown_and_then_acknowledged(screen, node):
    node.post([transformer("T1"), event("T1", "dga", 100, **QUIET), event("T1", "dga", 0.01, **HOT_SPOT)])
    page = screen.open(node)
    screen.panel("Active alerts").get_by_role("button", name="Acknowledge").click()
    node.post([event("T1", "dga", **ARC)])
    wait_until(lambda: node.get("alerts", severity="critical")["total"])
    dialog = submit(page, "Acknowledge", Your_name="Ana", Note="Sampling")
    expect(dialog).to_contain_text(re.compile("acetylene.*has changed since you opened it", re.I))
    assert node.get("alerts", attention="acknowledged")["total"] == 0
    expect(submit(page, "Acknowledge")).to_be_hidden()
    assert {each["acknowledged"]["reason"] for each in node.get("alerts")["items"]} == {"Sampling"}


def test_an_alert_that_comes_back_says_when_and_why_and_spaces_are_no_reason(screen, node):
    node.post([transformer("T1"), event("T1", "dga", 400, **QUIET), event("T1", "dga", 1 / 24, **ARC)])
    page = screen.open(node, "alerts", rule="gas_level")
    page.get_by_role("button", name="Shelve").click()
    dialog = submit(page, "Shelve", Your_name="Ana", Reason="   ")
    expect(dialog.locator("input:invalid")).to_have_count(1)
    blank = {"asset": "T1", "by": "Ana", "reason": "  ", "until": event("", "", -1)["time"]}
    assert node.http.post("/api/v1/asset-alerts/shelve", json=blank).status_code == 422
    expect(submit(page, "Shelve", Reason="Booked")).to_be_hidden()
    do(page, "Unshelve")
    expect(page.locator("li.alert")).to_contain_text(
        re.compile(r"back (\d+ s ago|just now).*first raised.*Ana unshelved it")
    )


def test_a_dead_monitor_is_ended_from_its_alert(screen, node):
    node.post([each for each in FLEET if each["asset"] == "Gone quiet"])
    page = screen.open(node, "alerts", rule="feed_silent")
    do(page, "End feed", "End the feed", Your_name="Ana", Reason="Monitor removed")
    expect(page.locator("li.alert")).to_have_count(0)
    assert node.get("assets/Gone quiet")["registration"]["ended_feeds"] == ["dga"]


def test_a_dialog_gives_the_focus_back_even_if_its_button_has_gone(screen, node):
    node.post(arcing("T1"))
    page = screen.open(node, "alerts")
    alert = page.locator("li.alert").first
    (button := alert.get_by_role("button", name="Acknowledge")).click()
    page.keyboard.press("Escape")
    expect(button).to_be_focused()
    do(page, "Acknowledge", Your_name="Ana")
    expect(page.locator(".group :focus")).to_have_count(1)


def test_with_the_service_down_no_list_takes_another_filters_label_and_acknowledge_says_so(screen, node):
    node.post(arcing("T1"))
    # The screen's clock is three hours fast.
    screen.page.clock.install(time=datetime.now(UTC) + timedelta(hours=3))
    page = screen.open(node, "alerts")
    expect(page.locator("li.alert").first).to_contain_text(re.compile(r"raised (\d+ (s|min) ago|just now)"))
    screen.expecting("net::ERR_")
    stopped = datetime.now(UTC)
    node.stop()
    minutes = "|".join(f"{stopped + timedelta(minutes=each):%H:%M}" for each in (-1, 0, 1))
    expect(page.get_by_role("alert")).to_contain_text(re.compile(f"stood at ({minutes})"))

    page.get_by_label("Any severity").select_option("info")
    expect(page.locator("main")).to_contain_text("This list cannot be shown")
    expect(page.locator("li.alert")).to_have_count(0)
    page.get_by_role("link", name="Show the last list").click()
    page.get_by_role("button", name="Acknowledge all").click()
    expect(submit(page, "Acknowledge", Your_name="Ana")).to_contain_text("The service does not answer")
    node.start().wait_ready()
    expect(submit(page, "Acknowledge")).to_be_hidden()
    assert node.get("alerts", attention="unacknowledged")["total"] == 0


def test_an_asset_is_registered_and_edited(screen, node):
    page = screen.open(node)
    page.get_by_role("button", name="Register an asset").click()
    page.get_by_role("dialog").get_by_label("Type").first.select_option("transformer")
    fields = {"Site": "Beauly", "Installed": "1990-05-01", "Voltage": "275", "Your_name": "Ana"}
    submit(page, "Register", Id=AWKWARD, **fields)
    expect(page.get_by_role("heading", level=1)).to_have_text(AWKWARD)

    screen.expecting("422")
    page.get_by_role("button", name="Edit").click()
    expect(submit(page, "Save", Voltage="-5", Reason="Nameplate")).to_contain_text(
        re.compile("voltage", re.I)
    )
    expect(page.get_by_role("dialog").get_by_role("alert")).not_to_be_empty()
    expect(submit(page, "Save", Voltage="400")).to_be_hidden()
    expect(screen.panel("On record")).to_contain_text("400 kV")
    (asset,) = node.get("assets")["items"]
    assert (asset["type"], asset["site"], asset["registration"]["installed"][:10]) == (
        "transformer",
        "Beauly",
        "1990-05-01",
    )


@pytest.mark.parametrize("name", ["Line1A", "Firth Link", "Millbrook", "Millbrook T1"])
def test_on_record_is_in_words(screen, fleet, name):
    screen.open(fleet, "asset", name=name)
    expect(screen.panel("On record")).to_contain_text("Installed")
    assert not re.findall(r"\w+_\w+|\[object", screen.panel("On record").inner_text())


def test_a_sites_options_add_up(screen, fleet):
    screen.open(fleet, "asset", name="Millbrook")
    rows = screen.panel("Options").locator("tbody tr")
    expect(rows.first).to_be_visible()
    costs = [[_pounds(each) for each in row.locator("td").all_inner_texts()[1:5]] for row in rows.all()]
    assert any(running for _, running, _, _ in costs)
    assert all(sum(parts) == pytest.approx(total, rel=0.01) for *parts, total in costs)


def _pounds(text):
    number, scale = re.fullmatch(r"£([\d.]+)([kM]?)", text).groups()
    return float(number) * {"": 1, "k": 1e3, "M": 1e6}[scale]


def test_a_site_of_transformers_puts_none_of_its_risk_down_to_gis(screen, fleet):
    screen.open(fleet, "site", name="Stores")
    expect(screen.panel("Risk by consequence")).to_contain_text("Financial")
    expect(screen.panel("Risk by consequence")).not_to_contain_text("GIS")


def test_an_hvdc_link_lists_its_outages(screen, fleet):
    screen.open(fleet, "asset", name="Firth Link")
    expect(screen.row("Outages", "3 Mar 2025")).to_contain_text(re.compile("Forced.*120"))


def test_on_a_phone_no_gis_heading_is_clipped_and_no_page_of_the_shift_is_too_wide(screen, fleet):
    screen.page.set_viewport_size({"width": 390, "height": 800})
    page = screen.open(fleet, "asset", name="Line1A")
    headings = page.locator(".enclosures thead th:visible")
    expect(headings.last).to_be_visible()
    assert headings.evaluate_all("all => all.every((each) => each.scrollWidth <= each.clientWidth)")
    assert headings.last.bounding_box()["x"] + headings.last.bounding_box()["width"] <= 390
    for name in ("alerts", "actions", "handover", "performance", "outages", "audit"):
        expect(screen.open(fleet, name).locator(".heading a[aria-current]")).to_have_attribute(
            "href", re.compile(name)
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, name
