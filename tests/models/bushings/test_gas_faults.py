"""The ratios of IEC 60599, Table A.10, on gas that is over Table A.11."""

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.models.bushings.gas import faults, gas_level, high_gases

TABLES = load_profile().bushings.gas
USUAL = {
    "h2_ppm": 100,
    "ch4_ppm": 40,
    "c2h2_ppm": 0,
    "c2h4_ppm": 20,
    "c2h6_ppm": 30,
    "co_ppm": 400,
    "co2_ppm": 3000,
}


@pytest.mark.parametrize(
    ("changed", "expected", "level"),
    [
        ({"h2_ppm": 392, "ch4_ppm": 1, "c2h2_ppm": 5, "c2h4_ppm": 1}, [], None),
        ({"h2_ppm": 1000, "ch4_ppm": 69}, ["PD"], "warning"),
        ({"h2_ppm": 1000, "ch4_ppm": 71}, [], "warning"),
        ({"h2_ppm": 9000, "ch4_ppm": 0}, ["PD"], "critical"),
        ({"c2h2_ppm": 21}, ["D"], "critical"),
        ({"c2h2_ppm": 19}, [], "warning"),
        ({"c2h4_ppm": 90}, ["T"], "warning"),
        ({"co_ppm": 3100}, ["TP"], "info"),
        ({"co2_ppm": 12000}, ["TP"], "info"),
        ({"c2h2_ppm": 200, "c2h4_ppm": 100}, ["D", "T"], "critical"),
    ],
)
def test_faults_and_level(changed, expected, level):
    ppm = USUAL | changed
    assert faults(ppm, high_gases(ppm, TABLES.typical.ppm), TABLES.ratios) == expected
    assert gas_level(ppm, TABLES.typical.ppm, TABLES) == level
