from functools import partial

import pytest
from pytest import approx

from gridvigil.calibration.loader import profile_with
from gridvigil.studies.planning.pof import calibrate_pof
from gridvigil.studies.planning.requests import PofRequest
from gridvigil.studies.request import QuestionError
from tests.support import planning
from tests.support.assessing import assess
from tests.support.planning import TODAY, K, cubic, rates, reactor

# One at the constant part of the curve, and one at EoL 5.5.
REACTORS = [reactor("A", 20), reactor("B", 60)]
CABLES = [reactor(name, age, type="cable", length_km=km) for name, age, km in (("C", 4, 10), ("D", 60, 2))]
ask = partial(planning.ask, calibrate_pof, PofRequest, REACTORS + CABLES)


def modes(**observed):
    return ask(observed=[observed])["families"][observed["family"]]["modes"]


def test_k_is_eq_54_and_is_per_km_for_a_cable():
    major = modes(family="cable_non_pressurised", years=10, major=7)[3]
    assert major["k"] == approx(0.7 / (10 * cubic(4, 1.087) + 2 * cubic(5.5, 1.087)))
    assert major["rests_on"] == "observed"


def test_with_the_fitted_profile_the_fleet_fails_as_often_as_it_was_seen_to():
    result = ask(observed=[{"family": "transformer", "years": 20, "defect": 30, "minor": 8}])
    profile = profile_with(result["overrides"])
    assets = assess(REACTORS, TODAY, profile)["assets"].values()
    assert [sum(a["pof"][mode] for a in assets) for mode in ("defect", "minor")] == approx([1.5, 0.4])
    fitted = profile.nara.failures["transformer"].k
    assert (fitted.major, fitted.basis) == (K[3], "fitted")


def test_a_total_is_shared_among_the_modes_as_the_profile_shares_it():
    scale = 0.5 / (sum(rates(4)) + sum(rates(5.5)))
    assert [m["k"] for m in modes(family="transformer", years=20, failures=10)] == approx(
        [k * scale for k in K]
    )


@pytest.mark.parametrize("count", [0, 2])
def test_rare_failures_lean_on_the_profile_and_never_make_k_zero(count):
    benchmark = rates(4)[3] + rates(5.5)[3]
    major = modes(family="transformer", years=100, major=count)[3]
    assert major["expected_rate"] == approx(5 / (100 + (5 - count) / benchmark))
    assert min(benchmark, count / 100) < major["expected_rate"] < max(benchmark, count / 100)
    assert major["rests_on"] == "blended"


def test_replaced_assets_add_the_failures_they_would_have_had():
    defect = modes(family="transformer", years=10, defect=6, replaced=4, replaced_eol=9)[0]
    assert defect["expected_rate"] == approx(0.6 + 0.4 * rates(9)[0])
    # At EoL 15 each would fail 1.4 times a year, which is above §7.5's bound of one for each.
    fits = modes(family="transformer", years=10, failures=6, replaced=4, replaced_eol=15)
    assert sum(fit["expected_rate"] for fit in fits) == approx(0.6 + 0.4)


def test_assets_that_could_not_be_counted_are_named():
    observed = [{"family": "transformer", "years": 1, "failures": 5}]
    result = planning.ask(calibrate_pof, PofRequest, [*REACTORS, reactor("E", None)], observed=observed)
    assert "1 of type transformer" in result["notes"][0]


def test_records_that_do_not_fit_the_fleet_are_refused():
    with pytest.raises(QuestionError, match="has no tower"):
        modes(family="tower", years=1, failures=1)
    with pytest.raises(ValueError, match="sum of all four modes"):
        modes(family="transformer", years=1, failures=1, defect=2)
