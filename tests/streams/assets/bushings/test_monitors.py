"""Online monitors: what they find, what they must not, and how seldom they are evaluated."""

import random

import pytest

from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import seconds
from tests.streams.assets.test_prefilters import assert_same_without_prefilters, record_evaluations
from tests.support import gas
from tests.support.assessing import fleet_from
from tests.support.bushings import PHASES, asset_of, monitor, raised, registered, site_test, statuses, work


def on_h2(pf=1.0, tan=1.0, from_day=5.3, under=lambda *_: (1, 1)):
    def shape(name, day):
        times = under(name, day)
        return (times[0] * pf, times[1] * tan) if name == "H2" and day >= from_day else times

    return shape


def weather(pf=1.03, tan=3.2):
    return lambda _, day: (pf, tan) if 3.85 <= day < 8.1 else (1, 1)


def but(name, first_day, last_day, times, otherwise=lambda *_: (1, 1)):
    return lambda each, day: times if each == name and first_day <= day < last_day else otherwise(each, day)


QUIET = {
    "weather": weather(),
    "weather from the first reading": lambda _, day: (1.03, 3.5) if day < 2 else (1, 1),
    "cold": weather(0.97, 0.5),
    "an outlier": but("H1", 5, 5.1, (1.4, 9)),
    "an outlier first": but("H1", 0, 0.1, (1.4, 9)),
    "zeros": but("H1", 3, 7, (0, 0), weather()),
    "a dropout": but("H3", 3, 6, None, weather()),
    "an offset": lambda name, _: (1.035, 1.5) if name == "H1" else (1, 1),
}


@pytest.mark.parametrize("name", QUIET)
def test_these_raise_nothing(name):
    assert raised(gas.run([registered(), *monitor(10, QUIET[name], stagger_days=0.05)])) == []


def test_a_stuck_phase_does_not_accuse_its_sisters_in_weather():
    readings = monitor(10, weather())
    frozen = [each for each in readings if each["component"] == "H3"][18:]
    for each in frozen:
        each.update({field: frozen[0][field] for field in ("capacitance_pf", "tan_delta")})
    assert raised(gas.run([registered(), *readings])) == []


@pytest.mark.parametrize(
    ("shape", "names"),
    [
        pytest.param(on_h2(1.03), PHASES, id="a step"),
        pytest.param(on_h2(0.96), PHASES, id="a fall"),
        pytest.param(on_h2(1.03, under=weather(0.97)), PHASES, id="a step in weather"),
        pytest.param(on_h2(tan=4, under=weather()), PHASES, id="tan δ in weather"),
        pytest.param(on_h2(1.04), ["H2"], id="alone"),
        pytest.param(on_h2(1.04, 4), PHASES, id="both"),
    ],
)
def test_a_sudden_fault_is_critical_by_its_third_reading_and_notifies_once(shape, names):
    result = gas.run([registered(names), *monitor(10, shape, names)])
    assert (raised(result), statuses(result)) == ([("H2", "critical")], {"H2": "now"})
    assert 0 < seconds(gas.wakes(result)[0]) - seconds(gas.at(5.3)) < 3 * DAY_S / 6


def long_record(shape, days=190):
    """Daily readings at first, and then few, as thinning leaves few anyway."""
    later = monitor(days - 12, shape, per_day=0.125, first_day=12, seed=2)
    return [registered(), *monitor(12, shape, per_day=1), *later]


def test_a_step_in_a_monitors_first_week_still_stands_after_thinning():
    result = gas.run(long_record(on_h2(1.03)))
    assert statuses(result) == {"H2": "now"}
    assert asset_of(result)["bushings"]["H2"]["step_pct"] == pytest.approx(3, abs=0.4)


def test_a_drift_is_no_step_after_thinning():
    result = gas.run(long_record(lambda name, day: (1 + 0.0008 * min(day, 85) * (name == "H2"), 1)))
    assert raised(result) == [("H2", "warning")]


def test_a_rising_tan_delta_is_noticed_before_its_limit():
    result = gas.run(long_record(lambda name, day: (1, 1 + day / 150 * (name == "H2"))))
    assert raised(result) == [("H2", "info"), ("H2", "warning")]


def test_three_monitors_that_stay_far_past_the_limit_warn_in_the_end():
    result = gas.run(long_record(lambda _, day: (1, 5 if day > 5 else 1), days=66))
    assert statuses(result) == dict.fromkeys(PHASES, "soon")


def test_a_large_offset_is_a_warning_until_a_site_test_explains_it():
    readings = monitor(3, on_h2(1.12, from_day=0))
    assert raised(gas.run([registered(), *readings])) == [("H2", "warning")]
    assert raised(gas.run([registered(), *site_test(-9), *readings])) == []


@pytest.mark.parametrize("done", [work(5.25, "H2"), work(5.25, "bushing", "monitor_calibration")])
def test_a_new_bushing_or_calibration_is_no_step(done):
    assert raised(gas.run([registered(), *monitor(10, on_h2(1.04)), done])) == []


def test_three_silent_feeds_are_one_piece_of_work():
    result = gas.run([registered(), *monitor(3, stagger_days=0.05), gas.lab(9)])
    assert len(gas.fired(result, "feed_silent")) == 3
    assert len(asset_of(result)["actions"]) == 1


def test_the_gauges_show_a_step_at_once():
    events = [registered(), *monitor(5.8, on_h2(1.04, 1.5, from_day=5.1))]
    (summary,) = fleet_from(events, as_of=gas.at(5.8)).every_summary()
    assert summary.figures.gauges["bushing_capacitance_change_percent"] == pytest.approx(4, abs=0.5)
    assert summary.figures.gauges["bushing_tan_delta"] == pytest.approx(0.003, rel=0.1)


def test_the_order_of_arrival_does_not_matter():
    events = [registered(), *monitor(14, on_h2(1.03, under=weather()), per_day=3)]
    expected = asset_of(gas.run(events))["bushings"]
    by_bushing = sorted(events, key=lambda each: each.get("component", ""))
    assert asset_of(gas.run(by_bushing))["bushings"] == expected
    assert asset_of(gas.run(random.Random(1).sample(events, len(events))))["bushings"] == expected


@pytest.mark.parametrize("asset_type", ["transformer", "cable"])
def test_three_quiet_feeds_are_evaluated_about_once_a_day(asset_type, monkeypatch):
    evaluations = record_evaluations(monkeypatch)
    gas.run([gas.REGISTRATION | {"type": asset_type}, *monitor(20, per_day=24, stagger_days=0.01)])
    # Of 1,440 readings. Loading the past adds one evaluation a day, which looks ahead for ageing.
    assert 0 < len(evaluations) < 2 * 20 + 15


def as_days(events):
    start_s = seconds(gas.at(0))
    return [
        {name: value for name, value in each.items() if name not in ("asset", "time")}
        | {"day": (seconds(each["time"]) - start_s) / DAY_S}
        for each in events
    ]


@pytest.mark.parametrize(
    "events",
    [
        monitor(
            9, on_h2(1.03, 4, under=but("H1", 4, 4.6, (0.95, 1), weather())), per_day=4, stagger_days=0.07
        ),
        gas.monitor(6, component="bushing_H1")
        + gas.monitor(4, gas.HEALTHY | gas.ARC, first_day=6, component="bushing_H1"),
    ],
    ids=["phases in turn", "gas"],
)
def test_the_prefilters_change_nothing(events):
    assert_same_without_prefilters("reactor", as_days(events), live=False)
