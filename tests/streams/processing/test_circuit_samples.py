"""A conductor's sample speaks for its circuit (NARA §6.1.2), from files, in a service and in the past."""

import random

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.studies.past.network import risk_history
from gridvigil.studies.past.scores import score_history
from tests.support.arithmetic import Calculator, steps_of
from tests.support.assessing import assess, fleet_from
from tests.support.circuits import STORY, STORY_EOLS, aged, by_age, sample, span
from tests.support.fleets import at, event

NOW = 400


def assets(*events, day=NOW):
    outcome = assess(events, at(day))
    assert not outcome["rejected"]
    return outcome["assets"]


def eols(*events, day=NOW):
    return {name: each.get("eol") for name, each in assets(*events, day=day).items()}


@pytest.mark.parametrize(("grade", "eol"), [("low", 1.5), ("normal", 3), ("end_of_life", 8)])
def test_a_sample_scores_every_conductor_of_its_circuit_and_nothing_else(grade, eol):
    others = span("C", circuit="South"), span("F", type="fittings")
    found = eols(span("A"), span("B", site="Keith"), *others, sample("A", 100, grade))
    assert (found["A"], found["B"], found["C"]) == approx((aged(eol, 300), aged(eol, 300), by_age(NOW)))
    assert found["F"] == eols(others[1])["F"]


def test_the_explanation_names_the_span_that_was_sampled():
    asset = assets(span("A"), span("B"), sample("A", 100, "normal"))["B"]
    Calculator(load_profile()).check(asset)
    step = next(each for each in steps_of(asset["explanation"]) if each["name"] == "conductor_sample")
    assert (step["input"], step["event"]["asset"], step["event"]["time"]) == ("normal", "A", at(100))
    assert step["note"].startswith("taken on A, for its whole circuit")
    assert "conductor_sample: that of A on 2024-04-10, which speaks for the whole circuit" in asset["assumed"]


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        # One campaign: each tested span has its own result, and the rest have the worst.
        ([("A", 100, "low"), ("B", 100, "normal")], [(1.5, 300), (3, 300), (3, 300)]),
        ([("A", 100, "low"), ("B", 200, "normal")], [(3, 200), (3, 200), (3, 200)]),
        ([("A", 100, "normal"), ("B", 200, "low")], [(3, 300), (1.5, 200), (3, 300)]),
        ([("A", 100, "normal"), ("B", 200, "normal")], [(3, 300), (3, 200), (3, 200)]),
        ([("A", 100, "end_of_life"), ("A", 200, "low")], [(1.5, 200)] * 3),
    ],
)
def test_of_several_results_the_worst_counts_unless_a_span_has_its_own(samples, expected):
    found = eols(*map(span, "ABC"), *(sample(*each) for each in samples))
    assert [found[name] for name in "ABC"] == approx([aged(*each) for each in expected])


@pytest.mark.parametrize("grade", ["low", "end_of_life"])
@pytest.mark.parametrize(
    ("unlike", "words"),
    [({"conductor_type": "copper"}, "another type"), ({"installed": "2010-01-01"}, "another age")],
)
def test_a_sample_does_not_speak_for_other_conductor(unlike, words, grade):
    asset = assets(span("A", **unlike), span("B"), sample("A", 100, grade))["B"]
    assert asset["eol"] == approx(by_age(NOW))
    assert f"conductor_sample of A is not used, as its conductor is of {words}" in asset["assumed"]


def test_a_span_that_is_restrung_leaves_the_sample_behind():
    work = event("intervention", 200, "B", action="replacement")
    assert eols(span("A"), span("B"), sample("A", 100, "end_of_life"), work)["B"] == approx(aged(0.5, 200))


@pytest.mark.parametrize(
    "later",
    [
        [event("intervention", 200, "A", action="replacement")],
        [event("intervention", 200, "A", action="replacement"), sample("A", 300, "low")],
        [event("asset", 200, "A", retired=True)],
    ],
)
def test_taking_down_the_sampled_span_mends_no_other(later):
    assert eols(span("A"), span("B"), sample("A", 100, "end_of_life"), *later)["B"] == approx(aged(8, 300))


def test_one_bad_sample_is_one_warning_unless_a_span_has_its_own_evidence():
    worn = event("inspection", 390, "C", conductor_wear="substantial")
    outcome = assess([*map(span, "ABC"), sample("A", 380, "end_of_life"), worn], at(NOW))
    assert [outcome["assets"][name]["urgency"] for name in "ABC"] == ["soon", "watch", "soon"]
    alert = next(each for each in outcome["alerts"] if (each["asset"], each["rule"]) == ("B", "eol"))
    assert "taken on A" in alert["message"]


@pytest.mark.parametrize("seed", range(4))
def test_a_service_agrees_with_files_in_any_order_and_as_of_any_day(bench, seed):
    events, draw = list(STORY), random.Random(seed)
    draw.shuffle(events)
    for each in events:
        assert bench.take([each], NOW) == []
        if draw.random() < 0.5:
            bench.tick(NOW)
        if draw.random() < 0.2:
            bench.restart()
    bench.tick(NOW + 0.01)
    from_files = assets(*STORY)
    for name, eol in STORY_EOLS.items():
        live = bench.assessment(name)
        assert live["eol"] == approx(eol)
        for field in ("risk", "explanation", "assumed", "urgency"):
            assert live[field] == from_files[name][field]
    for day in (20, 50, 250):
        then, past = assets(*STORY, day=day), PastFleet(bench.live, seconds(at(day)))
        for name in STORY_EOLS:
            alone = PastFleet(bench.live, seconds(at(day)), only=name)
            for fleet in (past, alone):
                assert (
                    as_json_values(assessment_of(fleet.asset(name)))["explanation"]
                    == then[name]["explanation"]
                )


def test_deleting_the_sampled_span_takes_its_result_from_the_others(bench):
    bench.take_as_they_happen([span("A"), span("B"), sample("A", 100, "end_of_life")])
    bench.tick(100)
    assert bench.assessment("B")["eol"] == approx(8)
    bench.take([event("delete", 100.1, "A", by="Isla")], 100.1)
    bench.tick(100.1)
    assert bench.assessment("B")["eol"] == approx(by_age(100))


def test_a_span_keeps_no_more_of_a_long_circuit_than_it_can_use():
    names = [f"S{number}" for number in range(40)]
    surveyed = [sample(name, 100 + day, ("low", "normal")[day % 2]) for day, name in enumerate(names)]
    fleet = fleet_from([*map(span, names), *surveyed], at(NOW))
    assert set(fleet.asset("S0").state.peers) == {"S38", "S39"}


def test_the_histories_of_a_span_and_of_its_site_follow_another_sites_sample():
    fleet = fleet_from(STORY, at(NOW))
    for name in "CD":
        rows = score_history(fleet, name).items
        assert [row.eol for row in rows] == [eols(*STORY, day=_day(row.time))[name] for row in rows]
        assert [row.cause for row in rows if row.time == at(100)] == ["sample"]
    months = risk_history(fleet, "Keith").items
    for month in months:
        assert month.risk.total == approx(assess(STORY, month.time)["sites"]["Keith"]["risk"]["total"])
    assert [list(month.by_cause) for month in months if month.time.startswith("2024-05")] == [["sample"]]


def _day(time):
    return (seconds(time) - seconds(at(0))) / 86400
