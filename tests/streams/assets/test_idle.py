"""A spare, or an asset that has long been out of service, carries no risk of supply."""

import json

import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile, profile_with
from gridvigil.models.ages import DAY_S
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.streams.processing.asset import Asset
from tests.support import gis
from tests.support.arithmetic import Calculator
from tests.support.assessing import assess
from tests.support.files import read_file
from tests.support.live_assets import START_S, parsed

TODAY = "2024-06-01"
UNDATED = "out of service since an unknown date"
UNIT = {"type": "transformer", "installed": "1990-01-01", "parallel_circuits": 1, "demand_mw": 15}


def registration(time="2015-01-01", **fields):
    return {"asset": "A", "kind": "asset", "time": time, **fields}


def entry(time="2015-01-01", **fields):
    return registration(time, **UNIT | fields)


def service(time, in_service):
    return {"asset": "A", "kind": "service", "time": time, "in_service": in_service}


def reason(events, as_of=TODAY, profile=None):
    """Why it carries no risk of supply, or None if it carries some."""
    result = assess(events, as_of, profile)
    assert result["rejected"] == []
    asset, words = result["assets"]["A"], "system cost: none, as it is "
    notes = [note.removeprefix(words) for note in asset["assumed"] if note.startswith(words)]
    assert (asset["risk"]["system"] == 0) == bool(notes)
    return notes[0] if notes else None


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([entry()], None),
        ([entry(), service("2024-05-10", False)], None),
        ([entry(), service("2022-03-01", False)], "out of service since 2022-03-01"),
        (
            [entry(), service("2022-03-01", False), service("2024-05-10", False)],
            "out of service since 2022-03-01",
        ),
        (
            [
                entry(),
                service("2020-03-01", False),
                service("2023-01-01", True),
                service("2024-05-10", False),
            ],
            None,
        ),
        ([entry(), service("2024-09-01", False)], None),
        # A first entry in a register does not say when the outage began, and nor does loading it again.
        ([entry("2024-05-10", in_service=False)], UNDATED),
        ([entry("2025-01-01", in_service=False)], UNDATED),
        ([entry(in_service=False), entry("2024-05-10", in_service=False)], UNDATED),
        ([entry(in_service=False), service("2024-05-10", False)], "out of service since 2015-01-01"),
        ([entry("2024-05-20", in_service=False), service("2024-05-10", False)], None),
        ([entry("2024-05-01", in_service=False), service("2024-05-10", False)], None),
        ([entry("1970-01-01", in_service=False), service("2024-05-10", False)], None),
        ([entry(in_service=True), registration("2024-05-10", in_service=False)], None),
        ([entry(), registration("2021-05-10", in_service=False)], "out of service since 2021-05-10"),
        ([entry(in_service=False), service("2024-05-10", True)], None),
        ([entry(spare=True)], "a spare"),
        ([entry(spare=True, in_service=True)], "a spare"),
        ([entry(spare=True), service("2024-05-10", True)], None),
        ([entry(spare=True), registration("2024-05-10", spare=False)], None),
        ([entry(), service("2020-01-01", True), registration("2024-05-10", spare=True)], "a spare"),
        ([entry(), registration("2024-07-01", spare=True)], None),
    ],
)
def test_which_assets_supply_nobody_whatever_the_order_of_events(events, expected):
    assert reason(events) == reason(events[::-1]) == expected


@pytest.mark.parametrize("kind", NARA_TYPES)
def test_a_spare_of_any_type_keeps_its_other_risks_and_explains_itself(kind):
    fields = {"type": kind, "length_km": 2, "boundary_n1_cost": 1e6, "reactive_mvar": 40}
    used, spare = (assess([entry(spare=flag, **fields)], TODAY)["assets"]["A"] for flag in (False, True))
    assert used["risk"]["system"] > 0
    others = used["risk"]["total"] - used["risk"]["system"]
    assert spare["risk"] == approx(used["risk"] | {"system": 0, "total": others})
    assert "It supplies nobody, as it is a spare" in json.dumps(spare["explanation"])
    Calculator(load_profile()).check(spare)


def test_a_spare_bay_carries_no_risk_of_supply():
    used, spare = (
        assess(gis.published_bay("Line1A", spare=flag), TODAY)["assets"]["Line1A"] for flag in (False, True)
    )
    assert (spare["risk"]["system"], spare["risk"]["financial"]) == (0, used["risk"]["financial"])
    assert used["risk"]["system"] > 0
    assert "system cost: none, as it is a spare" in spare["assumed"]
    Calculator(load_profile()).check(spare)


def test_the_profile_sets_how_long_an_outage_may_last():
    profile = profile_with({"consequences": {"system": {"long_outage": {"over_days": 20}}}})
    assert (
        reason([entry(), service("2024-05-10", False)], profile=profile) == "out of service since 2024-05-10"
    )


@pytest.mark.parametrize(("day", "as_of", "is_idle"), [(365, "2024-12-31", False), (366, "2025-01-01", True)])
def test_the_year_ends_with_no_event_alike_live_in_a_replay_and_in_assess(day, as_of, is_idle):
    events = [{"day": -10, "kind": "asset", **UNIT}, {"day": 0.6, "kind": "service", "in_service": False}]
    now_s = START_S + (day + 0.5) * DAY_S
    live, replayed = (Asset.new("A", load_profile()) for _ in range(2))
    for event in map(parsed, events):
        live.take(event, event.time_s)
        live.settle(event.time_s)
        replayed.take(event, now_s)
    replayed.settle(now_s)
    replayed.finish_loading(now_s)
    live.tick(START_S + 363 * DAY_S)
    while live.due_s <= now_s:
        live.tick(live.due_s)
    from_file = assess([entry("2023-12-22"), service("2024-01-01T14:24:00Z", False)], as_of)["assets"]["A"]
    assert (from_file["risk"]["system"] == 0) == is_idle
    for figures in (live.state.summary.figures, replayed.state.summary.figures):
        assert figures.risk.total == approx(from_file["risk"]["total"])


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("in_service,spare", "1,0", None),
        ("in_service,spare", "1,1", "a spare"),
        ("in_service,spare", "0,0", UNDATED),
        ("Status", "Spare", UNDATED),
    ],
)
def test_a_register_says_which_units_are_idle(tmp_path, headings, cells, expected):
    (path := tmp_path / "register.csv").write_text(
        f"asset,type,installed,{headings}\nA,transformer,1988,{cells}\n"
    )
    assert reason(read_file(path).events) == expected
