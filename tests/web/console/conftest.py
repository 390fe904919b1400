"""A real browser, and a real service with one asset of each sort."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browsing import FLEET, Screen
from tests.support.manual import ROOT
from tests.support.running import Node
from tests.support.services import program, wait_until

EXAMPLES = ROOT / "examples"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def screen(browser):
    """Fails the test on any console error, uncaught exception, policy violation or request elsewhere."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        screen = Screen(context.new_page())
        yield screen
        assert screen.faults() == []


@pytest.fixture(scope="package")
def fleet():
    """Tests that change anything start a node of their own."""
    with Node() as node:
        node.wait_ready()
        for name in ("gis", "hvdc-link", "substation", "nara-fleet"):
            node.http.post(
                "/api/v1/events", content=(EXAMPLES / f"{name}.jsonl").read_bytes()
            ).raise_for_status()
        assert node.post(FLEET)["rejected"] == []
        for asset in ("Arcing", "Line1A", "Gone quiet"):
            wait_until(lambda asset=asset: node.get("alerts", asset=asset)["total"], what=f"{asset} to alert")
        yield node


@pytest.fixture
def node():
    with Node() as node:
        yield node.wait_ready()
