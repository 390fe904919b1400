"""Maintenance closes the defects that it mends (NARA §10.1). Factors are those of table 12.3.4.3."""

import random

import pytest
from pytest import approx

from gridvigil.calibration.loader import profile_with
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.requests import ForecastRequest
from tests.support.arithmetic import steps_of
from tests.support.assessing import assess
from tests.support.gis import published_bay
from tests.support.nara import TODAY, assessed, by_age, event, result, says
from tests.support.planning import ask

DONE = "2024-02-01"


def defects(*severities, **fields):
    return [
        event("defect", f"2023-01-{day:02}", severity=severity, reference=f"D{day}", **fields)
        for day, severity in enumerate(severities, 1)
    ]


def maintenance(time=DONE, **fields):
    return event("intervention", time, action="maintenance", **fields)


def scored(asset):
    """The severities that count."""
    steps = steps_of(asset["explanation"])
    return sorted(step["value"] for step in steps if step.get("event", {}).get("kind") == "defect")


@pytest.mark.parametrize(
    ("type", "component"),
    [
        *((type, {}) for type in ("transformer", "reactor", "circuit_breaker", "cable", "conductor")),
        ("tower", {"component": "foundation"}),
    ],
)
def test_maintenance_closes_minor_defects_and_says_what_it_left(type, component):
    found = defects(1, 2, 3, 4, 5, **component)
    assert scored(assessed(type, 36, *found, length_km=1)) == [1, 2, 3, 4, 5]
    after = assessed(type, 36, *found, maintenance(), length_km=1)
    assert scored(after) == [4, 5]
    assert says(after, "the maintenance of 2024-02-01 left 2 defects of severity above 3 open")
    assert not says(after, "has no effect")


@pytest.mark.parametrize(
    ("work", "factor"),
    [
        ({"action": "painting"}, 1.25),  # 24
        ({"action": "maintenance"}, 1.05),  # 4 + 5
        ({"action": "maintenance", "mends": ["D6", "D7"]}, 1.1),  # 5 × 3
        ({"action": "maintenance", "mends": []}, 1.25),
        ({"mends": ["D7"]}, 1.1),  # 19
        ({"action": "maintenance", "resets": ["minor_defects"], "mends": ["D7"]}, 1),  # 4
        ({"action": "repair"}, 1),
    ],
)
def test_the_score_is_that_of_the_defects_left(work, factor):
    asset = assessed("reactor", 36, *defects(3, 3, 3, 3, 3, 4, 5), event("intervention", DONE, **work))
    assert asset["eol"] == approx(by_age(36, 50) * factor)


@pytest.mark.parametrize(("component", "left"), [("main_tank", [2]), ("tap_changer", [1]), ("", [])])
def test_maintenance_of_one_component_leaves_the_others_defects(component, left):
    found = [*defects(1), *defects(2, component="tap_changer")]
    work = maintenance(component=component) if component else maintenance()
    assert scored(assessed("transformer", 36, *found, work)) == left


def test_a_defect_that_is_found_during_the_work_stays_open_unless_it_is_named():
    found = event("defect", DONE, severity=2, reference="D")
    assert scored(assessed("reactor", 36, found, maintenance())) == [2]
    assert scored(assessed("reactor", 36, found, maintenance(mends=["D"]))) == []


def test_a_reference_that_matches_no_defect_is_warned_of_and_the_rest_count():
    outcome = result("reactor", 36, *defects(4, 5), maintenance(mends=["D1", "D9"]))
    assert scored(outcome["assets"]["A"]) == [5]
    assert any("cannot mend D9" in warning for warning in outcome["warnings"])


def test_a_profile_says_how_severe_a_defect_maintenance_mends():
    def left(**interventions):
        profile = profile_with({"nara": {"interventions": interventions}})
        return scored(assessed("reactor", 36, *defects(1, 3, 5), maintenance(), profile=profile))

    assert left(minor_severity=1) == [3, 5]
    assert left(resets={"maintenance": ["after_fault"]}) == [1, 3, 5]


def test_an_alert_that_rests_on_defects_resolves_when_they_are_mended():
    # EoL 5.5 × 1.25 is over the threshold of 6.
    alerts = result("reactor", 52, *defects(*[3] * 8), maintenance())["alerts"]
    last = [each for each in alerts if each["rule"] == "eol"][-2:]
    assert [each["state"] for each in last] == ["firing", "resolved"]
    assert last[1]["time"][:10] == DONE


def test_maintenance_cannot_mend_fittings_and_says_so():
    worn = event("inspection", "2023-01-01", tower_fittings_wear="substantial")
    after = assessed("fittings", 20, worn, maintenance())
    assert after["eol"] == assessed("fittings", 20, worn)["eol"]
    assert says(after, "its action, maintenance, resets nothing")


def test_maintenance_cleans_a_bay():
    def known(*work):
        bay = assess([*published_bay("Line1A"), *work], as_of=TODAY)["assets"]["Line1A"]
        return {name for name, code in bay["enclosures"]["G0"]["indicators"].items() if code}

    assert known() - known(maintenance(asset="Line1A")) == {"cubicle_dust", "pollution"}


def test_planned_maintenance_leaves_the_risk_that_doing_it_does():
    events = [event("asset", "1900-01-01", type="reactor", installed="1972-06-01"), *defects(*[3] * 8, 5, 5)]
    planned = ask(forecast, ForecastRequest, events, TODAY, plan=[{"asset": "A", "action": "maintenance"}])
    done = assess([*events, maintenance(TODAY)], as_of=TODAY)["assets"]["A"]
    assert done["eol"] == approx(5.5 * 1.05)
    assert planned["with_plan"]["years"][0]["risk"]["total"] == approx(done["risk"]["total"])


def test_any_record_leaves_open_what_a_walk_through_it_does():
    draw = random.Random(10)
    for _ in range(25):
        events, still_open = [], []
        for day in range(1, 15):
            time, reference = f"2023-03-{day:02}", f"D{draw.randrange(4)}"
            if (choice := draw.random()) < 0.65:
                still_open.append((reference, severity := draw.randint(1, 5)))
                events.append(event("defect", time, severity=severity, reference=reference))
            elif choice < 0.85:
                still_open = [each for each in still_open if each[0] != reference]
                events.append(maintenance(time, mends=[reference]))
            else:
                still_open = [each for each in still_open if each[1] > 3]
                events.append(maintenance(time))
        draw.shuffle(events)
        assert scored(assessed("reactor", 36, *events)) == sorted(severity for _, severity in still_open)
