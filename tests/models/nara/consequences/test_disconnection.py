"""NARA Eq 56-77, each written out again from the page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridvigil.calibration.loader import load_profile
from gridvigil.models.nara.consequences import disconnection as model

TABLES = load_profile().consequences.system.disconnection
RULES, PRICES = TABLES.rules, TABLES.prices
chance = st.floats(0.001, 0.999)
span = st.floats(0.1, 1000)


def printed(left, Po, Pd, Pm, Pf, Pl, Dfm, Do, Dd, Dm, Df, Dl):
    No, Nd, Nm, Nf = 1 - Po, 1 - Pd, 1 - Pm, 1 - Pf
    if left == 1:
        Poc = 1 - No * Nd * Nm * Nf
        return Poc, (min(Dfm, Do) * Po + min(Dfm, Dd) * Pd + min(Dfm, Df) * Pf + min(Dfm, Dm) * Pm) / Poc
    eq_66 = [
        (min(Dfm, Dd), Pd**2),
        (min(Dfm, Dd, Do), 2 * Pd * Nd * Po),
        (min(Dfm, Dd, Dm), 2 * Pd * Nd * No * Pm),
        (min(Dfm, Dd, Df), 2 * Pd * Nd * No * Nm * Pf),
        (min(Dfm, Do, Dm), Nd**2 * Po * Pm),
        (min(Dfm, Do, Df), Nd**2 * Po * Nm * Pf),
        (min(Dfm, Dm, Df), Nd**2 * No * Pm * Pf),
        (min(Dfm, Df), Nd**2 * No * Nm * Pf**2),
    ]
    eq_67 = [
        (min(Dfm, Dd, Do), Pd**2 * Po),
        (min(Dfm, Dd, Dm), Pd**2 * No * Pm),
        (min(Dfm, Dd, Df), Pd**2 * No * Nm * Pf),
        (min(Dfm, Dd, Dl), Pd**2 * No * Nm * Nf * Pl),
        (min(Dfm, Dd, Do, Dm), 2 * Pd * Nd * Po * Pm),
        (min(Dfm, Dd, Do, Df), 2 * Pd * Nd * Po * Nm * Pf),
        (min(Dfm, Dd, Do, Dl), 2 * Pd * Nd * Po * Nm * Nf * Pl),
        (min(Dfm, Dd, Dm, Df), 2 * Pd * Nd * No * Pm * Pf),
        (min(Dfm, Dd, Dm, Dl), 2 * Pd * Nd * No * Pm * Nf * Pl),
        (min(Dfm, Dd, Df), 2 * Pd * Nd * No * Nm * Pf**2),
        (min(Dfm, Dd, Df, Dl), 4 * Pd * Nd * No * Nm * Pf * Nf * Pl),
        (min(Dfm, Do, Dm, Df), Nd**2 * Po * Pm * Pf),
        (min(Dfm, Do, Dm, Dl), Nd**2 * Po * Pm * Nf * Pl),
        (min(Dfm, Do, Df), Nd**2 * Po * Nm * Pf**2),
        (min(Dfm, Do, Df, Dl), 2 * Nd**2 * Po * Nm * Pf * Nf * Pl),
        (min(Dfm, Dm, Df), Nd**2 * No * Pm * Pf**2),
        (min(Dfm, Dm, Df, Dl), 2 * Nd**2 * No * Pm * Pf * Nf * Pl),
        (min(Dfm, Df), Nd**2 * No * Nm * Pf**3),
        (min(Dfm, Df, Dl), 3 * Nd**2 * No * Nm * Pf**2 * Nf * Pl),
    ]
    terms = eq_66 if left == 2 else eq_67
    Poc = sum(p for _, p in terms)
    return Poc, sum(d * p for d, p in terms) / Poc


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.tuples(*[chance] * 5), st.tuples(*[span] * 6))
def test_probability_and_duration_follow_eq_61_to_67(chances, hours):
    names = ("outage", "damage", "maloperation", "fault", "overload")
    values = {f"{name}_probability": p for name, p in zip(names, chances, strict=True) if name != "damage"}
    values |= {f"{name}_hours": d for name, d in zip(names, hours[1:], strict=True)}
    others = model.Coincidences(source="test", basis="assumed", **values)
    for left in (1, 2, 3):
        got = model.probability_and_hours(left, hours[0], chances[1], others)
        assert got == pytest.approx(printed(left, *chances, *hours))
        assert 0 < got[0] <= 1


def test_no_circuit_left_is_a_certain_loss_and_four_are_none():
    assert model.probability_and_hours(0, 800, 0.1, TABLES.coincidences) == (1, 800)
    assert model.probability_and_hours(4, 800, 0.1, TABLES.coincidences) == (0, 0)


@pytest.mark.parametrize(
    ("parallel", "tripped", "steps_down", "voltage_kv", "left"),
    [
        (2, 1, False, 400, 1),
        (1, 2, False, 400, 0),
        (7, 1, True, 400, 3),
        (5, 1, False, 275, 3),
        (6, 1, False, 275, 5),
        (5, 1, False, 400, 4),
    ],
)
def test_circuits_left_allow_for_cascade_tripping(parallel, tripped, steps_down, voltage_kv, left):
    assert model.circuits_left(parallel, tripped, steps_down, voltage_kv, RULES) == left


@pytest.mark.parametrize("sites", [1, 2, 3, 10])
def test_site_multiplier_is_the_series_of_eq_57(sites):
    assert model.site_multiplier(sites) == sum(range(sites, 0, -1)) / sites


@pytest.mark.parametrize(
    ("hours", "per_mw"),
    [(1, 50), (1.5, 75), (10, 75 + 8.5 * 45), (24, 75 + 22.5 * 45), (124, 75 + 22.5 * 45 + 100 * 0.6)],
)
def test_generation_compensation_follows_eq_69_to_71(hours, per_mw):
    assert model.generation_compensation(200, hours, RULES, PRICES) == pytest.approx(200 * per_mw)


@pytest.mark.parametrize(
    ("hours", "demand_mw", "cost"), [(1, 100, 45 * (210 - 62)), (9, 100, 2 * 45 * (210 - 62)), (9, 400, 0)]
)
def test_generation_replacement_follows_eq_72_to_75(hours, demand_mw, cost):
    group = model.Customers(1, demand_mw=demand_mw, weighted_generation_mw=500)
    assert model.generation_replacement(group, hours, RULES, PRICES) == pytest.approx(cost)


def test_only_the_sites_with_the_fewest_circuits_count():
    sites = [
        model.Customers(2, demand_mw=10),
        model.Customers(3, demand_mw=900),
        model.Customers(2, 1, 30, 5),
    ]
    assert model.most_at_risk(sites) == model.Customers(2, 2, 40, 5)


def test_a_radial_loss_adds_up_as_eq_76_and_77():
    group = model.Customers(1, 3, 100, 500, transport_hubs=1, economic_key_points=2, comah_sites=1)
    compensation, replacement = 500 * (75 + 8.5 * 45), 2 * 45 * 148
    lost_load, vital = 0.62 * 10 * 100 * 21788, 10 * 3 * 500_000 + 5_000_000
    loss = model.customer_loss(group, 0, 10, 0, TABLES)
    assert loss.cost == pytest.approx(2 * (compensation + replacement + lost_load + vital))
