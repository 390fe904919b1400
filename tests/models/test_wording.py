import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.models.wording import as_given, money, number
from tests.support.gas import HEALTHY, fired, lab, run


@pytest.mark.parametrize(
    ("value", "words"),
    [(1750, "1,750"), (999.7, "1,000"), (99.96, "100"), (12.34, "12.3"), (2e-5, "0.00002"), (-0.0, "0")],
)
def test_a_number_has_three_figures_or_is_whole(value, words):
    assert number(value) == words


@pytest.mark.parametrize(
    ("amount", "words"),
    [(2_163_482.7, "2,160,000"), (999_600, "1,000,000"), (-12_349, "-12,300"), (87.4, "87"), (-0.2, "0")],
)
def test_money_has_three_figures_and_no_pence(amount, words):
    assert money(amount) == words
    assert money(amount, "GBP") == f"{words} GBP"


@settings(max_examples=200)
@given(st.sampled_from([1, -1]), st.floats(1, 10), st.integers(-4, 13))
def test_no_size_of_number_gets_an_exponent_or_loses_its_value(sign, figures, power):
    value = sign * figures * 10**power
    assert "e" not in number(value) + as_given(value)
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=0.005)
    assert float(as_given(value)) == pytest.approx(value, rel=5e-6)


def test_an_alert_writes_a_large_limit_in_full():
    (alert,) = fired(run([lab(0), lab(100, HEALTHY | {"co2_ppm": 4000})]), "gas_rate")
    assert "limit 1,750" in alert["message"]
