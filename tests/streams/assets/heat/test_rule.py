"""The `temperature` rule."""

import math
import random
import re

import pytest

from tests.support.assessing import assess
from tests.support.fleets import at, event
from tests.support.heat import (
    as_loads,
    assessed,
    changes,
    daily_cycle,
    integrated,
    load,
    loads,
    temperature,
    thermal,
    unit,
)


def urgency(events):
    return assessed(events)["assets"]["T1"]["urgency"]


@pytest.mark.parametrize(
    ("field", "value_c", "expected"),
    [
        ("top_oil_c", 105, "routine"),
        ("top_oil_c", 106, "soon"),
        ("top_oil_c", 116, "now"),
        ("hot_spot_c", 120, "routine"),
        ("hot_spot_c", 121, "soon"),
        ("hot_spot_c", 141, "now"),
    ],
)
def test_the_guides_limits_set_the_urgency(field, value_c, expected):
    assert urgency([unit(), *(temperature(hour, **{field: value_c}) for hour in range(2))]) == expected


def test_an_overload_warns_with_the_time_left_turns_critical_and_ends_a_day_after_it_has_cooled():
    rows = [(n / 4, 1.4 if 8 < n <= 40 else 0.7, 20) for n in range(160)]
    spots_c = [spot for _, spot, _ in integrated(rows)]
    warning, critical = (next(n / 4 for n, c in enumerate(spots_c) if c > limit) for limit in (120, 140))
    clear = next(n / 4 for n, c in enumerate(spots_c) if n > 40 and c <= 115)
    events = [unit(), *as_loads(rows)]
    assert changes(events) == [
        (warning, "main_tank", "raised", "warning"),
        (critical, "main_tank", "escalated", "critical"),
        (clear + 24, "main_tank", "resolved", "critical"),
    ]
    message = assessed(events)["alerts"][0]["message"]
    minutes = int(re.search(r"about (\d+) minutes left before it passes its emergency limits", message)[1])
    assert critical - 0.25 <= warning + minutes / 60 <= critical
    assert "at 140 % load" in message


def test_a_daily_overload_is_one_alert():
    rows = daily_cycle(5, mean=1.08)
    assert [change for _, _, change, _ in changes([unit(), *as_loads(rows)])] == ["raised"]


@pytest.mark.parametrize(
    "glitch",
    [
        [load(12.5, 210, 20)],
        [temperature(12.5, 170)],
        [temperature(12.5, hot_spot_c=240)],
        [temperature(12.2, 0), temperature(12.4, 0), temperature(12.6, 0)],
        [load(12.2, 9999, 20), load(12.4, 9999, 20)],
    ],
    ids=str,
)
@pytest.mark.parametrize("has_load", [True, False])
def test_a_spike_or_a_dropout_raises_nothing(glitch, has_load):
    usual = [temperature(hour, 45 + hour % 3) for hour in range(24)] + loads([60] * 24) * has_load
    assert changes([unit(), *usual, *glitch]) == []


def test_a_gauge_that_someone_read_alerts_at_once_and_a_monitors_first_reading_does_not():
    assert urgency([unit(), temperature(0, 120, source="manual")]) == "now"
    assert urgency([unit(), temperature(0, 120)]) == "routine"


def test_hot_oil_alerts_on_an_asset_that_nobody_registered():
    assert urgency([temperature(0, 120), temperature(1, 121)]) == "now"


def test_heat_that_is_days_old_is_only_watched():
    events = [unit(), *loads([150] * 3, source="manual")]
    assert assess(events, as_of=at(1))["assets"]["T1"]["urgency"] == "now"
    (action,) = assess(events, as_of=at(4))["assets"]["T1"]["actions"]
    assert (action["urgency"], "too hot when last seen" in action["what"]) == ("watch", True)


def test_wet_paper_lowers_the_limit_to_where_it_would_bubble():
    # Fessler's equilibrium at 60 °C, where water's vapour pressure is 0.1966 atm, and Oommen's onset.
    water_pct = 100 * 2.173e-7 * (0.2 * 0.1966) ** 0.6685 * math.exp(4725.6 / 333.15)
    onset_c = 6996.7 / (22.454 + 1.4495 * math.log(water_pct) - math.log(760)) - 273.15
    hot = [unit(), *(temperature(hour, hot_spot_c=130) for hour in range(2))]
    wet = assessed([*hot, event("oil", -30, moisture_pct=20, oil_temp_c=60)])["assets"]["T1"]
    assert wet["thermal"]["paper_water_pct"] == pytest.approx(water_pct, abs=0.06)
    assert wet["thermal"]["critical"]["hot_spot_c"] == pytest.approx(onset_c, abs=1)
    assert (wet["urgency"], "could bubble" in wet["actions"][0]["why"]) == ("now", True)
    # A cold sample is far from equilibrium, and shows nothing of the paper.
    assert urgency([*hot, event("oil", -30, moisture_pct=20, oil_temp_c=15)]) == "soon"


def test_only_paper_that_is_known_to_be_dry_may_pass_140_degrees_for_half_an_hour():
    def half_hour(*oil):
        return thermal([unit(), *oil, *loads([90] * 3, 35)])["ratings"]["half_hour"]["load"]

    assert half_hour(event("oil", -30, moisture_pct=2, oil_temp_c=60)) > half_hour() + 0.1


@pytest.mark.parametrize("has_load", [True, False])
def test_hot_wet_oil_at_a_probe_is_one_critical_notification_and_one_action(has_load):
    events = [unit(voltage_kv=400)]
    for hour in range(10):
        pct, oil_c, mva = (85, 135, 175) if hour > 5 else (8, 60, 63)
        events.append(event("oil", hour / 24, source="online", moisture_pct=pct + hour % 3, oil_temp_c=oil_c))
        events += [load(hour, mva + hour % 2)] * has_load
    result = assessed(events)
    assert [(each["rule"], each["severity"]) for each in result["alerts"] if not each["joins"]] == [
        ("temperature", "critical")
    ]
    (action,) = result["assets"]["T1"]["actions"]
    assert (action["rules"], "driving water" in action["why"]) == (["temperature", "oil_quality"], True)


def monitored(days, extra_k=lambda hour: 0, has_ambient=True, times=1.2):
    """A unit whose oil rises by `times` what the guide's typical one does."""
    rows, noise, events = daily_cycle(days), random.Random(1), [unit()]
    airs_c = [oil for oil, _, _ in integrated([(hour, 0, air) for hour, _, air in rows], step_min=5)]
    no_load_k = 52 * (1 / 7) ** 0.8
    for (hour, k, air), air_c, (oil_c, _, _) in zip(rows, airs_c, integrated(rows, step_min=5), strict=True):
        measured_c = (
            air_c - no_load_k + times * (oil_c - air_c + no_load_k) + extra_k(hour) + noise.gauss(0, 0.7)
        )
        events += (
            load(hour, round(100 * k, 2), air if has_ambient else None),
            temperature(hour, round(measured_c, 1)),
        )
    return events


def test_a_unit_that_always_runs_hot_is_fitted_and_raises_nothing():
    events = monitored(12, times=1.4)
    assert changes(events) == []
    assert thermal(events)["cooling_check"]["fitted_rise_k"] == pytest.approx(1.4 * 52, abs=1.5)


def test_failed_cooling_warns_within_a_day_stays_and_ends_when_it_is_mended():
    events = monitored(30, lambda hour: 14 * (250 <= hour < 600))
    (raised, *what), (ended, *how) = changes(events)
    assert (what, how) == (["cooling", "raised", "warning"], ["cooling", "resolved", "warning"])
    assert (260 < raised < 266, 624 < ended < 630) == (True, True)
    during = assessed(events[:1100])["assets"]["T1"]
    assert during["thermal"]["cooling_check"]["excess_k"] == pytest.approx(14, abs=1.5)
    assert (
        during["thermal"]["ratings"]["continuous"]["load"]
        < thermal(events)["ratings"]["continuous"]["load"] - 0.1
    )


def test_afternoon_sun_and_a_season_with_no_ambient_are_not_failed_cooling():
    assert changes(monitored(14, lambda hour: 12 * (hour > 240 and 10 <= hour % 24 < 17))) == []
    assert changes(monitored(14, lambda hour: 14 * (hour > 240), has_ambient=False)) == []


@pytest.mark.parametrize("field", ["demand_mva", "ambient_temp_c", "top_oil_c"])
@pytest.mark.parametrize("fault", ["zeros", "stuck"])
def test_a_sensor_that_drops_out_for_a_day_is_not_failed_cooling(field, fault):
    events = monitored(13)
    day = [each for each in events if field in each and at(10.75) <= each["time"] < at(11.75)]
    for each in day:
        each[field] = 0 if fault == "zeros" else day[0][field]
    assert changes(events) == []


@pytest.mark.parametrize("value_c", [0, 55.5], ids=["zeroed", "stuck"])
@pytest.mark.parametrize(("hours", "severities"), [(24, ["info"]), (60, ["info", "warning"])])
def test_a_thermometers_dropout_wakes_someone_only_after_two_days(value_c, hours, severities):
    working = [temperature(hour, round(50 + 5 * math.sin(hour), 2)) for hour in range(100)]
    alerts = assessed([unit(), *working, *(temperature(100 + hour, value_c) for hour in range(hours))])[
        "alerts"
    ]
    assert [(each["rule"], each["severity"]) for each in alerts] == [
        ("feed_silent", each) for each in severities
    ]
