"""What an assessment and an alert say of the diagnosis."""

import pytest

from tests.support.gas import HEALTHY, REGISTRATION, fired, lab, run

TRACES = {"h2_ppm": 9, "ch4_ppm": 3, "c2h2_ppm": 0, "c2h4_ppm": 3, "c2h6_ppm": 2}
ESTER = REGISTRATION | {"fluid": "natural_ester"}


def diagnosis(*events):
    return run(events)["assets"]["T1"]["diagnosis"]


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        ([], "no_sample"),
        ([lab(0)], "normal_levels"),
        ([lab(0, TRACES), lab(300, TRACES | {"c2h2_ppm": 2})], "too_little_gas"),
        ([lab(0, TRACES | {"c2h2_ppm": 4})], "too_little_gas"),
    ],
)
def test_no_fault_comes_with_a_reason(samples, reason):
    found = diagnosis(REGISTRATION, *samples)
    assert (found["fault"], found["family"], found["confidence"]) == (None, None, None)
    assert found["reason"] == reason
    assert found["reason_text"].endswith(".")


def test_an_alert_on_a_trace_of_acetylene_names_no_discharge():
    (alert,) = fired(run([lab(0, TRACES | {"c2h2_ppm": 1}), lab(300, TRACES | {"c2h2_ppm": 2})]), "gas_rate")
    assert "too little gas to name a fault" in alert["message"]
    assert "discharge" not in alert["message"]


def test_an_alert_says_that_the_family_is_surer_than_the_class():
    # 25 % ethylene is T2 in triangle 1. With more ethane than ethylene, the other methods give T1 or nothing.
    warm = {"h2_ppm": 100, "ch4_ppm": 600, "c2h2_ppm": 0, "c2h4_ppm": 200, "c2h6_ppm": 400}
    result = run([REGISTRATION, lab(0, warm)])
    found = result["assets"]["T1"]["diagnosis"]
    assert (found["fault"], found["family"], found["reason"]) == ("T2", "thermal", None)
    assert (
        "high that it is a thermal fault, and low that it is T2" in fired(result, "gas_level")[0]["message"]
    )


def test_a_natural_esters_usual_ethane_raises_nothing():
    sample = lab(0, HEALTHY | {"h2_ppm": 70, "c2h6_ppm": 210})
    assert fired(run([REGISTRATION, sample]), "gas_level")
    assert fired(run([ESTER, sample]), "gas_level") == []
    assert diagnosis(ESTER, sample)["limits"]["c2h6_ppm"]["percentile_90_ppm"] == 232


@pytest.mark.parametrize(
    ("fluid", "samples", "urgency", "as_mineral_oil"),
    [
        ("natural_ester", [{"c2h6_ppm": 600}], "watch", "soon"),
        ("natural_ester", [{"c2h6_ppm": 100}, {"c2h6_ppm": 250}, {"c2h6_ppm": 450}], "watch", "soon"),
        ("natural_ester", [{"c2h6_ppm": 1500}], "soon", "soon"),
        ("natural_ester", [{"c2h6_ppm": 600}, {"c2h6_ppm": 600, "c2h2_ppm": 30}], "now", "now"),
        ("synthetic_ester", [{"c2h2_ppm": 18, "c2h4_ppm": 140}], "soon", "now"),
        ("silicone", [{"h2_ppm": 180, "co_ppm": 2500}], "routine", "soon"),
    ],
)
def test_urgency_allows_for_the_gas_that_a_fluid_makes(fluid, samples, urgency, as_mineral_oil):
    events = [lab(180 * n, HEALTHY | sample) for n, sample in enumerate(samples)]
    found = [run([REGISTRATION | {"fluid": each}, *events])["assets"]["T1"] for each in (fluid, "mineral")]
    assert [asset["urgency"] for asset in found] == [urgency, as_mineral_oil]


def test_an_ester_is_drawn_and_diagnosed_on_triangle_3():
    # 55 % ethylene is T3 in mineral oil, and T2 in soybean ester.
    sample = lab(0, {"h2_ppm": 100, "ch4_ppm": 450, "c2h2_ppm": 0, "c2h4_ppm": 550, "c2h6_ppm": 200})
    mineral, ester = diagnosis(REGISTRATION, sample), diagnosis(ESTER, sample)
    assert (mineral["fault"], ester["fault"], ester["decided_by"]) == ("T3", "T2", "triangle_3")
    assert ester["triangle"]["zones"] != mineral["triangle"]["zones"]
