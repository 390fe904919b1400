"""How much of a risk rests on each kind of number."""

import json
import random
from pathlib import Path

import pytest
from pytest import approx

from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.requests import ForecastRequest
from tests.support.assessing import assess, fleet_from
from tests.support.planning import TODAY, ask, reactor
from tests.support.random_assets import AS_OF, random_asset

EXAMPLES = [
    json.loads(line)
    for name in ("network", "gis", "substation")
    for line in Path(f"examples/{name}.jsonl").read_text().splitlines()
]


def test_a_registered_price_takes_the_financial_risk_off_borrowed_numbers():
    priced = assess([reactor("A")], TODAY)["assets"]["A"]
    assert priced["risk_basis"]["borrowed_or_assumed"] == approx(
        1 - priced["risk"]["financial"] / priced["risk"]["total"]
    )
    bare = assess([reactor("A", replacement_cost=None)], TODAY)["assets"]["A"]
    assert bare["risk_basis"]["borrowed_or_assumed"] == approx(1)
    assert bare["risk_basis"]["failure_rate"]["published"] == approx(1)
    assert bare["risk_basis"]["inputs"][0] == {
        "name": "financial cost: repair cost",
        "basis": "borrowed",
        "share": approx(bare["risk"]["financial"] / bare["risk"]["total"]),
    }


@pytest.mark.parametrize("kind", [*NARA_TYPES, "gis_bay"])
def test_the_pieces_add_up_to_the_risk(kind):
    draw = random.Random(kind)
    events = [event for number in range(8) for event in random_asset(draw, kind, f"A{number}")]
    assets = [
        each for each in fleet_from(events, AS_OF.isoformat()).assets() if each.state.summary.figures.risk
    ]
    assert assets
    for asset in assets:
        evaluation = asset.evaluate(asset.state.as_of_s)
        assert sum(part.risk for part in evaluation.risk_parts()) == approx(evaluation.figures.risk.total)


def test_the_networks_share_is_the_mean_of_its_assets_by_risk():
    assets = assess(EXAMPLES, "2026-01-01")["assets"].values()
    weak = sum(each["risk"]["total"] * each["risk_basis"]["borrowed_or_assumed"] for each in assets)
    result = ask(forecast, ForecastRequest, EXAMPLES, "2026-01-01")
    assert result["risk_basis"]["borrowed_or_assumed"] == approx(weak / result["years"][0]["risk"]["total"])


def test_the_stream_works_out_no_range_and_no_basis():
    asset = fleet_from([reactor("A")], TODAY).asset("A")
    asked, published = (as_json_values(assessment_of(asset, certainty=each)) for each in (True, False))
    assert asked.keys() - published.keys() == {"eol_range", "risk_range", "narrowed_by", "risk_basis"}
