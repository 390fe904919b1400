"""A tracker may only save work: with it or without, the alerts and figures are the same."""

import json
import random

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.assets.gas.prefilter import DgaTracker
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.quantities import seconds
from gridvigil.streams.processing.asset import Asset
from tests.support.gas import ARC, GASSY, HEALTHY, REGISTRATION, add, at, lab, monitor, run

# On the edges of NARA's bands and of the guide's levels.
EDGY = HEALTHY | {"h2_ppm": 40.0, "ch4_ppm": 20.0, "c2h2_ppm": 1.5, "c2h4_ppm": 10.0, "c2h6_ppm": 38.0}
UNITS = [
    HEALTHY,
    GASSY,
    EDGY,
    EDGY | {"o2_ppm": 10_000.0, "n2_ppm": 50_000.0},
    {"h2_ppm": 38.0},
    {"h2_ppm": 0.0, "c2h2_ppm": 0.0},
    {"co_ppm": 500.0},
]
HEAT = {"ch4_ppm": 3.0, "c2h4_ppm": 6.0, "co_ppm": 5.0}


def eventful(seed, count=130):
    chance = random.Random(seed)
    levels, per_day = UNITS[seed % len(UNITS)], chance.choice([0.4, 1, 4, 8, 24])
    component = {"component": "tap_changer"} if chance.random() < 0.2 else {}
    readings = monitor(count, levels, per_day, chance.choice([0.03, 0.1, 0.3]), seed, **component)
    others, later_labs = [], []
    for _ in range(chance.randint(2, 6)):
        start = chance.randrange(count)
        span = readings[start : start + chance.choice([1, 2, 5, 20, count])]
        gases = {name: value for name, value in readings[start].items() if name.endswith("_ppm")}
        match chance.choice(["arc", "heat", "zeros", "stuck", "gap", "holes", "lab", "lab", "work"]):
            case "arc":
                add(span, ARC, chance.choice([0.1, 1, 10]))
            case "heat":
                for n, reading in enumerate(span):
                    add([reading], HEAT, n)
            case "zeros" | "stuck" as fault:
                for reading in span[:40]:
                    reading |= dict.fromkeys(gases, 0.0) if fault == "zeros" else gases
            case "gap":
                for reading in span[:40]:
                    reading["time"] = None
            case "holes":
                lost = chance.choice(list(gases))
                for reading in span if len(gases) > 1 else ():
                    reading.pop(lost, None)
            case "lab":
                sample = {
                    g: v * chance.choice([0.3, 1, 4]) for g, v in EDGY.items() if chance.random() < 0.85
                }
                chance.choice([others, later_labs]).append(lab(start / per_day + 0.01, sample, **component))
            case "work":
                work = {"kind": "intervention", "action": "oil_treatment"}
                others.append({"asset": "T1", "time": at(start / per_day + 0.02), **work})
    registration = [REGISTRATION] if chance.random() < 0.7 else []
    in_order = sorted([each for each in readings if each["time"]] + others, key=lambda each: each["time"])
    # Labs that are ahead of the feed, as when a monitor's history is loaded last.
    return registration + later_labs + in_order


def as_event(sent):
    fields = json.loads(json.dumps(sent))
    asset, kind, time = (fields.pop(name) for name in ("asset", "kind", "time"))
    return Event(
        asset, kind, seconds(time), fields.pop("component", ""), fields.pop("source", "manual"), 0, fields
    )


def trace(events):
    """The figures and the alerts after each event. Ages stand still, as they are not a tracker's business."""
    asset, now_s, steps = Asset.new("T1", load_profile()), seconds("2021-06-01"), []
    for event in map(as_event, events):
        asset.take(event, now_s)
        asset.settle(now_s)
        steps.append(asset.state.summary.figures)
    asset.tick(now_s + 60)
    return steps, [(a.time, a.rule, a.severity, a.change, a.value, a.message) for a in asset.released]


def peak_leaving_the_window_at_midday():
    readings = monitor(6) + monitor(60, per_day=8, first_day=88)
    return [REGISTRATION, *readings[:4], lab(3.4, GASSY), *readings[4:]]


@pytest.mark.parametrize("seed", [None, *range(14)])
def test_alerts_and_figures_are_the_same_without_trackers(seed, monkeypatch):
    events = peak_leaving_the_window_at_midday() if seed is None else eventful(seed)
    monkeypatch.setattr("gridvigil.streams.assets.nara.inputs.age_years", lambda *_: 20.0)
    tracked = trace(events)
    monkeypatch.setattr(NaraAsset, "tracker", lambda *_: None)
    assert tracked == trace(events)


def test_a_quiet_hourly_monitor_is_seldom_evaluated_and_rebuilt_once_a_day(monkeypatch):
    calls = []

    def count(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: (calls.append(name), real(*arguments))[1])

    count(NaraAsset, "evaluate")
    count(DgaTracker, "_rebuild")
    run([REGISTRATION, *monitor(24 * 40, GASSY, per_day=24)])
    assert 0 < calls.count("evaluate") < 15
    assert 40 <= calls.count("_rebuild") < 50


@pytest.mark.parametrize("seed", range(4))
def test_two_compartments_monitors_are_the_same_without_trackers(seed, monkeypatch):
    diverter = monitor(90, EDGY, 6, 0.3, seed, component="tap_changer_diverter")
    selector = monitor(90, EDGY, 6, 0.3, seed + 9, first_day=0.05, component="tap_changer_selector")
    add((diverter, selector)[seed % 2][30:50], ARC, 8)
    for n, reading in enumerate((selector, diverter)[seed // 2][55:]):
        add([reading], HEAT, n)
    work = {"asset": "T1", "kind": "intervention", "action": "oil_treatment", "component": "tap_changer"}
    events = sorted([*diverter, *selector, work | {"time": at(8.52)}], key=lambda each: each["time"])
    monkeypatch.setattr("gridvigil.streams.assets.nara.inputs.age_years", lambda *_: 20.0)
    tracked = trace([REGISTRATION, *events])
    assert len({figures.years_to_end_of_life for figures in tracked[0]}) > 1
    monkeypatch.setattr(NaraAsset, "tracker", lambda *_: None)
    assert tracked == trace([REGISTRATION, *events])
