import pytest
from pytest import approx

from tests.support.assessing import assess
from tests.support.substations import AS_OF, load, site_risk, substation

STATION = substation(transformer_count=2, n_1_rating_mw=10)
# Six hours a day at 4 MW over the N-1 rating.
DAY = [6] * 36 + [14] * 12


def n_1(*events, station=STATION):
    state = site_risk(station, *events)["contingencies"][1]
    return state["energy_at_risk_mwh"], state["hours_at_risk"]


@pytest.mark.parametrize("source", ["manual", "online"])
def test_energy_at_risk_is_the_load_above_the_rating(source):
    states = site_risk(STATION, *load(DAY * 10, source=source))["contingencies"]
    assert [state["energy_at_risk_mwh"] for state in states] == approx([0, 4 * 6 * 365, 8 * 8760])
    assert states[1]["hours_at_risk"] == approx(6 * 365)


def test_a_gap_is_not_a_time_of_no_load():
    events = load(DAY * 5 + [None] * 48 * 20 + DAY * 5)
    assert n_1(*events) == approx((4 * 6 * 365, 6 * 365))
    result = assess([STATION, *events], AS_OF)["assets"]["S"]
    assert result["site_risk"]["load"]["coverage"] == approx(10 / 365)
    assert result["missing"] == ["load for a whole year"]


def test_reverse_flow_cuts_off_no_customer_and_offsets_none():
    risk = site_risk(STATION, *load(([-12] * 24 + [8] * 24) * 3))
    assert risk["contingencies"][2]["energy_at_risk_mwh"] == approx(8 * 8760 / 2)
    assert (risk["load"]["reverse_flow_share"], risk["load"]["peak_export_mw"]) == (0.5, 12)


def test_only_the_last_year_counts():
    events = load([50] * 30 + [12] * 365, start="2023-06-01", step_min=1440)
    assert n_1(*events) == approx((2 * 8760, 8760))


def test_a_lone_spike_is_left_out_and_said_to_be():
    risk = site_risk(STATION, *load([6] * 20 + [9999] + [6] * 20))
    assert (risk["contingencies"][1]["energy_at_risk_mwh"], risk["load"]["spikes_ignored"]) == (0, 1)


def test_forecasts_scale_the_load_and_weigh_30_to_70():
    station = STATION | {"peak_demand_mw": 14, "peak_demand_poe10_mw": 21}
    assert n_1(*load(DAY * 2), station=station)[0] == approx((0.7 * 4 + 0.3 * 11) * 6 * 365)


def test_a_transfer_relieves_an_outage():
    assert n_1(*load(DAY * 2), station=STATION | {"transfer_mw": 3})[0] == approx(6 * 365)


def test_a_peak_alone_gives_a_straight_load_duration_curve():
    assert n_1(station=STATION | {"peak_demand_mw": 20}) == approx((10 / 2 * 4380, 4380), rel=2e-3)


def test_load_with_no_registration_is_described_and_has_no_risk():
    result = assess(load(DAY * 2), AS_OF)["assets"]["S"]
    assert (result["site_risk"]["load"]["mean_mw"], result["risk"], result["site_risk"]["costs"]) == (
        8,
        None,
        None,
    )
    assert "type" in result["missing"]
