"""The figures are those of IEC 60076-7, from events in to the assessment out."""

import math
import random

import numpy as np
import pandas as pd
import pytest
from transformer_thermal_model.cooler import CoolerType
from transformer_thermal_model.model import Model
from transformer_thermal_model.schemas import InputProfile, UserTransformerSpecifications
from transformer_thermal_model.schemas.thermal_model.initial_state import InitialLoad
from transformer_thermal_model.transformer import PowerTransformer

from tests.support.heat import (
    CONSTANTS,
    as_loads,
    assessed,
    integrated,
    load,
    loads,
    temperature,
    thermal,
    unit,
)

# IEC 60076-7:2005, Table C.1: every three minutes.
EXAMPLE_LOADS = (
    "81 87 88 86 90 92 95 96 97 100 170 170 173 172 169 168 171 169 167 168 163 159 153 149 141 138 132 128 "
    "121 119 87 88 87 86 85 87 83 86 85 82 86"
)
EXAMPLE_AMBIENTS = (
    "30.3 29.9 29.8 29.5 29.6 29.5 29.5 28.9 29.0 28.6 28.0 28.7 27.8 28.1 27.9 27.1 26.9 26.7 27.2 26.7 "
    "26.9 26.5 26.2 26.3 25.4 25.6 25.3 24.8 24.5 24.3 24.1 24.3 24.1 23.4 23.6 23.8 23.1 23.3 23.1 22.3 22.2"
)
# The step example: until which minute, the load, and then the top oil and the hot spot.
STEPS = [
    (190, 100, 61.9, 83.8),
    (365, 60, 44.4, 54.0),
    (500, 150, 89.2, 127),
    (705, 30, 35, 37.54),
    (730, 210, 67.9, 138.6),
    (745, 0, 60.3, 75.3),
]


def difference_example(last_step):
    pairs = zip(map(float, EXAMPLE_LOADS.split()), map(float, EXAMPLE_AMBIENTS.split()), strict=True)
    readings = [load(step / 20, *pair) for step, pair in enumerate(pairs)][: last_step + 1]
    return thermal([unit(paper="upgraded", top_oil_rise_k=45, hot_spot_rise_k=35, loss_ratio=8), *readings])


@pytest.mark.parametrize(
    ("step", "hot_spot_c"), [(0, 90.5), (10, 118.6), (20, 176.1), (30, 136.9), (40, 99.3)]
)
def test_the_difference_example_has_its_hot_spots(step, hot_spot_c):
    assert difference_example(step)["hot_spot_c"] == pytest.approx(hot_spot_c, abs=0.06)


def test_the_difference_example_loses_8851_minutes_of_life():
    found = difference_example(40)
    assert 60 * found["life_used_hours"] == pytest.approx(8851, abs=0.5)
    assert (found["peak_hot_spot_c"], found["covered_hours"]) == (pytest.approx(176.1, abs=0.06), 2)


@pytest.mark.parametrize("step_min", [5, None], ids=["every five minutes", "at each change"])
def test_the_step_example_has_its_temperatures(step_min):
    events = [
        unit(top_oil_rise_k=38.3, hot_spot_rise_k=1.4 * 14.5, loss_ratio=1000),
        load(0, 0, 25.6, source="manual"),
        temperature(0, 38.3, source="manual"),
    ]
    from_min = 0
    for until_min, mva, top_oil_c, hot_spot_c in STEPS:
        minutes = range(until_min, from_min, -(step_min or until_min))
        events, from_min = events + [load(minute / 60, mva, 25.6) for minute in minutes], until_min
        found = thermal(events)
        assert (found["top_oil_c"], found["hot_spot_c"]) == pytest.approx((top_oil_c, hot_spot_c), abs=1.2)


def random_rows(seed, steps_min=(5, 7, 15, 30, 60, 170)):
    noise, minute, rows = random.Random(seed), 0, []
    for _ in range(60):
        rows.append((minute / 60, round(noise.uniform(0.1, 1.4), 3), round(noise.uniform(5, 35), 1)))
        minute += noise.choice(steps_min)
    return rows


@pytest.mark.parametrize("paper", ["normal", "upgraded"])
@pytest.mark.parametrize("cooling", CONSTANTS)
def test_uneven_steps_give_what_small_steps_do(cooling, paper):
    rows = random_rows(f"{cooling} {paper}")
    top_oil_c, hot_spot_c, life_hours = integrated(rows, cooling, paper, step_min=0.05)[-1]
    found = thermal([unit(cooling=cooling, paper=paper), *as_loads(rows)])
    assert (found["top_oil_c"], found["hot_spot_c"]) == pytest.approx((top_oil_c, hot_spot_c), abs=0.06)
    assert found["life_used_hours"] == pytest.approx(life_hours, rel=0.02)


# The package takes only a whole k21, so it cannot model OF cooling.
@pytest.mark.parametrize("cooling", ["ONAN", "ONAF", "OD"])
@pytest.mark.parametrize("seed", range(3))
def test_random_profiles_agree_with_allianders_package(cooling, seed):
    x, y, k11, k21, k22, oil_min, winding_min, rise_k, gradient_k, ratio = CONSTANTS[cooling]
    specifications = UserTransformerSpecifications(
        load_loss=ratio,
        no_load_loss=1,
        nom_load_sec_side=1,
        amb_temp_surcharge=0,
        top_oil_temp_rise=rise_k,
        winding_oil_gradient=gradient_k,
        hot_spot_fac=1,
        time_const_oil=oil_min,
        time_const_windings=winding_min,
        oil_const_k11=k11,
        winding_const_k21=k21,
        winding_const_k22=k22,
        oil_exp_x=x,
        winding_exp_y=y,
    )
    rows = random_rows(seed, steps_min=(10, 15, 30, 60))
    hours, ks, ambients_c = np.array(rows).T
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.rint(60 * hours), unit="min")
    profile = InputProfile.create(
        datetime_index=times, load_profile=ks, ambient_temperature_profile=ambients_c
    )
    transformer = PowerTransformer(specifications, CoolerType.ONAN)
    theirs = Model(profile, transformer, InitialLoad(initial_load=ks[0])).run()
    for last in (20, 59):
        found = thermal([unit(cooling=cooling), *as_loads(rows[: last + 1])])
        assert found["top_oil_c"] == pytest.approx(theirs.top_oil_temp_profile.iloc[last], abs=0.02)
        assert found["hot_spot_c"] == pytest.approx(theirs.hot_spot_temp_profile.iloc[last], abs=0.02)


@pytest.mark.parametrize(("paper", "ambient_c"), [("normal", 20), ("upgraded", 32)])
@pytest.mark.parametrize("cooling", CONSTANTS)
def test_rated_load_at_the_reference_hot_spot_uses_an_hour_of_life_an_hour(cooling, paper, ambient_c):
    found = thermal([unit(cooling=cooling, paper=paper), *loads([100] * 49, ambient_c)])
    assert (found["hot_spot_c"], found["ageing_rate"], found["life_used_hours"]) == (78 + ambient_c, 1, 48)


def test_a_small_onan_unit_has_its_own_constants():
    found = thermal([unit(cooling="ONAN", rating_mva=1), load(0, 0.5, 20)])
    top_oil_c = 20 + 55 * ((1 + 5 * 0.25) / 6) ** 0.8
    assert (found["top_oil_c"], found["hot_spot_c"]) == pytest.approx(
        (top_oil_c, top_oil_c + 23 * 0.5**1.6), abs=0.01
    )


def test_defaults_are_listed_as_assumed_until_the_register_has_them():
    def notes(registration, **fields):
        asset = assessed([registration, load(0, 50, **fields)])["assets"]["T1"]
        return " ".join(note for note in asset["assumed"] if note.startswith("heat:"))

    bare = unit()
    del bare["cooling"]
    for words in ("cooling ONAF", "paper normal", "top_oil_rise_k 52", "loss_ratio 6", "ambient of 20 °C"):
        assert words in notes(bare)
    whole = unit(paper="normal", top_oil_rise_k=50, hot_spot_rise_k=20, loss_ratio=7)
    assert notes(whole, ambient_c=5).startswith("heat: bubbles form above 140 °C")


def test_the_ratings_are_the_loads_that_just_reach_their_limits():
    ratings = thermal([unit(), *loads([90] * 3, 35)])["ratings"]
    # With the paper's water unknown, bubbles hold even a short emergency to 140 °C.
    for name, hours, limit_c in (("half_hour", 0.5, 140), ("four_hour", 4, 140), ("continuous", 40, 120)):
        most = ratings[name]["load"]
        peaks_c = [
            max(
                spot
                for _, spot, _ in integrated(
                    [(0, 0.9, 35), *((hours * n / 40, k, 35) for n in range(1, 41))]
                )[-30:]
            )
            for k in (most, most + 0.01)
        ]
        assert peaks_c[0] <= limit_c + 0.1 < peaks_c[1] + 0.2
        assert math.isclose(ratings[name]["mva"], 100 * most)
    assert [each["limit"] for each in ratings.values()] == ["bubbling", "hot_spot", "hot_spot"]


def test_on_a_cold_day_a_large_unit_is_held_by_its_current():
    ratings = thermal([unit(rating_mva=240), *loads([50] * 3, -10)])["ratings"]
    assert [(each["load"], each["limit"]) for each in ratings.values()] == [
        (1.5, "current"),
        (1.3, "current"),
        (1.3, "current"),
    ]
