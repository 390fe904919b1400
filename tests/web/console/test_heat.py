"""Heat, the overload question and the loss of a unit."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, AWKWARD, QUIET, event
from tests.support.loading_guide import loaded, reading, settled_c, step_of_load
from tests.support.substations import substation

pytestmark = pytest.mark.services


@pytest.fixture
def site(node):
    now = datetime.now(UTC)
    gas = [event(AWKWARD, "dga", 400, **QUIET), event(AWKWARD, "dga", **ARC)]
    events = [*loaded(AWKWARD, 0.8, now=now), *gas, *loaded("T2", 0.45, now=now), substation()]
    assert node.post(events)["rejected"] == []
    return node


def test_the_question_and_its_answer_outlast_an_update(screen, site):
    page = screen.open(site, "asset", name=AWKWARD)
    expect(screen.panel("Heat")).to_contain_text(f"Hot spot{settled_c(0.8)[1]:.0f} °C, modelled")
    panel = screen.panel("Overload")
    panel.get_by_label("Load, % of rating").fill("110")
    panel.get_by_role("button").click()
    expect(panel).to_contain_text(f"Yes by heat alone, but it has an active fault. If sound, {AWKWARD} could")
    expect(panel.get_by_role("list", name="Qualifications")).to_contain_text("gas fault in the main tank")
    peak = f"peak {step_of_load(0.8, 1.1, 4).peak_hot_spot_c:.0f} °C"
    expect(panel.get_by_role("figure", name="Hot spot")).to_contain_text(peak)

    panel.get_by_label("Load, % of rating").fill("145")
    panel.get_by_label("Ambient, °C").press("-")
    site.post([reading(AWKWARD, "load", now=datetime.now(UTC), demand_mva=51, source="online")])
    expect(screen.panel("Heat")).to_contain_text("85 %")
    expect(panel.get_by_role("figure", name="Hot spot")).to_contain_text(peak)
    page.keyboard.press("1")
    page.keyboard.press("Enter")
    expect(panel).to_contain_text("take 145 % (87 MVA) for 4 hours.")
    expect(panel).to_contain_text("The ambient is -1 °C (as given).")


def test_a_site_and_its_substation_show_what_a_trip_would_leave(screen, site):
    assert settled_c(1.19)[1] < 120 < settled_c(1.2)[1]
    for page in ("site", "asset"):
        screen.open(site, page, name="S")
        expect(screen.page.locator(".heading")).to_contain_text(
            "Site with" if page == "site" else "Substation"
        )
        expect(screen.panel("If one unit trips")).to_contain_text("Demand 75 MVA")
        expect(screen.row("If one unit trips", AWKWARD)).to_contain_text("71.4 MVA, too little")
