"""Expected levels are those of IEEE C57.155 and C57.146, and the edges those of Duval's triangle 3."""

import pytest

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.models.dga.diagnosis import diagnose
from gridvigil.models.dga.guide import level_limits

DGA = load_profile().dga
ORDER = ("h2_ppm", "ch4_ppm", "c2h6_ppm", "c2h4_ppm", "c2h2_ppm", "co_ppm")


def gases(*ppm):
    return dict(zip(ORDER, ppm, strict=False))


@pytest.mark.parametrize(("age_years", "o2_n2"), [(None, None), (3, 0.05), (45, 0.4)])
@pytest.mark.parametrize(
    ("fluid", "levels"),
    [
        ("natural_ester", gases(112, 20, 232, 18, 1, 161)),
        ("synthetic_ester", gases(64, 104, 124, 150, 13, 1344)),
        ("silicone", gases(200, 100, 30, 30, 1, 3000) | {"co2_ppm": 30000}),
    ],
)
def test_a_fluids_levels_hold_at_every_age_and_the_rest_are_mineral_oils(fluid, levels, age_years, o2_n2):
    own, mineral = (level_limits(age_years, o2_n2, dga.guide) for dga in (DGA.for_fluid(fluid), DGA))
    assert own.percentile_90_ppm == mineral.percentile_90_ppm | levels
    assert own.percentile_95_ppm == mineral.percentile_95_ppm | {gas: 2 * ppm for gas, ppm in levels.items()}


@pytest.mark.parametrize(
    ("fluid", "edges_pct"),
    [
        ("mineral", (23, 20, 50)),
        ("natural_ester", (25, 43, 63)),
        ("synthetic_ester", (26, 39, 68)),
        ("silicone", (9, 16, 46)),
    ],
)
def test_three_edges_of_ethylene_move_with_the_fluid(fluid, edges_pct):
    def fault(c2h4_pct, c2h2_pct):
        ppm = gases(0, 10 * (100 - c2h4_pct - c2h2_pct), 0, 10 * c2h4_pct, 10 * c2h2_pct)
        return diagnose(ppm, ["ch4_ppm", "c2h4_ppm"], DGA.for_fluid(fluid).methods).fault

    either_side = [
        fault(edge + step, c2h2_pct)
        for edge, c2h2_pct in zip(edges_pct, (50, 0, 0), strict=True)
        for step in (-0.5, 0.5)
    ]
    assert either_side == ["D1", "D2", "T1", "T2", "T2", "T3"]


def test_an_ester_is_judged_by_one_method_so_never_with_high_confidence():
    found = diagnose(gases(200, 700, 260, 1700, 7), ORDER[:5], DGA.for_fluid("natural_ester").methods)
    assert (found.methods, found.confidence) == ({"triangle_3": "T3"}, "medium")


@pytest.mark.parametrize(
    ("fluid", "ppm", "raised", "stray"),
    [
        ("natural_ester", gases(150, 10, 600, 17, 0), ["h2_ppm", "c2h6_ppm"], True),
        ("natural_ester", gases(3000, 10, 600, 17, 0), ["h2_ppm", "c2h6_ppm"], False),
        ("natural_ester", gases(150, 10, 600, 300, 0), ["c2h4_ppm", "c2h6_ppm"], False),
        ("synthetic_ester", gases(150, 10, 600, 17, 0), ["h2_ppm", "c2h6_ppm"], False),
    ],
)
def test_ethane_with_less_hydrogen_is_a_natural_esters_stray_gas(fluid, ppm, raised, stray):
    assert (diagnose(ppm, raised, DGA.for_fluid(fluid).methods).subtype == "stray_gassing") == stray


def test_a_profile_can_set_a_fluids_level():
    levels = {"percentile_90_ppm": {"c2h6_ppm": 58}}
    dga = profile_with({"dga": {"fluids": {"natural_ester": {"levels": levels}}}}).dga
    assert level_limits(None, None, dga.for_fluid("natural_ester").guide).percentile_90_ppm["c2h6_ppm"] == 58
