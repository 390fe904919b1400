"""The generated JSON Schemas describe the results that are really given."""

import json
from functools import cache
from typing import get_type_hints

import pytest
from jsonschema import Draft202012Validator

from gridvigil.streams.assets.assessment import Assessment, FailedAssessment
from gridvigil.streams.assets.nara import report
from gridvigil.streams.assets.nara.assessment import TransformerAssessment
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.registry import ASSESSMENT_TYPES
from gridvigil.streams.assets.schemas import result_schemas
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.assessment import AssetRow, assessment_of, row_of
from gridvigil.studies import gis, reports
from gridvigil.studies.assess import assessments_of, overview_of
from tests.support.assessing import fleet_from
from tests.support.gas import HEALTHY, REGISTRATION, lab, monitor
from tests.support.manual import ROOT

EXAMPLES = ("nara-fleet", "gis", "hvdc-link", "substation")
UNUSUAL = [
    REGISTRATION,
    *monitor(20),
    lab(-400),
    lab(-200, HEALTHY | {"h2_ppm": 40}),
    lab(18.5, HEALTHY | {"h2_ppm": 300}),
    lab(1, {"ch4_ppm": 1500, "c2h2_ppm": 300, "c2h4_ppm": 3500}, component="tap_changer_diverter"),
    *(
        {"time": "2024-01-01", **fields}
        for fields in (
            {"asset": "T1", "kind": "intervention", "action": "painting", "cost": 5, "description": "Grey"},
            {"asset": "retired", "kind": "asset", "type": "tower", "retired": True},
            {"asset": "bare link", "kind": "asset", "type": "hvdc_link"},
            {"asset": "bare bay", "kind": "asset", "type": "gis_bay"},
            {"asset": "only oil", "kind": "oil", "furan_ppb": 5000},
            {"asset": "only load", "kind": "load", "demand_mw": 5},
            {
                "asset": "only sf6",
                "kind": "sf6",
                "humidity_ppmv": 900,
                "pressure_20c_bar": 6,
                "topped_up_kg": 1,
            },
        )
    ),
]


@pytest.fixture(scope="module")
def fleet():
    lines = [line for name in EXAMPLES for line in (ROOT / f"examples/{name}.jsonl").read_text().splitlines()]
    fleet = fleet_from([*map(json.loads, lines), *UNUSUAL], as_of="2026-01-01")
    assert not fleet.rejected
    return fleet


@cache
def validator(result_type):
    """It also refuses any field that the schema does not name."""
    (schema,), components = result_schemas([result_type])
    for component in components.values():
        if "properties" in component:
            component["additionalProperties"] = False
    return Draft202012Validator(schema | {"$defs": components})


def validate(result, result_type):
    validator(result_type).validate(as_json_values(result))


def test_each_assessment_matches_its_own_class_and_no_other(fleet):
    examples = {}
    for _, assessment in assessments_of(fleet):
        validate(assessment, type(assessment))
        examples[type(assessment)] = assessment
    assert set(examples) == set(ASSESSMENT_TYPES) - {FailedAssessment}
    for own_type, assessment in examples.items():
        validate(assessment, Assessment)
        shown = as_json_values(assessment)
        assert [each for each in ASSESSMENT_TYPES if validator(each).is_valid(shown)] == [own_type]


def test_the_schema_of_any_assessment_refuses_a_wrong_figure(fleet):
    (schema,), components = result_schemas([Assessment])
    as_published = Draft202012Validator(schema | {"$defs": components})
    shown = as_json_values(assessment_of(fleet.asset("only oil")))
    assert as_published.is_valid(shown)
    assert not as_published.is_valid(shown | {"eol": "high"})


@pytest.mark.parametrize(
    ("owner", "failing", "expected"),
    [(NaraAsset, "evaluate", FailedAssessment), (report, "explanation", TransformerAssessment)],
)
def test_an_error_keeps_what_was_worked_out_before_it(fleet, monkeypatch, owner, failing, expected):
    monkeypatch.setattr(owner, failing, lambda *_: 1 / 0)
    assessment = assessment_of(fleet.asset("T1"))
    validate(assessment, expected)
    shown = as_json_values(assessment)
    assert shown["error"] == "ZeroDivisionError: division by zero"
    assert list(shown)[-3:] == ["error", "registration", "latest"] and "explanation" not in shown


def test_each_row_matches_its_schema(fleet):
    validate([row_of(summary) for summary in fleet.summaries()], list[AssetRow])


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (overview_of, ()),
        (reports.availability, ()),
        (reports.site_risks, ()),
        (reports.replacements, ()),
        (gis.substations, ()),
        (gis.norms, ()),
        *((gis.bays, (view,)) for view in gis.View),
    ],
)
def test_each_report_matches_the_schema_of_its_return_type(fleet, function, arguments):
    result = function(fleet, *arguments)
    assert getattr(result, "total", 1)
    validate(result, get_type_hints(function)["return"])
