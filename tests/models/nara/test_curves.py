import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.loader import ProfileError, load_profile, profile_with
from gridvigil.models.nara.method import ageing
from gridvigil.models.nara.method.factors import Combining, mmi
from gridvigil.models.nara.pof import pof, relative_pof

NARA = load_profile().nara
CURVE = NARA.ageing
RATE = math.log(11) / 50


@pytest.mark.parametrize(
    ("factors", "value"), [([1.2, 1.0, 1.1, 1.02, 0.9], 1.26), ([1, 1, 0.8, 1, 0.9], 0.75)]
)
def test_factors_combine_as_in_the_examples_of_cnaim(factors, value):
    halves = Combining(source="CNAIM v2.1, §6.7.2", basis="published", above_divider=2, below_divider=2)
    assert mmi(factors, halves) == approx(value)


@pytest.mark.parametrize(
    ("factors", "value"),
    [([1.5, 1.3, 1.15, 0.75], 1.65), ([0.75, 0.85, 1], 0.65), ([0.9], 0.9), ([1.2], 1.2)],
)
def test_factors_combine_with_the_dividers_of_nara(factors, value):
    assert mmi(factors, NARA.combining) == approx(value)


@given(st.lists(st.floats(0.5, 2), min_size=1, max_size=8), st.floats(0, 1))
def test_a_worse_factor_never_lowers_the_combination(factors, more):
    assert mmi([factors[0] + more, *factors[1:]], NARA.combining) >= mmi(factors, NARA.combining) - 1e-12


@pytest.mark.parametrize(("age", "eol"), [(0, 0.5), (25, 0.5 * math.sqrt(11)), (50, 5.5), (100_000, 5.5)])
def test_age_alone_runs_from_new_to_the_cap(age, eol):
    assert ageing.initial_eol(age, ageing.initial_rate(50, CURVE), CURVE) == approx(eol)


@pytest.mark.parametrize(
    ("eol", "age", "rate"),
    [(9, 0, RATE), (9, 9.99, RATE), (9, 10, 1.5 * RATE), (1.56, 36, 0.03597), (3.09, 36, 0.0506)],
)
def test_the_final_rate_is_the_rate_shown_so_far_within_limits(eol, age, rate):
    assert ageing.final_rate(eol, age, RATE, CURVE) == approx(rate, abs=1e-5)


@pytest.mark.parametrize(("eol", "factor"), [(0.5, 1), (2, 1), (3.09, 1.1557), (5.5, 1.5), (15, 1.5)])
def test_the_reduction_factor_follows_table_3(eol, factor):
    assert ageing.reduction_factor(eol, CURVE) == approx(factor, abs=1e-4)


def test_a_forecast_stops_at_15_and_years_left_at_0():
    assert ageing.future_eol(1.56, 0.03597, 3, CURVE) == approx(1.737, abs=1e-3)
    assert ageing.future_eol(9, 0.05, 40, CURVE) == 15
    assert ageing.years_to_end_of_life(3.09, 0.0437, CURVE) == approx(18.71, abs=0.01)
    assert ageing.years_to_end_of_life(9, 0.05, CURVE) == 0


@settings(max_examples=50)
@given(st.lists(st.tuples(st.floats(0.5, 10), st.floats(0, 80)), min_size=1))
def test_arrays_give_what_numbers_give(assets):
    eols, ages = np.array(assets).T

    def chain(eol, age, life):
        initial = ageing.initial_rate(life, CURVE)
        later = ageing.future_eol(eol, ageing.ageing_rate(eol, age, initial, CURVE), 10, CURVE)
        return relative_pof(later, 1.086, 4) + ageing.initial_eol(age, initial, CURVE)

    one_by_one = [chain(eol, age, 50) for eol, age in zip(eols.tolist(), ages.tolist(), strict=True)]
    assert chain(eols, ages, np.full(len(assets), 50)).tolist() == approx(one_by_one)


@pytest.mark.parametrize(
    ("family", "at_4", "at_6", "at_9"),
    [
        ("circuit_breaker", 0.012284, 0.032337, 0.09253),
        ("cable_non_pressurised", 0.018753, 0.049368, 0.141264),
        ("cable_oil", 0.596913, 1.571374, 4.496404),
        ("cable_gas", 1.283546, 3.378934, 9.668642),
        ("cable_submarine", 0.005757, 0.015156, 0.043367),
        ("conductor", 0.00228, 0.006002, 0.017175),
        ("fittings", 0.002736, 0.007203, 0.02061),
        ("tower", 0.015533, 0.04089, 0.117004),
    ],
)
def test_borrowed_curves_give_the_pof_of_cnaim(family, at_4, at_6, at_9):
    totals = [pof(eol, NARA.failures[family]).total for eol in (0.5, 4, 6, 9)]
    assert totals == approx([at_4, at_4, at_6, at_9], abs=1e-6)


def test_degraded_failures_split_72_to_28():
    rates = pof(4, NARA.failures["circuit_breaker"])
    assert [rate / rates.total for rate in rates.by_mode] == approx([0.45, 0.36, 0.14, 0.05])


@pytest.mark.parametrize(
    ("override", "key"),
    [
        ({"variant": "NGET"}, "nara.variant"),
        ({"ageing": {"eol_new": 6}}, "nara.ageing"),
        ({"main_tank": {"life": {"years": 0}}}, "nara.main_tank.life.years"),
        ({"main_tank": {"location": {"environment": {"values": {"bad": 0}}}}}, "environment.values.bad"),
        ({"failures": {"tower": {"k": {"major": -1}}}}, "nara.failures.tower.k.major"),
        ({"interventions": {"resets": {"repair": ["everything"]}}}, "nara.interventions.resets.repair"),
    ],
)
def test_an_impossible_number_is_refused_by_its_key(override, key):
    with pytest.raises(ProfileError, match=key):
        profile_with({"nara": override})
