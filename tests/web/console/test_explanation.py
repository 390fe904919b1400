"""The arithmetic in "Why this score", and the dates on the Duval triangle."""

import math
import re
import statistics
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.browsing import ARC, event, transformer

pytestmark = pytest.mark.services
WHY = "Why this score"
FUNCTIONS = {"max": max, "min": min, "abs": abs, "exp": math.exp, "ln": math.log, "sqrt": math.sqrt}
FUNCTIONS["median"] = lambda *three: statistics.median(three)
WITHOUT_LABELS = """(lines) => lines.map((line) =>
  [...line.childNodes].filter((node) => node.nodeName !== "SMALL").map((node) => node.textContent).join("")
)"""


def open_every_factor(screen):
    screen.panel(WHY).get_by_role("button", name="Open every factor").click()
    expect(screen.panel(WHY).get_by_role("button", name="Show the main path")).to_be_visible()


@pytest.mark.parametrize("name", ["Arcing", "Millbrook T1", "Line1A", "Firth Link"])
def test_each_sum_on_the_page_gives_its_result_on_a_calculator(screen, fleet, name):
    screen.open(fleet, "asset", name=name)
    open_every_factor(screen)
    sums = screen.panel(WHY).locator("td > p.sum").evaluate_all(WITHOUT_LABELS)
    equations = [line.split(" = ")[-2:] for line in sums if line.count(" = ") == 2]
    assert len(equations) > 8
    for formula, result in equations:
        typed = formula.translate(str.maketrans({",": "", ";": ",", "×": "*", "÷": "/", "−": "-", "^": "**"}))
        assert eval(typed, FUNCTIONS) == pytest.approx(float(result.replace(",", "")), rel=1e-3), formula


def test_the_gas_score_shows_its_sum_and_its_divider(screen, fleet):
    screen.open(fleet, "asset", name="Arcing")
    # NARA tables 12.3.9.1 to 12.3.9.4: 50 × 16, 30 × 4, 120 × 8, 30 × 10, and no score for ethane.
    principal = screen.row(WHY, "Principal result")
    expect(principal).to_contain_text("Score = 800 + 120 + 960 + 300 + 0 = 2,180")
    expect(principal).to_contain_text("2,180 ÷ 220 (divider) = 9.9091")


def test_a_bays_readings_have_their_units(screen, fleet):
    screen.open(fleet, "asset", name="Line1A")
    open_every_factor(screen)
    expect(
        screen.panel(WHY).locator("td > p > b", has_text=re.compile(r"^[\d,]+ ppmV$")).first
    ).to_be_visible()


def test_a_monitors_levels_show_their_readings_and_its_points_their_spans(screen, node):
    days = [date(2020, 1, 1) + timedelta(days) for days in range(7)]
    readings = [
        event("T", "dga", source="online", **ARC | {"c2h2_ppm": 90 + place}) | {"time": day.isoformat()}
        for place, day in enumerate(days)
    ]
    sample = event("T", "dga", **ARC) | {"time": "2019-03-04"}
    assert node.post([transformer("T", coast_km=12), sample, *readings])["rejected"] == []
    screen.open(node, "asset", name="T")
    open_every_factor(screen)
    behind = screen.row(WHY, "Acetylene C₂H₂").first.get_by_role("list", name="Readings behind it")
    expect(behind.get_by_role("listitem")).to_have_text(
        [f"{89 + day} ppm, {day} Jan 2020" for day in (5, 6, 7)]
    )
    expect(screen.row(WHY, "Distance to the coast").first).to_contain_text(
        "7.4565 is in the band above 5, up to 10 miles"
    )
    diagnosis = screen.panel("Gas diagnosis")
    expect(diagnosis.locator("circle.sample title")).to_have_text(
        [
            "4 Mar 2019",
            "Median of 4 readings, 1 Jan 2020 to 4 Jan 2020",
            "Median of 3 readings, 5 Jan 2020 to 7 Jan 2020",
        ]
    )
    expect(diagnosis).to_contain_text("The ringed point is the one diagnosed: 5 Jan 2020 to 7 Jan 2020.")
