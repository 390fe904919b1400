from functools import partial

import pytest
from pytest import approx

from gridvigil.studies.planning.requests import WhatIfRequest
from gridvigil.studies.planning.what_if import what_if
from gridvigil.studies.request import QuestionError
from tests.support import planning
from tests.support.assessing import assess
from tests.support.nara import ARCING
from tests.support.planning import discounted, eol_at, financial_risk, reactor, total_risk

ask = partial(planning.ask, what_if, WhatIfRequest, [reactor("A", site="X"), reactor("B", 12)])
DEARER = {"name": "dearer", "fields": {"replacement_cost": 3e6}}


def test_changes_are_tried_alone_and_together_and_ranked():
    changes = [
        {"name": "same", "fields": {"replacement_cost": 1e6}},
        {"name": "renew", "action": "replacement"},
        {"name": "circuit", "fields": {"circuit": "C"}},
        DEARER,
    ]
    result = ask(asset="A", changes=changes)
    assert [(change["name"], change["verdict"]) for change in result["changes"]] == [
        ("dearer", "material"),
        ("renew", "material"),
        ("same", "no_input_changes"),
        ("circuit", "no_figure_changes"),
    ]
    assert result["changes"][0]["risk_change"] == approx(financial_risk(eol_at(20), 2e6))
    assert result["together"]["discounted_risk_change"] == approx(
        discounted([total_risk(eol_at(n), 3e6) - total_risk(eol_at(20 + n)) for n in range(20)])
    )
    assert (result["assets"][0]["before"]["eol"], result["assets"][0]["after"]["eol"]) == approx(
        (11**0.5 / 2, 0.5)
    )


def test_a_supposed_sample_shows_the_rules_it_would_trip():
    result = ask(changes=[{"name": "arc", "events": [{"asset": "B", "kind": "dga", **ARCING}]}])
    (row,) = result["assets"]
    assert (result["assets_in_scope"], row["asset"], row["before"]["tripped"]) == (1, "B", [])
    assert row["after"]["eol"] == approx(2180 / 220 * 0.9)
    assert "eol" in [found["rule"] for found in row["after"]["tripped"]]


def test_a_profile_reaches_every_asset_in_scope():
    shares = {"consequences": {"financial": {"repair": {"of_replacement_cost": [0.1, 0.3, 0.8, 2]}}}}
    change = {"name": "doubled", "profile": shares}
    assert ask(changes=[change])["together"]["risk_change"] == approx(2 * financial_risk(4))
    assert ask(changes=[change], site="X")["together"]["risk_change"] == approx(financial_risk(4))
    same = {"name": "same", "profile": {"money": {"discounting": {"rate": 0.035}}}}
    assert ask(changes=[same])["together"]["verdict"] == "no_input_changes"


def test_a_new_asset_adds_its_risk():
    result = ask(changes=[{"name": "new", "events": [reactor("C", 0)]}])
    assert result["together"]["risk_change"] == approx(total_risk(0.5))
    assert "one side only" in result["notes"][0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fields": {"replacment_cost": 1}}, "did you mean replacement_cost"),
        ({"fields": {"replacement_cost": -1}}, "x: replacement_cost: must be greater"),
        ({"events": [{"kind": "dga", "h2_ppm": 1, "h3_ppm": 1}]}, "event 1: dga.h3_ppm is not a known field"),
        ({"events": [{"asset": "B", "kind": "dga", "h2_ppm": 1}]}, "an event is for B"),
        ({"profile": {"money": {"currency": "EUR"}}}, "two currencies"),
        ({"profile": {"nara": {"agein": {}}}}, "x: nara.agein: no such key"),
    ],
)
def test_a_change_that_could_not_be_made_is_refused(change, words):
    with pytest.raises(QuestionError, match=words):
        ask(asset="A", changes=[{"name": "x", **change}])


def test_an_unknown_asset_is_refused():
    with pytest.raises(QuestionError, match="there is no asset Z"):
        ask(asset="Z", changes=[DEARER])


def test_a_supposed_conductor_sample_reaches_the_other_spans_of_its_circuit():
    spans = [reactor(name, type="conductor", circuit="C", length_km=1) for name in "AB"]
    sample = {"asset": "A", "kind": "inspection", "time": planning.TODAY, "conductor_sample": "end_of_life"}
    result = planning.ask(
        what_if, WhatIfRequest, spans, asset="A", changes=[{"name": "x", "events": [sample]}]
    )
    before, after = (assess(events, planning.TODAY) for events in (spans, [*spans, sample]))
    assert [row["asset"] for row in result["assets"]] == ["A", "B"]
    assert result["assets"][1]["after"]["eol"] == approx(after["assets"]["B"]["eol"])
    assert result["together"]["risk_change"] == approx(
        after["network"]["risk"]["total"] - before["network"]["risk"]["total"]
    )
