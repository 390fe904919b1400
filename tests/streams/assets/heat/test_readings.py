"""Measured temperatures, reverse flow, gaps, spikes and changes of equipment."""

import pytest

from tests.support.fleets import event
from tests.support.heat import assessed, integrated, load, loads, temperature, thermal, unit

RATED = loads([100] * 13)


def test_a_measured_top_oil_takes_the_models_place():
    found = thermal([unit(), *RATED, *(temperature(hour, 84) for hour in range(13))])
    # 26 K above the oil, and 12 K above the reference, so four hours of life an hour.
    assert (found["top_oil_c"], found["hot_spot_c"], found["life_used_hours"]) == (84, 110, 48)
    assert (found["top_oil_source"], found["hot_spot_source"]) == ("measured", "modelled")


def test_the_measured_oil_holds_between_its_readings_and_fades_once_they_stop():
    measured = [temperature(hour + 0.5, 84) for hour in range(12)]
    assert thermal([unit(), *RATED, *measured])["top_oil_c"] == 84
    later = thermal([unit(), *loads([100] * 30), *measured])
    assert (later["top_oil_c"], later["top_oil_source"]) == (72, "modelled")


def test_a_measured_hot_spot_ages_the_paper_with_no_load_at_all():
    found = thermal([unit(), *(temperature(hour, hot_spot_c=104, source="manual") for hour in range(11))])
    assert (found["life_used_hours"], found["load"], found["top_oil_c"], found["ratings"]) == (
        20,
        *[None] * 3,
    )


def test_top_oil_alone_leaves_the_hot_spot_and_the_life_used_unknown():
    found = thermal([unit(), *(temperature(hour, 60 + hour) for hour in range(5))])
    assert (found["top_oil_c"], found["hot_spot_c"], found["life_used_hours"]) == (64, None, None)


def test_a_load_with_no_rating_asks_for_it():
    registration = unit()
    del registration["rating_mva"]
    asset = assessed([registration, *RATED])["assets"]["T1"]
    assert (asset["thermal"], asset["missing"]) == (None, ["rating_mva"])


def test_reverse_flow_heats_alike():
    assert thermal([unit(), *loads([-100] * 13)]) == thermal([unit(), *RATED])


@pytest.mark.parametrize(("stated", "ratio"), [({}, 0.8), ({"power_factor": 0.8}, 1)])
def test_megawatts_go_by_the_registered_power_factor(stated, ratio):
    assert thermal([unit(**stated), event("load", 0, demand_mw=80)])["load"] == ratio


def test_a_gap_uses_no_life_and_the_model_starts_again_after_it():
    found = thermal([unit(), *loads([150] * 2, first_hour=-100), *RATED])
    hot_hour = integrated([(0, 1.5, 20), (1, 1.5, 20)])[-1][2]
    assert found["life_used_hours"] == pytest.approx(hot_hour + 12, rel=1e-4)
    assert (found["hot_spot_c"], found["covered_hours"]) == (98, 13)


@pytest.mark.parametrize(
    "glitch",
    [
        load(6.5, 300, 20),
        load(6.5, 9999, 20),
        temperature(6.5, 0),
        temperature(6.5, 399),
        temperature(6.5, hot_spot_c=399),
        temperature(6.5, ambient_temp_c=0),
        temperature(6.5, ambient_temp_c=850),
    ],
    ids=str,
)
def test_a_spike_or_a_dropout_is_counted_and_left_out(glitch):
    found = thermal([unit(), *RATED, glitch])
    assert (found["life_used_hours"], found["peak_hot_spot_c"], found["readings_left_out"]) == (12, 98, 1)


def test_a_lone_leap_of_the_oil_is_shown_but_uses_no_life():
    oil = [temperature(hour, 170 if hour == 6 else 72) for hour in range(13)]
    assert thermal([unit(), *RATED[:7], *oil[:7]])["top_oil_c"] == 170
    assert thermal([unit(), *RATED, *oil])["life_used_hours"] == 12


def test_a_new_rating_counts_from_its_own_time_and_a_first_one_for_all_the_past():
    unrated = unit(day=-1)
    del unrated["rating_mva"]
    rated = event("asset", 0.5, rating_mva=100)
    assert thermal([unrated, *RATED, rated])["life_used_hours"] == 12
    uprated = thermal([unit(day=-1), *RATED, event("asset", 6.5 / 24, rating_mva=200)])
    life_hours = integrated([(0, 1, 20), (6, 1, 20), (12, 0.5, 20)])[-1][2]
    assert uprated["life_used_hours"] == pytest.approx(life_hours, rel=0.01)


def test_a_replacement_starts_the_life_used_again():
    replaced = [
        unit(),
        *loads([140] * 40, first_hour=-40),
        event("intervention", -0.01, action="replacement"),
    ]
    assert thermal(replaced) is None
    found = thermal([*replaced, *RATED])
    assert (found["life_used_hours"], found["peak_hot_spot_c"]) == (12, 98)


def test_heat_moves_naras_score_only_as_its_own_duty_input_would():
    def eol(*events, **stated):
        return assessed([unit(**stated), *events, temperature(50, ambient_temp_c=5)])["assets"]["T1"]["eol"]

    hot = [temperature(hour, 100 + hour % 2) for hour in range(30)]
    assert eol(*hot) == eol(max_temp_c=101) > eol()
    assert eol(*hot, max_temp_c=90) == eol(max_temp_c=90)
    # A cool day does not show that the year was cool, and a hot spot is no input of NARA's.
    assert eol(*(temperature(hour, 40, hot_spot_c=139) for hour in range(30))) == eol()
