"""Expected zones are read from the published tables, at shares that add up to 100."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from gridvigil.calibration.loader import ProfileError, load_profile, profile_with
from gridvigil.models.dga.diagnosis import diagnose
from gridvigil.models.dga.gases import FAULT_GASES
from gridvigil.models.dga.pentagon import centroid

DGA = load_profile().dga
METHODS = DGA.methods


def gases(h2=0, ch4=0, c2h2=0, c2h4=0, c2h6=0):
    return dict(zip(FAULT_GASES, (h2, ch4, c2h2, c2h4, c2h6), strict=True))


def zones(table):
    return [(*map(float, row.split()[:3]), row.split()[3].strip("-") or None) for row in table.split(";")]


@pytest.mark.parametrize(
    ("ch4", "c2h4", "c2h2", "zone"),
    zones(
        "98 1 1 PD; 97.9 2.1 0 T1; 80.1 19.9 0 T1; 80 20 0 T2; 50.1 49.9 0 T2; 50 50 0 T3; 35.1 50 14.9 T3;"
        "35 50 15 DT; 86 10 4 DT; 77.1 10 12.9 DT; 77 10 13 D1; 47.1 22.9 30 D1; 47 23 30 D2;"
        "40.1 39.9 20 D2; 40 40 20 DT; 11.1 60 28.9 DT; 11 60 29 D2; 0 0 100 D1"
    ),
)
def test_triangle_1(ch4, c2h4, c2h2, zone):
    assert METHODS.triangle_1.diagnose(gases(ch4=ch4, c2h4=c2h4, c2h2=c2h2)) == zone


@pytest.mark.parametrize(
    ("ch4", "c2h4", "c2h2", "zone"),
    zones("35 50 15 T3; 55 30 15 T2; 54 30 16 X3; 20 23 57 X1; 19 23 58 N; 2 6 92 N; 1 10 89 D1; 10 5 85 D1"),
)
def test_triangle_2(ch4, c2h4, c2h2, zone):
    assert METHODS.triangle_2.diagnose(gases(ch4=ch4, c2h4=c2h4, c2h2=c2h2)) == zone


@pytest.mark.parametrize(
    ("h2", "ch4", "c2h6", "zone"),
    zones("90 9.5 .5 PD; 99 1 0 S; 9 61 30 S; 15 60 25 S; 8 62 30 O; 54 36 10 C; 14 61 25 C; 9 45 46 -"),
)
def test_triangle_4(h2, ch4, c2h6, zone):
    assert METHODS.triangle_4.diagnose(gases(h2=h2, ch4=ch4, c2h6=c2h6)) == zone


@pytest.mark.parametrize(
    ("ch4", "c2h4", "c2h6", "zone"),
    zones(
        "95 0 5 PD; 81 5 14 S; 90 5 5 O; 99 0 1 O; 41 5 54 O; 38 49 13 C; 16 69 15 C; 85 10 5 T2; 60 35 5 T3;"
        "37 50 13 T3; 15 70 15 T3; 35 35 30 T3; 40 20 40 -; 94 5 1 -"
    ),
)
def test_triangle_5(ch4, c2h4, c2h6, zone):
    assert METHODS.triangle_5.diagnose(gases(ch4=ch4, c2h4=c2h4, c2h6=c2h6)) == zone


def test_pentagon_takes_the_centroid_of_the_area():
    sample = gases(h2=31, c2h6=130, ch4=192, c2h4=31)
    assert centroid(sample) == pytest.approx((-17.3, -9.1), abs=0.05)
    assert METHODS.pentagon_1.diagnose(sample) == "T1"


def test_pentagon_has_no_answer_without_two_neighbouring_gases():
    assert METHODS.pentagon_1.diagnose(gases(h2=100, ch4=50)) is None


@pytest.mark.parametrize(
    ("sample", "iec", "rogers"),
    [
        (gases(1000, 50, 0, 1, 10), "PD", "PD"),
        (gases(100, 20, 200, 40, 10), "D1", None),
        (gases(100, 60, 80, 100, 10), "D2", "D2"),
        (gases(100, 30, 150, 100, 10), "D1", "D2"),
        (gases(50, 100, 0, 20, 80), "T1", None),
        (gases(100, 50, 0, 40, 20), None, "T1"),
        (gases(50, 100, 0, 100, 50), "T2", "T2"),
        (gases(50, 100, 0, 175, 50), "T2", "T3"),
        (gases(50, 100, 1, 500, 50), "T3", "T3"),
        (gases(3, 0.3, 0, 10, 20), None, "N"),
        (gases(0, 100, 0, 500, 0), "T3", "T3"),
        (gases(c2h2=500), None, None),
        (gases(c2h6=500), None, None),
    ],
)
def test_ratio_methods(sample, iec, rogers):
    assert (METHODS.iec_60599.diagnose(sample), METHODS.rogers.diagnose(sample)) == (iec, rogers)


def test_methods_that_concur_give_full_agreement():
    found = diagnose(gases(200, 700, 7, 1700, 260), FAULT_GASES, METHODS)
    assert (found.fault, found.decided_by, found.agreement) == ("T3", "triangle_1", 1)


def test_hydrogen_that_triangle_1_cannot_see_overrules_it():
    found = diagnose(gases(2000, 100, 0, 40, 300), FAULT_GASES, METHODS)
    assert (found.methods["triangle_1"], found.fault, found.agreement) == ("T2", "PD", 0.75)


@pytest.mark.parametrize(
    ("h2", "c2h2", "fault"), [(500, 0, "PD"), (25, 0, "PD"), (23, 0, None), (500, 2, "PD"), (500, 8, "D1")]
)
def test_traces_beside_hydrogen_are_no_hot_spot(h2, c2h2, fault):
    assert diagnose(gases(h2, 2, c2h2, 2 if c2h2 else 3, 1), ["h2_ppm"], METHODS).fault == fault


def test_three_traces_give_no_class_of_discharge_of_their_own():
    found = diagnose(gases(500, 2, 4, 2, 1), ["h2_ppm", "c2h2_ppm"], METHODS)
    assert (found.methods["triangle_1"], found.fault, found.confidence) == ("D2", "D1", "low")


def test_a_trace_of_acetylene_does_not_make_heat_a_discharge():
    found = diagnose(gases(20, 30, 2, 5, 150), ["c2h2_ppm", "c2h6_ppm"], METHODS)
    assert (found.methods["triangle_1"], found.fault) == ("DT", "T1")


def test_little_gas_lowers_the_confidence():
    def confidence(times):
        return diagnose(gases(*(times * ppm for ppm in (4, 14, 0, 34, 5))), ["c2h4_ppm"], METHODS).confidence

    assert (confidence(1), confidence(50)) == ("medium", "high")


def test_methane_with_little_hydrogen_is_heat():
    # Burnt bus bars: Duval and dePablo, "Interpretation of gas-in-oil analysis using new IEC publication
    # 60599 and IEC TC 10 databases", Annex 1, among the thermal faults below 700 °C.
    found = diagnose(gases(48, 610, 0, 10, 29), ["h2_ppm", "ch4_ppm", "c2h6_ppm"], METHODS)
    assert (found.methods["triangle_1"], found.fault) == ("PD", "T1")


@pytest.mark.parametrize(
    ("c2h6", "raised", "fault"),
    [
        (150, ["ch4_ppm", "c2h6_ppm"], "T1"),
        (150, ["ch4_ppm", "c2h4_ppm", "c2h6_ppm"], "T2"),
        (150, ["ch4_ppm"], "T2"),
        (40, ["ch4_ppm", "c2h6_ppm"], "T2"),
    ],
)
def test_ethane_beside_ordinary_ethylene_is_a_low_temperature(c2h6, raised, fault):
    found = diagnose(gases(20, 30, 0, 10, c2h6), raised, METHODS)
    assert (found.methods["triangle_1"], found.fault) == ("T2", fault)


def test_old_ethane_does_not_outvote_a_discharge():
    found = diagnose(gases(30, 90, 25, 15, 420), FAULT_GASES, METHODS)
    assert (found.methods["pentagon_1"], found.methods["iec_60599"], found.fault) == ("S", "T1", "D1")


def test_the_finer_type_comes_from_triangle_4_or_5():
    assert diagnose(gases(100, 60, 0, 1, 80), FAULT_GASES, METHODS).subtype == "stray_gassing"
    assert diagnose(gases(20, 400, 0, 400, 200), FAULT_GASES, METHODS).subtype == "carbonised_paper"


def test_carbon_oxides_alone_point_to_the_paper_whatever_the_traces():
    found = diagnose(gases(1, 1, 1, 1, 1) | {"co_ppm": 900}, ["co_ppm"], METHODS)
    assert (found.fault, found.subtype) == ("T1", "ageing_paper")


amounts = st.one_of(st.just(0.0), st.floats(0, 1e6))


@given(st.dictionaries(st.sampled_from(FAULT_GASES), amounts, min_size=1))
def test_there_is_a_fault_with_its_confidence_or_a_reason_for_none(sample):
    found = diagnose(sample, list(sample), METHODS)
    if max(sample.values()) >= 25:
        assert found.fault in {"PD", "D1", "D2", "T1", "T2", "T3", "DT"}
    if found.fault:
        steps = ["low", "medium", "high"]
        assert steps.index(found.family_confidence) >= steps.index(found.confidence)
        assert found.family != "discharge" or sample["c2h2_ppm"] > 2
    assert (found.fault is None) == (found.reason == "too_little_gas")
    assert found.agreement is None or 0 <= found.agreement <= 1


@given(st.lists(st.floats(1, 1000), min_size=5, max_size=5))
def test_the_pentagon_has_no_gaps(five):
    assert METHODS.pentagon_1.diagnose(gases(*five)) is not None


@pytest.mark.parametrize(
    "triangle", [METHODS.triangle_1, METHODS.triangle_2, *(each.triangle_3 for each in DGA.fluids.values())]
)
def test_a_point_is_drawn_in_the_zone_it_is_given(triangle):
    for apex in range(0, 99, 2):
        for right in range(0, 99 - apex, 3):
            shares = dict(zip(triangle.gases, (apex + 0.3, right + 0.4, 99.3 - apex - right), strict=True))
            point = triangle.point(shares)
            painted = [each.zone for each in triangle.outlines if Path(each.points).contains_point(point)]
            assert painted[-1] == triangle.zone(shares)
    assert triangle.point(dict(zip(triangle.gases, (100, 0, 0), strict=True))) == (
        50,
        round(50 * math.sqrt(3), 2),
    )


def test_a_zone_bounded_by_another_gas_is_refused():
    regions = [{"zone": "PD", "above": {"h2_ppm": 5}}]
    with pytest.raises(ProfileError, match=r"triangle_1: h2_ppm is not one of"):
        profile_with({"dga": {"methods": {"triangle_1": {"regions": regions}}}})
