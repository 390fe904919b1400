"""Running tallies give what reading every record gives, and keep the work per event constant."""

import cProfile
import random
from datetime import date, timedelta

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.assets.assessment import explanation_step
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.processing.figures import evaluate
from tests.support.assessing import assess

REGISTERED = {
    "circuit_breaker": {"fault_rating_ka": 40},
    "cable": {"length_km": 5},
    "gis_bay": {"enclosures": {"A": "breaker"}, "short_circuit_limit": 20, "short_circuit_limit_ka": 500},
    "hvdc_link": {"elements": [{"type": "other", "failures_per_year": 1, "repair_days": 2}]},
}


def day(number):
    return str(date(2016, 1, 1) + timedelta(number))


def drawn(rng):
    fields = {"short_circuit": rng.random() < 0.7, "current_ka": rng.randint(1, 40), "duration_min": 900}
    return rng.choice(
        [
            *[("interruption", {name: value for name, value in fields.items() if rng.random() < 0.8})] * 5,
            ("interruption", {"withdrawn": True}),
            ("inspection", {"pd_result": rng.randint(1, 3), "short_circuits": rng.randint(0, 9)}),
            ("defect", {"severity": rng.randint(1, 5)}),
            ("intervention", {"action": rng.choice(["maintenance", "repair", "replacement"])}),
            ("asset", {"fault_rating_ka": rng.choice([25, 40])}),
        ]
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("type", REGISTERED)
def test_a_history_that_was_evaluated_all_along_scores_as_a_fresh_one(type, seed):
    rng, history = random.Random(seed), History("X")
    context = EvaluationContext(load_profile(), seconds(day(3300)))
    registered = {"type": type, "installed": "1990-01-01T00:00:00Z", **REGISTERED[type]}
    history.fold(Event("X", "asset", 0.0, "", "manual", 0, registered))
    for step in range(80):
        kind, fields = drawn(rng)
        # One in five is late, and then often corrects or withdraws an earlier one.
        time_s = seconds(day(40 * (step if rng.random() < 0.8 else rng.randint(0, step))))
        component = "" if kind == "asset" else rng.choice(["", "", "A"])
        history.fold(Event("X", kind, time_s, component, "manual", 0, fields))
        running = evaluate(history, context)
        fresh = evaluate(History("X", list(history.store.by_identity.values())), context)
        assert running.figures == fresh.figures
        ours, theirs = (list(map(explanation_step, each.explanation())) for each in (running, fresh))
        assert ours == theirs


def faults(type, count):
    yield {
        "asset": "X",
        "kind": "asset",
        "time": day(0),
        "type": type,
        "installed": "1970-01-01",
    } | REGISTERED[type]
    for number in range(count):
        fault = {"short_circuit": True, "current_ka": 2}
        yield {"asset": "X", "kind": "interruption", "time": day(1 + 3000 * number // count), **fault}


@pytest.mark.parametrize("type", ["circuit_breaker", "gis_bay"])
def test_ten_times_the_interruptions_take_about_ten_times_the_calls(type):
    def calls(count):
        with cProfile.Profile() as profile:
            assess(list(faults(type, count)), as_of=day(3001))
        return sum(entry.callcount for entry in profile.getstats())

    calls(1)  # The first run loads the profile.
    assert calls(500) < 12 * calls(50)


def test_contact_wear_is_the_sum_of_the_squared_shares_of_the_rating():
    steps = assess(list(faults("circuit_breaker", 300)), as_of=day(3001))["assets"]["X"]["explanation"]
    for step in steps:
        steps += step.get("parts", [])
    assert next(step["input"] for step in steps if step["name"] == "after-fault wear") == approx(300 / 20**2)
