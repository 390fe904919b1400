"""The overload question, against a plain integration of the standard's equations."""

import math
import random

import pytest
from pytest import approx

from gridvigil.studies.overload.answer import overload
from gridvigil.studies.overload.request import OverloadRequest
from gridvigil.studies.request import QuestionError
from tests.support.assessing import fleet_from
from tests.support.browsing import ARC, QUIET
from tests.support.loading_guide import AS_OF, CONSTANTS, loaded, reading, settled_c, step_of_load


def asked(events, load=1.2, hours=4, **more):
    fleet = fleet_from(events, AS_OF)
    assert not fleet.rejected
    return overload(fleet, OverloadRequest(asset="T1", load=load, hours=hours, **more))


@pytest.mark.parametrize("seed", range(12))
def test_the_answer_is_what_the_standards_equations_give(seed):
    chance, cooling = random.Random(seed), list(CONSTANTS)[seed % 4]
    before, load = chance.uniform(0.2, 1), chance.uniform(0.9, 1.6)
    hours, ambient_c = chance.choice([0.25, 1, 4, 8]), chance.randint(1, 35)
    found = asked(loaded("T1", before, ambient_c, cooling=cooling), load, hours)

    def within_limits(tried):
        run = step_of_load(before, tried, hours, ambient_c, cooling)
        return run.peak_hot_spot_c <= 140 and run.peak_top_oil_c <= 115 and tried <= (1.5, 1.8)[hours < 1]

    expected = step_of_load(before, load, hours, ambient_c, cooling)
    assert (found.peak_top_oil_c, found.peak_hot_spot_c) == approx(expected[:2], abs=0.15)
    assert found.life_used_hours == approx(expected.life_used_hours, rel=0.02)
    assert found.allowed == within_limits(load) == (load <= found.most_load)
    assert within_limits(found.most_load - 0.001) and not within_limits(found.most_load + 0.011)
    assert found.verdict.startswith("Yes. " if found.allowed else "No. ")
    assert (found.curve.minutes[-1], max(found.curve.hot_spot_c)) == approx(
        (60 * hours, expected[1]), abs=0.15
    )


def test_a_no_says_which_limit_is_passed_and_when():
    found, minutes = asked(loaded("T1", 0.8), 1.45), step_of_load(0.8, 1.45, 4).minutes_to_140_c
    assert (found.first_passed, found.limit, found.minutes_to_limit) == ("hot_spot", "hot_spot", minutes // 1)
    assert found.verdict == "No. T1 cannot take 145 % (87 MVA) for 4 hours."
    assert found.reasons[0].endswith(f"limit of 140 °C after about {minutes // 1:.0f} minutes.")
    assert (found.start.top_oil_c, found.start.hot_spot_c) == approx(settled_c(0.8), abs=0.05)
    assert (found.start.time, found.start.load, found.qualifications) == ("2025-07-01T12:00:00Z", 0.8, [])


def test_a_yes_says_how_much_longer_it_could_go_on():
    found = asked(loaded("T1", 0.3), 1.4, 1)
    assert found.allowed
    assert found.minutes_to_limit == approx(step_of_load(0.3, 1.4, 6).minutes_to_140_c, abs=3)
    assert asked(loaded("T1", 0.3), 1.1, 1).minutes_to_limit is None


def test_the_current_limit_binds_a_large_unit_in_the_cold():
    """Table 4 allows a large unit 1.3 in a long emergency, and 1.5 in a short one."""
    events = loaded("T1", 0.3, -10, rating_mva=240)
    found = asked(events, 1.31)
    assert (found.allowed, found.limit, found.most_load, found.most_load_mva) == (False, "current", 1.3, 312)
    assert (found.first_passed, found.minutes_to_limit) == ("current", 0)
    assert asked(events, 1.3).allowed and asked(events, 1.5, 0.5).allowed


def test_allowed_agrees_with_the_most_load_between_its_hundredths():
    events = loaded("T1", 0.8)
    most = asked(events).most_load
    answers = [asked(events, most + thousandths / 1000) for thousandths in range(11)]
    assert answers[1].allowed and not answers[-1].allowed
    assert all(each.allowed == (each.load <= each.most_load) for each in answers)


def test_a_unit_that_is_already_too_hot_can_take_nothing():
    found = asked(loaded("T1", 1.5, 30), 0.5)
    assert (found.allowed, found.most_load, found.minutes_to_limit) == (False, 0, 0)
    assert "already past" in found.reasons[0]


def test_wet_paper_makes_bubbling_the_limit():
    found = asked([*loaded("T1", 0.8), reading("T1", "oil", 48, moisture_pct=35, oil_temp_c=60)], 1.3)
    assert (found.allowed, found.limit, found.limits.by_bubbling) == (False, "bubbling", True)
    assert found.qualifications[0].startswith("Its oil is wet or poor")
    assert asked(loaded("T1", 0.8), 1.3).allowed


def test_a_given_ambient_follows_a_measured_one_and_replaces_an_assumed_one():
    measured, assumed = (asked(loaded("T1", 0.8, each), hours=1, ambient_c=35) for each in (20, None))
    assert measured.peak_hot_spot_c == approx(step_of_load(0.8, 1.2, 1, later_ambient_c=35)[1], abs=0.15)
    assert assumed.peak_hot_spot_c == approx(step_of_load(0.8, 1.2, 1, 35)[1], abs=0.15)
    assert assumed.start.ambient_source == "given"
    assert not [each for each in assumed.assumed if "ambient of" in each]

    gauged = [
        reading("T1", "temperature", ago, source="online", top_oil_c=settled_c(0.8, 35)[0])
        for ago in (2, 1, 0)
    ]
    found = asked(loaded("T1", 0.8, None) + gauged, hours=1, ambient_c=35)
    assert found.peak_hot_spot_c == approx(assumed.peak_hot_spot_c, abs=0.15)


def test_the_loading_chooses_the_limits_and_a_yes_warns_of_its_alert():
    events = loaded("T1", 0.8)
    assert 120 < step_of_load(0.8, 1.25, 4).peak_hot_spot_c < 140
    assert not asked(events, 1.25, loading="normal").allowed
    assert asked(events, 1.25).qualifications == [
        "It passes the limits of normal loading, which will raise a temperature warning."
    ]
    assert asked(events, 1.1).qualifications == []
    assert "no more than 30 minutes" in asked(events, 1.1, loading="short_emergency").qualifications[0]
    dry = reading("T1", "oil", 48, moisture_pct=3, oil_temp_c=60)
    assert 140 < step_of_load(0.8, 1.6, 0.5).peak_hot_spot_c < 160
    assert "critical temperature alert" in asked([*events, dry], 1.6, 0.5).qualifications[0]


def test_a_gas_fault_qualifies_a_yes_and_leaves_it_a_yes():
    arcing = [reading("T1", "dga", 9000, **QUIET), reading("T1", "dga", 24, **ARC)]
    found = asked(loaded("T1", 0.5) + arcing, 1.1)
    assert found.allowed and found.has_active_fault
    assert found.verdict.startswith("Yes by heat alone, but it has an active fault.")
    (only,) = found.qualifications
    assert only.startswith("It has an active gas fault in the main tank.") and "acetylene" in only.lower()


def test_a_tap_changers_gas_is_a_fault_too():
    gases = [
        {"ch4_ppm": 50, "c2h4_ppm": 60, "c2h2_ppm": 400},
        {"ch4_ppm": 900, "c2h4_ppm": 4000, "c2h2_ppm": 400},
    ]
    samples = [
        reading("T1", "dga", ago, component="tap_changer", **gases[ago < 99]) for ago in (9000, 5000, 24)
    ]
    assert "fault in the tap changer" in asked(loaded("T1", 0.5) + samples, 1.1).qualifications[0]


def test_a_bad_bushing_is_a_fault_too():
    plate = {"type": "OIP", "capacitance_pf": 400, "tan_delta": 0.003}
    test = reading("T1", "bushing", 100, component="H2", capacitance_pf=448, tan_delta=0.003)
    found = asked([*loaded("T1", 0.5, bushings={"H2": plate}), test], 1.1)
    assert found.allowed and found.has_active_fault
    assert found.qualifications[0].startswith("It has a bad bushing, H2.")


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("oil", {"furan_ppb": 5000}, "Its paper is aged"),
        ("oil", {"acidity_mg_koh_g": 0.4}, "Its oil is wet or poor"),
        ("service", {"in_service": False}, "It is out of service"),
        # Fair, which has an alert too.
        ("oil", {"acidity_mg_koh_g": 0.12}, None),
    ],
)
def test_its_condition_qualifies_the_answer(kind, fields, words):
    found = asked([*loaded("T1", 0.5), reading("T1", kind, 1, **fields)], 1.1)
    assert (found.allowed, found.has_active_fault) == (True, False)
    assert [each[: len(words or "")] for each in found.qualifications] == ([words] if words else [])


def test_failed_cooling_qualifies_the_answer_and_lowers_it():
    def answer(excess_k):
        events = loaded("T1", None)
        for ago in range(12 * 24, -1, -2):
            load, ambient_c = 0.7 + 0.02 * math.sin(ago), 20 + math.cos(ago)
            top_oil_c = settled_c(load, ambient_c)[0] + excess_k * (ago < 30)
            events += [
                reading("T1", "load", ago, source="online", demand_mva=60 * load),
                reading(
                    "T1", "temperature", ago, source="online", top_oil_c=top_oil_c, ambient_temp_c=ambient_c
                ),
            ]
        return asked(events, 0.8)

    sound, failed = answer(0), answer(18)
    assert sound.qualifications == [] and "failed cooling" in failed.qualifications[0]
    assert failed.most_load < sound.most_load - 0.1


def test_a_state_that_is_old_or_not_measured_says_so():
    old = loaded("T1", 0.5, hours_ago=72)
    assert "3 days old, from 2025-06-28 12:00 UTC" in asked(old, 1.1).qualifications[0]
    weather = reading("T1", "temperature", source="online", ambient_temp_c=20)
    assert "3 days old" in asked([*old, weather], 1.1).qualifications[0]
    assert asked([*loaded("T1", None), weather]).start.ambient_source == "measured"
    found = asked(loaded("T1", None), 1.1, 1)
    assert "not measured" in found.qualifications[0] and (found.start.time, found.start.load) == (None, None)
    assert found.peak_hot_spot_c == approx(step_of_load(1, 1.1, 1).peak_hot_spot_c, abs=0.15)


@pytest.mark.parametrize(
    ("events", "words"),
    [
        (loaded("T2", 0.5), "no event has come for an asset called 'T1'"),
        (loaded("T1", 0.5, type="reactor"), "'T1' is not a transformer: its type is reactor"),
        (loaded("T1", 0.5)[1:], "'T1' has no type"),
        (loaded("T1", None, rating_mva=None), "'T1' has no rating_mva"),
        (loaded("T1", 0.5, retired=True), "'T1' is retired"),
    ],
)
def test_an_asset_that_cannot_be_asked_about_is_named(events, words):
    with pytest.raises(QuestionError, match=words):
        asked(events)
