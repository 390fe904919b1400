"""A laboratory's whole database goes in with no option."""

import json

import pytest

from tests.support.assessing import gridvigil
from tests.support.laboratory import Laboratory

ENVELOPE = ("asset", "kind", "time", "source", "component")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Laboratory(tmp_path_factory.mktemp("lab"))


@pytest.fixture(scope="module")
def assessed(lab):
    done = gridvigil("assess", lab.results, lab.equipment, "--as-of", "2024-01-01", "--json")
    return json.loads(done.stdout) | {"report": done.stderr}


def test_each_unit_is_one_asset_as_the_equipment_file_registers_it(lab, assessed):
    assert (assessed["assets"].keys(), assessed["warnings"]) == (lab.units.keys(), [])
    for name, unit in lab.units.items():
        registration = assessed["assets"][name]["registration"]
        assert {field: registration.get(field) for field in unit.registration} == unit.registration
        assert ("installed" in assessed["assets"][name]["missing"]) == ("installed" not in unit.registration)
        assert assessed["assets"][name]["in_service"] == unit.registration["in_service"]


def test_the_results_are_the_laboratorys_and_none_is_a_grade_or_a_ratio(lab, assessed):
    for name, unit in lab.units.items():
        for kind, true in unit.latest.items():
            latest = assessed["assets"][name]["latest"][kind]
            if latest["component"] == "main_tank":
                assert {field: latest[field] for field in latest if field not in ENVELOPE} == pytest.approx(
                    true
                )
            else:
                assert (name, kind) == (lab.id_of(2), "dga")


def test_only_the_two_bad_cells_are_lost(assessed):
    lost = [(each["column"], each["asset"].lstrip("0")) for each in assessed["rejected"]]
    assert lost == [("ch4", Laboratory.id_of(7)), ("year_mfg", Laboratory.id_of(1))]
    assert "left out 2 rows of apparatus that is not scored" in assessed["report"]


def test_the_selectors_fault_shows_and_no_unscored_or_excluded_sample_raises_an_alert(assessed):
    gas = [
        each for each in assessed["alerts"] if each["rule"].startswith("gas") and each["severity"] != "info"
    ]
    assert {(each["asset"], each["subject"]) for each in gas} == {
        (Laboratory.id_of(2), "tap_changer_selector")
    }
    assert "T3" in gas[0]["message"]
