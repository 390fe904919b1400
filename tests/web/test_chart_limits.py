"""The limits that come with an asset's readings."""

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.web.chart_limits import chart_limits
from tests.support.nara import event, history_of

SIGNED = {"by": "Ada", "reason": "known"}


def edges(kind="oil", component="", **registration):
    history = history_of(event("asset", **{"type": "transformer"} | registration))
    found = chart_limits(history, kind, component, load_profile())
    return {field: [(each.name, each.value, each.low) for each in limits] for field, limits in found.items()}


@pytest.mark.parametrize(("voltage_kv", "fair", "poor"), [(66, 30, 40), (132, 20, 30), (400, 15, 20)])
def test_water_has_the_limits_of_its_voltage_class(voltage_kv, fair, poor):
    """IEC 60422:2024, Table 5."""
    found = edges(voltage_kv=voltage_kv)
    assert found["moisture_ppm"] == [("fair", fair, False), ("poor", poor, False)]
    assert found["ift_mn_m"] == [("fair", 28, True), ("poor", 22, True)]


def test_furan_has_limits_only_where_there_is_paper():
    # By Chendong's equation, DP 400 is 10^0.11 ppm and DP 300 is 10^0.46 ppm.
    assert [value for _, value, _ in edges()["furan_ppb"]] == pytest.approx([1288.2, 2884.0], abs=0.1)
    assert "furan_ppb" not in edges(component="tap_changer")
    assert "furan_ppb" not in edges(type="circuit_breaker")


def test_an_own_limit_replaces_the_profiles_in_its_own_compartment():
    limits = [{"moisture_ppm": 45, "breakdown_kv": 25, "c2h6_ppm": 900, **SIGNED}]
    found = edges(limits=limits)
    assert found["moisture_ppm"] == [("own limit", 45, False)]
    assert found["breakdown_kv"] == [("own limit", 25, True)]
    assert edges("dga", limits=limits) == {"c2h6_ppm": [("own limit", 900, False)]}
    assert edges(component="tap_changer", limits=limits) == edges(component="tap_changer")


def test_a_bushing_has_its_own_gas_limits_and_none_of_the_tanks():
    """IEC 60599:2022, Table A.11."""
    assert edges("dga", "H1", bushings={"H1": {"type": "OIP"}})["h2_ppm"] == [("high", 392, False)]
    assert edges("oil", "bushing_H1") == edges("bushing", "H1") == {}


def test_a_transformers_temperatures_have_the_loading_guides_limits():
    """IEC 60076-7:2005, Table 4."""
    assert edges("temperature") == {
        "top_oil_c": [("warning", 105, False), ("critical", 115, False)],
        "hot_spot_c": [("warning", 120, False), ("critical", 140, False)],
    }
    assert edges("temperature", type="cable") == edges("temperature", "tap_changer") == {}
