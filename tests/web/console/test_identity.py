"""Merging, renaming and deleting an asset, and withdrawing its samples."""

import re
from base64 import b64encode

import pytest
from playwright.sync_api import expect

from tests.support.browsing import AWKWARD, QUIET, event, transformer
from tests.support.running import Node

pytestmark = pytest.mark.services
READ, WRITE = "read-token-0123456789", "write-token-0123456789"
TWINS = [
    transformer("0042"),
    event("0042", "dga", 30, **QUIET),
    event("42", "dga", 30, **QUIET | {"h2_ppm": 11}),
    event("42", "dga", 10, **QUIET | {"h2_ppm": 12}),
]


def confirm(page, verb):
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Your name").fill("<u>Ana</u>")
    dialog.get_by_label("Reason").fill("<b>Checked</b> on site")
    dialog.get_by_role("button", name=verb).click()
    return dialog


def assets(node):
    return sorted(each["asset"] for each in node.get("assets", view="summary")["items"])


def hydrogen(node, asset):
    return node.get(f"readings/{asset}")["items"][0]["values"]["h2_ppm"]


def test_twins_are_merged_from_the_data_page_and_what_was_dropped_is_shown(screen, node):
    node.post(TWINS)
    page = screen.open(node, "data")
    screen.panel("Likely twins").get_by_role("button", name="Keep 0042").click()
    dialog = confirm(page, "Merge")
    expect(dialog).to_contain_text(re.compile("Merged 42 into 0042.*H₂ kept 10 ppm, dropped 11 ppm"))
    dialog.get_by_role("button", name="Close").click()
    expect(screen.panel("Likely twins")).to_have_count(0)
    assert (assets(node), hydrogen(node, "0042")) == (["0042"], [10, 12])


def test_a_merge_leads_to_the_asset_that_was_kept_and_so_does_the_old_id(screen, node):
    screen.expecting("404")
    node.post(TWINS)
    page = screen.open(node, "asset", name="42")
    page.get_by_role("button", name="Merge").click()
    into = page.get_by_role("dialog").get_by_label("Into the asset")
    into.fill("004")
    expect(page.locator("datalist option")).to_have_attribute("value", "0042")
    dialog = confirm(page, "Merge")
    expect(dialog.get_by_role("alert")).to_contain_text("004")
    assert assets(node) == ["0042", "42"]
    into.fill("0042")
    confirm(page, "Merge").get_by_role("button", name="Close").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("0042")

    screen.open(node, "asset", name="42")
    expect(page.locator("main")).to_contain_text("42 is another id of 0042")
    expect(page).to_have_url(re.compile("name=0042"))


def test_a_rename_is_refused_onto_another_asset_and_may_drop_the_old_id(screen, node):
    screen.expecting("404", "409")
    node.post(TWINS)
    page = screen.open(node, "asset", name="42")
    page.get_by_role("button", name="Rename").click()
    page.get_by_label("New id").fill("0042")
    expect(confirm(page, "Rename").get_by_role("alert")).to_contain_text("0042")
    page.get_by_label("New id").fill(AWKWARD)
    page.get_by_label("Keep 42 as an alias").uncheck()
    confirm(page, "Rename").get_by_role("button", name="Close").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(AWKWARD)
    assert assets(node) == ["0042", AWKWARD]
    screen.open(node, "asset", name="42")
    expect(page.get_by_role("heading", level=1)).to_have_text("Not found")


def test_deleting_needs_a_reason_and_leads_to_the_fleet(screen, node):
    screen.expecting("404")
    node.post(TWINS)
    page = screen.open(node, "asset", name="42")
    page.get_by_role("button", name="Delete").click()
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("its 2 events")
    dialog.get_by_label("Your name").fill("Ana")
    dialog.get_by_label("Reason").fill("  ")
    dialog.get_by_role("button", name="Delete").click()
    expect(dialog.get_by_label("Reason")).to_be_focused()
    confirm(page, "Delete").get_by_role("button", name="Close").click()
    expect(screen.row("Assets, worst first", "0042")).to_be_visible()
    assert assets(node) == ["0042"]


def test_a_sample_is_withdrawn_with_who_and_why(screen, node):
    precise = {"asset": "42", "kind": "dga", "time": "2020-02-03T04:05:06.789012Z", **QUIET | {"h2_ppm": 987}}
    node.post([*TWINS, precise, event("42", "oil", 5, withdrawn=True, by="Raj", reason="Wrong bottle")])
    page = screen.open(node, "asset", name="42")
    expect(screen.row("Withdrawn samples", "Raj")).to_contain_text("Matches no sample")
    page.get_by_role("button", name="Withdraw a sample").click()
    page.get_by_role("dialog").get_by_role("combobox").select_option(label="3 Feb 2020 04:05: Dissolved gas")
    expect(page.get_by_role("dialog")).to_contain_text("H₂ 987 ppm")
    confirm(page, "Withdraw")
    expect(screen.row("Withdrawn samples", "<u>Ana</u>")).to_contain_text(
        re.compile("^3 Feb 2020.*H₂ 987 ppm.*<b>Checked</b> on site")
    )
    assert hydrogen(node, "42") == [11, 12]


def test_a_withdrawal_that_matches_nothing_says_so(screen, node):
    screen.expecting("404")
    node.post(TWINS)
    page = screen.open(node, "asset", name="42")
    page.get_by_role("button", name="Withdraw a sample").click()
    # Someone else deletes the asset while the dialog is open.
    node.http.post("/api/v1/register/delete", json={"asset": "42", "by": "Raj", "reason": "Test"})
    expect(confirm(page, "Withdraw")).to_contain_text("No sample was withdrawn")


def test_the_read_token_is_offered_no_change(screen):
    screen.expecting("401")
    with Node("--read-token", READ, "--write-token", WRITE, token=WRITE) as node:
        node.wait_ready().post(TWINS)
        file = {"name": "lab.csv", "content": b64encode(b"asset,date,h2_ppm\nT1,2024-01-05,9\n").decode()}
        node.http.post("/api/v1/imports", json={"files": [file], "by": "Raj"}).raise_for_status()
        page = screen.open(node, "data")
        page.get_by_label("Token").fill(READ)
        page.get_by_role("button", name="Sign in").click()
        expect(screen.panel("Import files")).to_contain_text("You may not import files")
        for title, text in (("Imports", "lab.csv"), ("Likely twins", "0042")):
            expect(screen.panel(title)).to_contain_text(text)
            expect(screen.panel(title).get_by_role("button")).to_have_count(0)
        screen.open(node, "asset", name="42")
        expect(page.get_by_role("heading", level=1)).to_have_text("42")
        expect(page.get_by_role("button", name=re.compile("Rename|Merge|Delete|Withdraw"))).to_have_count(0)
        page.close()
