"""How a test was made is kept and shown, and is never taken for a result. Temperatures are a feed."""

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.history.trusted_readings import trusted_readings
from gridvigil.web.trends import trends
from tests.support.gas import REGISTRATION, at, fired, monitor, run
from tests.support.nara import assessed, event, history_of, result, says

OIL = {"moisture_ppm": 14.0, "breakdown_kv": 62.0}
HEAT = {"top_oil_c": 55.0, "hot_spot_c": 70.0}


def feed_states(readings):
    return [alert["value"] for alert in fired(run([REGISTRATION, *readings]), "feed_silent")]


@pytest.mark.parametrize("how", [{"breakdown_method": "d877"}, {"tan_delta_temp_c": 90}])
def test_a_dead_monitor_that_still_names_its_method_is_zeroed_and_moves_no_score(how):
    readings = monitor(30, OIL, kind="oil", **how)
    working = run([REGISTRATION, *readings])["assets"]["T1"]["eol"]
    for reading in readings[20:]:
        reading |= dict.fromkeys(OIL, 0)
    assert feed_states(readings) == ["zeroed"]
    assert run([REGISTRATION, *readings])["assets"]["T1"]["eol"] == working


def test_frozen_results_are_stuck_though_the_tests_temperature_moves():
    readings = monitor(60, OIL | {"tan_delta_temp_c": 60.0}, kind="oil")
    assert feed_states(readings) == []
    for reading in readings[40:]:
        reading |= OIL
    assert feed_states(readings) == ["stuck"]


def test_a_feed_of_conditions_alone_is_neither_dead_nor_stuck():
    assert feed_states(monitor(30, {}, kind="oil", breakdown_method="iec60156")) == []


def test_a_confirmed_reading_keeps_its_own_conditions():
    rows = [(50, 20), (90, 25), (52, 100)]
    history = history_of(
        *(
            event("oil", at(day), source="online", tan_delta=value / 1000, tan_delta_temp_c=temp_c)
            for day, (value, temp_c) in enumerate(rows)
        )
    )
    trusted = trusted_readings(history.online("oil"), load_profile())
    assert (trusted.column("tan_delta").tolist(), trusted.column("tan_delta_temp_c").tolist()) == (
        [0.052],
        [100],
    )


def test_trends_give_the_method_as_a_word_beside_the_results():
    history = history_of(
        event("oil", "2023-01-01", breakdown_kv=44, breakdown_method="d1816_2mm"),
        event("oil", tan_delta=0.01, tan_delta_temp_c=25),
    )
    (item,) = trends(history, load_profile(), 100, None)
    assert list(item.values) == ["breakdown_kv", "tan_delta"]
    assert item.conditions == {"breakdown_method": ["d1816_2mm", None], "tan_delta_temp_c": [None, 25]}


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"tan_delta_temp_c": 25}, "so the score may be too mild"),
        ({"breakdown_method": "iec60156", "tan_delta_temp_c": 90}, None),
    ],
)
def test_a_result_scored_in_bands_for_another_temperature_says_so(how, words):
    sample = {"breakdown_kv": 35, "tan_delta": 0.1}
    asset = assessed("transformer", 28, event("oil", **sample, **how))
    assert asset["eol"] == assessed("transformer", 28, event("oil", **sample))["eol"]
    assert says(asset, words) if words else not says(asset, "unconverted")


@pytest.mark.parametrize("fluid", ["mineral", "natural_ester"])
def test_nara_says_that_it_scores_another_fluid_as_mineral_oil(fluid):
    asset = assessed("transformer", 28, event("oil", **OIL), fluid=fluid)
    assert says(asset, "water aside, as mineral oil's") == (fluid != "mineral")


@pytest.mark.parametrize(("method", "edges_kv"), [("iec60156", [40, 30]), ("d1816_1mm", [20, 15])])
def test_a_charts_breakdown_limits_are_for_the_latest_results_method(method, edges_kv):
    history = history_of(
        event("oil", "2023-01-01", breakdown_kv=44, breakdown_method="d877"),
        event("oil", breakdown_kv=28, breakdown_method=method),
    )
    (item,) = trends(history, load_profile(), 100, None)
    assert [each.value for each in item.limits["breakdown_kv"]] == edges_kv


def test_an_earlier_tests_method_is_not_lent_to_a_later_result():
    earlier = event("oil", "2023-01-01", breakdown_kv=35, breakdown_method="d877")
    assert not says(assessed("transformer", 28, earlier, event("oil", breakdown_kv=60)), "D877")


@pytest.mark.parametrize("water", [{"moisture_pct": 130}, {"moisture_ppm": 90, "oil_temp_c": 20}])
def test_more_water_than_the_oil_can_hold_is_free_water_in_the_worst_band(water):
    outcome = result("transformer", 60, event("oil", **water, breakdown_kv=20))
    saturated = assessed("transformer", 60, event("oil", moisture_pct=100, breakdown_kv=20))
    assert outcome["assets"]["A"]["eol"] == saturated["eol"]
    assert "% of saturation, which means free water" in fired(outcome, "eol")[0]["message"]


@pytest.mark.parametrize(
    ("last", "states"), [({}, []), (HEAT, ["stuck"]), (dict.fromkeys(HEAT, 0), ["zeroed"])]
)
def test_a_temperature_feed_is_watched(last, states):
    readings = monitor(100, HEAT, per_day=24, kind="temperature")
    for reading in readings[60:]:
        reading |= last
    assert feed_states(readings) == states
