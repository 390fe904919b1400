"""Expected values marked lifelines were computed with that library, version 0.30.3."""

import csv
import math

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridvigil.calibration.lifetimes.rates import failure_rate
from gridvigil.calibration.lifetimes.records import Lifetime
from gridvigil.calibration.lifetimes.study import study_lifetimes
from tests.support.manual import ROOT


def lives(failures, survivors=(), **modifiers):
    return [
        Lifetime(age, failed, modifiers=modifiers)
        for failed, ages in ((True, failures), (False, survivors))
        for age in ages
    ]


# Weeks of remission in the trial of Freireich and others, Blood 21 (1963): the textbooks' example.
TREATED = lives([6, 6, 6, 7, 10, 13, 16, 22, 23], [6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35], arm="drug")
CONTROL = lives([1, 1, 2, 2, 3, 4, 4, 5, 5, 8, 8, 8, 8, 11, 11, 12, 12, 15, 17, 22, 23], arm="placebo")


@pytest.fixture(scope="module")
def late_entries():
    with (ROOT / "examples/lifetimes.csv").open() as file:
        rows = list(csv.DictReader(file))
    records = [
        Lifetime(float(r["time"]), r["event"] == "1", float(r["entry"]), r["mode"], {"at": r["location"]})
        for r in rows
    ]
    return study_lifetimes(records, ["at"])


def test_five_failures_among_a_hundred_survivors():
    result = study_lifetimes(lives([1, 2, 3, 4, 5], [6] * 100))
    assert (result.weibull.shape, result.weibull.scale) == approx((1.2155, 71.83), rel=1e-4)
    assert result.exponential.rate == approx(5 / 615)
    assert result.weibull.b_lives["B10"].age == approx(71.83 * (-math.log(0.9)) ** (1 / 1.2155), rel=1e-3)
    assert result.kaplan_meier.median is None
    assert "median is not reached" in result.notes[0]


def test_fits_with_late_entry_agree_with_lifelines(late_entries):
    weibull, lognormal = late_entries.weibull, late_entries.lognormal
    assert (weibull.shape, weibull.scale, weibull.goodness.log_likelihood) == approx(
        (3.92473, 60.9191, -259.85416), rel=1e-4
    )
    assert weibull.shape_limits[1] == approx(3.92473 * math.exp(1.96 * 0.441519 / 3.92473), rel=1e-4)
    assert weibull.scale_limits[1] == approx(60.9191 * math.exp(1.96 * 2.165491 / 60.9191), rel=1e-4)
    assert (lognormal.mu, lognormal.sigma, lognormal.goodness.log_likelihood) == approx(
        (4.003307, 0.359445, -259.62901), rel=1e-4
    )
    assert lognormal.mu_limits[1] == approx(4.003307 + 1.96 * 0.042457, rel=1e-4)


def test_kaplan_meier_and_cox_with_late_entry_agree_with_lifelines(late_entries):
    step = [step for step in late_entries.kaplan_meier.steps if step.age <= 50][-1]
    assert (step.survival, step.lower, step.upper) == approx((0.6083477, 0.5005902, 0.6997875))
    assert late_entries.kaplan_meier.median == 54
    (coast,) = late_entries.modifiers
    assert (coast.hazard_ratio, *coast.limits, coast.p_value) == approx(
        (2.036295, 1.191352, 3.480497, 0.009318), rel=1e-4
    )


def test_expected_failures_add_up_to_those_seen_and_expose_a_wrong_curve(late_entries):
    assert sum(band.expected for band in late_entries.weibull.goodness.by_age) == approx(55)
    assert sum(band.observed for band in late_entries.weibull.goodness.by_age) == 55
    assert late_entries.exponential.goodness.p_value < 0.001 < 0.05 < late_entries.weibull.goodness.p_value
    assert late_entries.exponential.expected_next_year == approx(
        145 * (1 - math.exp(-late_entries.failure_rate.rate))
    )


def test_the_textbook_trial():
    survival = [step.survival for step in study_lifetimes(TREATED).kaplan_meier.steps]
    assert survival == approx([0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448], abs=5e-4)
    (placebo,) = study_lifetimes(TREATED + CONTROL, ["arm"]).modifiers
    assert np.log([placebo.hazard_ratio, placebo.limits[1]]) == approx(
        [1.572, 1.572 + 1.96 * 0.412], abs=2e-3
    )


def test_a_rate_has_exact_poisson_limits():
    assert 1000 * failure_rate(1, 1500).rate == approx(0.67, abs=0.005)
    assert (failure_rate(10, 1).lower, failure_rate(10, 1).upper) == approx((4.795, 18.390), abs=1e-3)
    assert (failure_rate(0, 100).lower, failure_rate(0, 100).upper) == approx((0, -math.log(0.025) / 100))


@pytest.mark.parametrize(
    ("records", "why"),
    [
        (lives([9], [2, 5, 9]), "only failure"),
        (lives([4, 4, 4]), "one age"),
        (lives([], [3, 8]), "no unit failed"),
    ],
)
def test_no_finite_fit_is_said_not_guessed(records, why):
    result = study_lifetimes(records)
    assert (result.weibull, result.lognormal, result.best) == (None, None, None)
    assert "no finite fit" in result.no_fit["weibull"] and why in result.no_fit["weibull"]


def test_identical_failures_fit_once_a_unit_outlives_them():
    # The shape k solves 1/k = ln 2 × 2^k / (2 + 2^k).
    shape = study_lifetimes(lives([4, 4], [8])).weibull.shape
    assert 1 / shape == approx(math.log(2) * 2**shape / (2 + 2**shape))


def test_a_column_that_separates_failures_from_survivors_has_no_ratio():
    result = study_lifetimes(lives([1, 2, 3, 4], make="x") + lives([], [5, 6, 7, 8], make="y"), ["make"])
    assert result.modifiers == () and "separates" in result.no_fit["modifiers"]


ROWS = st.lists(
    st.tuples(
        st.sampled_from([1e-6, 0.5, 1, 2, 2.000001, 30, 1e6]),
        st.booleans(),
        st.sampled_from([0, 0, 0.5, 0.99]),
        st.sampled_from([0.0, 1.0, 50.0]),
    ),
    min_size=1,
    max_size=8,
)


def numbers(value):
    if isinstance(value, dict | list | tuple):
        return [n for item in (value.values() if isinstance(value, dict) else value) for n in numbers(item)]
    return [value] if isinstance(value, float) else []


@settings(max_examples=40)
@given(ROWS)
def test_any_records_give_finite_figures_and_weibull_never_fits_worse_than_its_special_case(rows):
    result = study_lifetimes(
        [Lifetime(age, failed, age * late, modifiers={"x": x}) for age, failed, late, x in rows], ["x"]
    )
    assert np.isfinite(numbers(msgspec.to_builtins(result))).all()
    if result.weibull:
        assert result.weibull.goodness.log_likelihood >= result.exponential.goodness.log_likelihood - 1e-6
