"""A tap changer's compartments: whose evidence is whose, and which of them sets the score."""

import pytest

from tests.support.nara import ARCING, CLEAN, assessed, by_age, event, result, says

DIVERTER, SELECTOR = "tap_changer_diverter", "tap_changer_selector"
SWITCHING = {"h2_ppm": 800, "ch4_ppm": 140, "c2h2_ppm": 2800, "c2h4_ppm": 380, "c2h6_ppm": 25}
HOT = {"h2_ppm": 280, "ch4_ppm": 2200, "c2h2_ppm": 30, "c2h4_ppm": 8000, "c2h6_ppm": 850}
WET = {"moisture_pct": 80, "breakdown_kv": 20, "acidity_mg_koh_g": 0.4}


def eols(*events):
    parts = assessed("transformer", 28, *events)["components"]
    return parts["main_tank"]["eol"], parts["tap_changer"]["eol"]


@pytest.mark.parametrize("name", [DIVERTER, SELECTOR, "tap_changer_A"])
@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("defect", {"severity": 5}),
        ("restriction", {"severity": 4}),
        ("inspection", {"ductor_result": 3, "ductor_classification": 5}),
        ("pd", {"pattern": True, "growth": True}),
        ("dga", ARCING),
        ("oil", WET),
    ],
)
def test_evidence_on_any_compartment_counts_for_the_tap_changer_and_not_the_tank(name, kind, fields):
    def thrice(component):
        return [event(kind, f"2024-0{month}-01", component=component, **fields) for month in (3, 4, 5)]

    tank, taps = eols(*thrice(name))
    assert tank == eols()[0]
    assert taps == eols(*thrice("tap_changer"))[1] > eols()[1]


@pytest.mark.parametrize(("bad", "good"), [(DIVERTER, SELECTOR), (SELECTOR, DIVERTER)])
def test_the_worst_compartment_sets_the_score_and_is_named(bad, good):
    asset = assessed(
        "transformer", 28, event("dga", component=bad, **ARCING), event("dga", component=good, **CLEAN)
    )
    taps = asset["components"]["tap_changer"]
    # A gas score of 2180 is in the last band of table 12.4.9.6.
    assert taps["eol"] == pytest.approx(1.2 * by_age(28, taps["expected_life_years"]))
    assert taps["compartment"] == bad
    assert f"scored by {bad}, its worst compartment" in asset["explanation"][0]["parts"][1]["note"]
    assert not says(asset, "not scored")


def test_a_message_names_the_compartment_and_its_own_fault():
    events = [event("dga", component=SELECTOR, **HOT), event("dga", component=DIVERTER, **SWITCHING)]
    (message,) = [a["message"] for a in result("transformer", 60, *events)["firing"] if a["rule"] == "eol"]
    assert "Tap changer selector: " in message
    assert "(T3)" in message


@pytest.mark.parametrize("order", [1, -1])
def test_each_compartment_has_its_own_diagnosis_and_alerts(order):
    events = [event("dga", component=SELECTOR, **HOT), event("dga", component=DIVERTER, **SWITCHING)]
    outcome = result("transformer", 8, *events[::order])
    found = outcome["assets"]["A"]["diagnosis"]["components"]
    assert (found[SELECTOR]["fault"], found[DIVERTER]["subtype"]) == ("T3", "normal_switching")
    assert [(a["subject"], a["severity"]) for a in outcome["alerts"]] == [(SELECTOR, "critical")]


@pytest.mark.parametrize(("name", "alerts"), [(SELECTOR, ["warning"]), (DIVERTER, [])])
def test_new_arcing_gas_is_news_in_a_selector_only(name, alerts):
    events = [event("dga", "2023-06-01", component=name, **CLEAN), event("dga", component=name, **SWITCHING)]
    found = result("transformer", 8, *events)["alerts"]
    assert [a["severity"] for a in found if a["rule"] == "gas_rate"] == alerts


def test_a_selectors_steady_sparking_wakes_nobody():
    sparks = {"h2_ppm": 10, "ch4_ppm": 30, "c2h2_ppm": 500, "c2h4_ppm": 130, "c2h6_ppm": 15}
    events = [event("dga", f"{year}-06-01", component=SELECTOR, **sparks) for year in (2022, 2023, 2024)]
    outcome = result("transformer", 8, *events)
    assert {alert["severity"] for alert in outcome["alerts"]} == {"info"}
    assert outcome["assets"]["A"]["diagnosis"]["components"][SELECTOR]["fault"] == "D1"


@pytest.mark.parametrize(
    ("worked_on", "left"),
    [("tap_changer", set()), (DIVERTER, {SELECTOR}), ("main_tank", {DIVERTER, SELECTOR})],
)
def test_work_on_the_tap_changer_covers_every_compartment(worked_on, left):
    events = [event("dga", "2023-01-01", component=name, **HOT) for name in (DIVERTER, SELECTOR)]
    events.append(event("intervention", "2023-06-01", component=worked_on, action="oil_treatment"))
    assert set(assessed("transformer", 28, *events)["diagnosis"]["components"]) == left
    assert (eols(*events)[1] > eols()[1]) == bool(left)


def test_a_compartments_sample_shows_that_a_reactor_has_a_tap_changer():
    assert "tap_changer" in assessed("reactor", 8, event("dga", component=DIVERTER, **CLEAN))["components"]
