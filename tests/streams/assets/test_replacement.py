"""A replacement is new unless it is registered as a used spare. It takes none of the old readings."""

import pytest
from pytest import approx

from tests.support.assessing import assess
from tests.support.nara import ARCING, CLEAN, TODAY, assessed, by_age, event, result, says

SWAPPED = "2020-06-01"
SWAP = event("intervention", SWAPPED, action="replacement")
OLD, SPARE = "1988-06-01", "1976-06-01"


def installed(time, date, field="installed"):
    return event("asset", time, **{field: date})


def ages(*events, **registered):
    parts = assessed("transformer", 36, *events, **registered)["components"]
    return [parts[name]["age_years"] for name in ("main_tank", "tap_changer")]


@pytest.mark.parametrize(
    ("stated", "age"),
    [
        ([], 4),
        ([(SWAPPED, SPARE)], 48),
        ([("2020-05-26", SPARE)], 48),
        ([("2021-01-01", SPARE)], 48),
        # Months before, it is a correction of the old unit's date.
        ([("2020-03-01", SPARE)], 4),
        # The old register is loaded again.
        ([(SWAPPED, OLD)], 4),
        ([("2023-01-01", OLD)], 4),
        ([(SWAPPED, SPARE), ("2023-01-01", OLD)], 48),
        ([(SWAPPED, SPARE), ("2023-01-01", "1980-06-01")], 44),
    ],
)
def test_a_date_that_is_registered_for_the_new_unit_sets_its_age(stated, age):
    assert ages(SWAP, *(installed(*each) for each in stated)) == [age, age]


@pytest.mark.parametrize(("time", "age"), [("2020-05-30", 4), ("2024-01-01", 4), (SWAPPED, 36)])
def test_a_first_register_has_the_old_units_date_unless_it_comes_with_the_replacement(time, age):
    asset = assess([event("asset", time, type="reactor", installed=OLD), SWAP], as_of=TODAY)["assets"]["A"]
    assert asset["components"]["main_tank"]["age_years"] == age
    assert says(asset, "If it is a used spare" if age == 4 else "keeps its own age")


def test_a_unit_that_comes_back_has_its_old_age_and_a_third_one_is_new():
    first = event("intervention", "2016-06-01", action="replacement"), installed("2016-06-01", SPARE)
    assert ages(*first, SWAP) == [4, 4]
    assert ages(*first, SWAP, installed(SWAPPED, OLD)) == [36, 36]


@pytest.mark.parametrize(
    ("component", "field", "expected"),
    [
        (None, "installed", [48, 48]),
        (None, "tap_changer_installed", [4, 48]),
        ("main_tank", "installed", [48, 36]),
        ("tap_changer", "tap_changer_installed", [36, 48]),
        ("tap_changer", "installed", [48, 4]),
    ],
)
def test_each_part_has_its_own_date(component, field, expected):
    work = SWAP | {"component": component} if component else SWAP
    assert ages(work, installed(SWAPPED, SPARE, field)) == expected


def test_the_old_tap_changers_date_does_not_pass_to_a_spare():
    assert ages(SWAP, installed(SWAPPED, SPARE), tap_changer_installed="2012-06-01") == [48, 48]


def test_a_spare_scores_by_its_own_age():
    asset = assessed("reactor", 36, event("dga", "2020-05-01", **ARCING), SWAP, installed(SWAPPED, SPARE))
    assert asset["eol"] == approx(by_age(48, 50))
    assert asset["replaced"] == "2020-06-01T00:00:00Z"
    assert "replaced" not in assessed("transformer", 36, SWAP | {"component": "tap_changer"})


def daily(kind, month, **fields):
    return [event(kind, f"{month}-{day:02}", source="online", **fields) for day in range(1, 29)]


def of_switchgear(month, bad):
    gas = {"humidity_ppmv": 900, "so2_ppmv": 30} if bad else {"purity_pct": 99.9}
    return [
        event("sf6", f"{month}-01", component="G0", pressure_20c_bar=7 if bad else 6, **gas),
        event("sf6", f"{month}-20", component="G0", pressure_20c_bar=6.5 if bad else 6),
        *daily("pd", month, component="G0", pattern=bad, magnitude_pc=900 if bad else 1),
        event("interruption", f"{month}-03", short_circuit=True, current_ka=40 if bad else 1),
    ]


MONTH = "2020-05"
OLD_EVENTS = {
    "transformer": [
        event("dga", "2019-01-01", **CLEAN),
        event("dga", "2020-01-01", component="tap_changer_selector", **ARCING),
        event("intervention", "2020-02-01", action="oil_treatment"),
        event("oil", "2020-05-01", acidity_mg_koh_g=0.5, furan_ppb=5000, moisture_ppm=60),
        event("inspection", "2020-05-01", tank_condition=5, ir_result=3),
        event("defect", "2020-05-01", severity=5),
        event("restriction", "2020-05-01", severity=4),
        *daily("dga", MONTH, **ARCING),
    ],
    "circuit_breaker": [
        *of_switchgear(MONTH, True),
        event("inspection", "2020-05-01", trip_test_failed=True),
    ],
    "gis_bay": [
        *of_switchgear(MONTH, True),
        event("inspection", "2020-05-01", hot_spot=True, operations=5000),
    ],
    "cable": [
        event("interruption", "2020-05-01", fault_in="joint"),
        event("defect", "2020-05-01", severity=5),
    ],
}
NEW_EVENTS = {
    "transformer": [
        # High at any age, but with limits that depend on it.
        event("dga", "2020-06-10", h2_ppm=90, ch4_ppm=100, c2h2_ppm=0, c2h4_ppm=70, c2h6_ppm=20),
        event("oil", "2020-06-10", furan_ppb=100),
        *daily("dga", "2020-06", **CLEAN),
    ],
    "circuit_breaker": of_switchgear("2020-06", False),
    "gis_bay": of_switchgear("2020-06", False),
    "cable": [event("defect", "2020-06-10", severity=1)],
}
REGISTERED = {
    "transformer": {"tap_changer": False},
    "gis_bay": {
        "enclosures": {"G0": "breaker"},
        "short_circuit_limit": 2,
        "records_since": SWAPPED,
        "arrester_installed": SWAPPED,
    },
    "cable": {"length_km": 1},
}
OF_THE_RECORD = {
    "events",
    "assumed",
    "replaced",
    "interventions",
    "registration",
    "explanation",
    "actions",
    "urgency",
}


@pytest.mark.parametrize("date", [SPARE, SWAPPED])
@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize("type", OLD_EVENTS)
def test_a_replacement_is_assessed_as_the_same_unit_would_be_with_no_past(type, sampled, date):
    def seen(*events):
        register = event("asset", "2000-01-01", type=type, **REGISTERED.get(type, {}))
        outcome = assess([register, *events, *NEW_EVENTS[type] * sampled], as_of="2020-06-29")
        assert not outcome["rejected"]
        asset = outcome["assets"]["A"]
        assert "error" not in asset
        asset["latest"] = {
            kind: each for kind, each in asset["latest"].items() if kind not in ("asset", "intervention")
        }
        last = {(each["rule"], each["subject"]): each["state"] for each in outcome["alerts"]}
        firing = {key for key, state in last.items() if state != "resolved" and key[0] != "feed_silent"}
        return {name: value for name, value in asset.items() if name not in OF_THE_RECORD}, firing

    swapped = seen(installed("2000-01-02", OLD), *OLD_EVENTS[type], SWAP, installed(SWAPPED, date))
    with_no_past = seen(installed("2000-01-02", date))
    if type == "gis_bay" and not sampled:
        # The work tells something of a bay's condition, and a date alone does not.
        for name in ("pof", "risk"):
            assert swapped[0].pop(name) and with_no_past[0].pop(name) is None
        assert swapped[0].pop("risk_basis")
    assert swapped == with_no_past


def test_the_latest_results_of_a_part_that_stayed_are_shown():
    samples = (
        event("dga", "2020-01-01", component="tap_changer", **CLEAN),
        event("dga", "2020-05-01", **ARCING),
    )
    latest = assessed("transformer", 36, *samples, SWAP | {"component": "main_tank"})["latest"]
    assert latest["dga"]["component"] == "tap_changer"


def test_the_same_fault_in_the_spare_is_a_new_alert():
    alerts = result("reactor", 36, event("dga", "2020-05-01", **ARCING), SWAP, event("dga", **ARCING))[
        "alerts"
    ]
    changes = [(each["state"], each["time"][:10]) for each in alerts if each["rule"] == "gas_level"]
    assert changes == [("firing", "2020-05-01"), ("resolved", SWAPPED), ("firing", TODAY)]


def station_risk(age, *events, breaker=None):
    item = {"type": "circuit_breaker", "name": "CB1", "replacement_cost": 1e5} | (
        {"installed": breaker} if breaker else {}
    )
    registered = {"transformer_count": 2, "n_1_rating_mw": 20, "peak_demand_mw": 30, "equipment": [item]}
    return assessed("substation", age, *events, **registered)["risk"]["total"]


def test_replacing_a_substation_or_an_item_of_its_equipment_renews_that_age():
    assert station_risk(60, SWAP) == station_risk(4) < station_risk(60)
    assert (
        station_risk(60, SWAP | {"component": "CB1"}) == station_risk(60, breaker=SWAPPED) < station_risk(60)
    )
