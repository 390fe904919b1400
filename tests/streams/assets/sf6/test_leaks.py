import math
import random

import pytest

from tests.support.gis import assessed, bay, day_of, event, online, pressures


def signals(assessment):
    return assessment["enclosures"]["G0"]["signals"]


def leaks(alerts):
    return [alert for alert in alerts if alert["rule"] == "sf6_leak"]


def leaking(pct_per_year):
    return lambda day: 1 - pct_per_year / 100 * day / 365


@pytest.mark.parametrize(
    ("after_bar", "rate", "code"),
    [(5.98, 1 / 3, 1), (5.94, 1, 3), (5.88, 2, 30), (5.58, 7, 30), (5.4, 10, 100)],
)
def test_two_site_readings_use_equation_4_8(after_bar, rate, code):
    events = [
        event("sf6", 0, pressure_bar=6, gas_temp_c=20),
        event("sf6", 365, pressure_bar=after_bar * 308 / 293, gas_temp_c=35),
    ]
    assessment, alerts = assessed([bay(), *events])
    assert signals(assessment)["pressure_20c_bar"] == pytest.approx(after_bar)
    assert signals(assessment)["leak_pct_per_year"] == pytest.approx(rate, abs=1e-3)
    assert assessment["enclosures"]["G0"]["indicators"]["pressure_leak"] == code
    assert [alert["severity"] for alert in leaks(alerts)] == ["warning"] * (code >= 30)


@pytest.mark.parametrize("days", [0.01, 10])
def test_site_readings_close_together_give_no_rate_but_can_show_a_sudden_loss(days):
    first = event("sf6", 0, pressure_bar=6, gas_temp_c=20)
    assessment, alerts = assessed([bay(), first, event("sf6", days, pressure_bar=5.97, gas_temp_c=20)])
    assert signals(assessment)["leak_pct_per_year"] is None
    assert not alerts
    _, alerts = assessed([bay(), first, event("sf6", days, pressure_bar=5.4, gas_temp_c=20)])
    assert "from 6.00 to 5.40 bar" in leaks(alerts)[0]["message"]


@pytest.mark.parametrize("temperature", ["true", "lagging", "missing"])
@pytest.mark.parametrize(
    ("every_hours", "source"), [(3, "online"), (7, "online"), (24, "online"), (25, "online"), (25, "manual")]
)
def test_temperature_and_noise_raise_nothing(temperature, every_hours, source):
    events = pressures(130, every_hours, temperature=temperature, seed=every_hours, source=source)
    assessment, alerts = assessed([bay(), *events])
    assert alerts == []
    assert ("gas_temp_c" in assessment["missing"]) == (temperature == "missing")


@pytest.mark.parametrize(("rate", "severity"), [(5, "warning"), (20, "warning"), (45, "critical")])
def test_a_slow_leak_is_measured_through_the_weather(rate, severity):
    assessment, alerts = assessed([bay(), *pressures(90, 6, leaking(rate))])
    assert signals(assessment)["leak_pct_per_year"] == pytest.approx(rate, abs=1, rel=0.1)
    assert leaks(alerts)[-1]["severity"] == severity


def weatherless(days, every_hours, pct_per_year, season_k, steepness=1.0, noise_bar=0.003):
    rng, events = random.Random(days), []
    for step in range(int(days * 24 / every_hours)):
        day = step * every_hours / 24
        celsius = 15 + 10 * math.sin(2 * math.pi * day) + season_k * math.sin(2 * math.pi * day / 365)
        bar = 6 * leaking(pct_per_year)(day) * (1 + steepness * (celsius - 20) / 293)
        read = {"pressure_bar": rng.gauss(bar, noise_bar), "gas_temp_c": rng.gauss(celsius, noise_bar * 30)}
        events.append(online("sf6", day, **read))
    return events


@pytest.mark.parametrize(
    ("days", "every_hours", "rate", "season_k", "code"),
    [
        (30, 1, 5, -10, 30),
        (30, 1, 10, 10, 100),
        (60, 2, 2, -10, 30),
        (60, 24, 5, 10, 30),
        (30, 24, 20, -10, 100),
    ],
)
def test_a_steady_leak_gets_its_code_as_the_season_turns(days, every_hours, rate, season_k, code):
    assessment, alerts = assessed([bay(), *weatherless(days, every_hours, rate, season_k)])
    assert assessment["enclosures"]["G0"]["indicators"]["pressure_leak"] == code
    assert leaks(alerts)[-1]["severity"] == "warning"


@pytest.mark.parametrize("every_hours", [4, 24])
def test_a_real_gas_in_autumn_is_no_leak(every_hours):
    assert assessed([bay(), *weatherless(90, every_hours, 0, -10, 1.19, 0.006)])[1] == []


def test_a_long_tight_record_does_not_hide_the_newest_site_reading():
    events = [event("sf6", n * 73, pressure_bar=6 if n < 9 else 5.88, gas_temp_c=20) for n in range(10)]
    assessment, alerts = assessed([bay(), *events])
    # Eq 4.8: 2 % in a fifth of a year.
    assert signals(assessment)["leak_pct_per_year"] == pytest.approx(10)
    assert [alert["severity"] for alert in leaks(alerts)] == ["warning"]


def test_a_step_too_small_for_a_sudden_loss_is_still_a_leak():
    _, alerts = assessed([bay(), *pressures(66, 12, lambda day: 0.975 if day > 60 else 1)])
    assert 60 < day_of(leaks(alerts)[0]) <= 64


def test_a_fast_leak_on_a_long_tight_enclosure_is_found_within_three_weeks():
    _, alerts = assessed([bay(), *pressures(111, 24, lambda day: leaking(50)(max(day - 90, 0)))])
    assert day_of(leaks(alerts)[0]) > 90


def test_a_sensor_that_corrects_for_temperature_itself_is_believed():
    events = [online("sf6", n / 6, pressure_bar=6 * leaking(5)(n / 6)) for n in range(240)]
    assessment, alerts = assessed([bay(), *events])
    assert signals(assessment)["leak_pct_per_year"] == pytest.approx(5, abs=0.05)
    assert [alert["severity"] for alert in leaks(alerts)] == ["warning"]


@pytest.mark.parametrize(
    ("temperature", "left", "day"),
    [("true", 0.94, 20.5), ("lagging", 0.9, 20.5), ("missing", 0.7, 20.5), ("true", 0.9, 0.5)],
)
def test_a_sudden_loss_is_a_notice_at_once_and_critical_on_the_next_reading(temperature, left, day):
    events = pressures(day + 1, 1, lambda now: left if now > day - 0.01 else 1, temperature)
    assessment, alerts = assessed([bay(), *events])
    assert [(a["severity"], round((day_of(a) - day) * 24)) for a in leaks(alerts)] == [
        ("info", 0),
        ("critical", 1),
    ]
    assert assessment["health_index"] == 5


def test_further_site_readings_at_the_lower_pressure_do_not_clear_a_loss():
    events = [event("sf6", days, pressure_bar=5.4 if days else 6, gas_temp_c=20) for days in range(12)]
    assert signals(assessed([bay(), *events])[0])["sudden_loss_pct"] == pytest.approx(10)


@pytest.mark.parametrize(("gauge_bar", "told"), [(6.02, []), (5, ["G0 SF6 pressure contradiction"])])
def test_a_local_gauge_that_contradicts_the_monitor_is_reported(gauge_bar, told):
    _, alerts = assessed([bay(), *pressures(6), event("sf6", 4.1, pressure_bar=gauge_bar, gas_temp_c=20)])
    assert [alert["subject"] for alert in alerts] == told


def test_a_loss_stays_until_a_top_up():
    events = pressures(70, 6, lambda day: 0.9 if day > 30 else 1)
    assert signals(assessed([bay(), *events])[0])["sudden_loss_pct"] == pytest.approx(10, abs=1)
    assert signals(assessed([bay(), *events, event("sf6", 70, topped_up_kg=3)])[0])["sudden_loss_pct"] is None


@pytest.mark.parametrize("wild_bar", [0, 3, 12])
def test_one_wild_reading_moves_no_score_and_wakes_nobody(wild_bar):
    events = pressures(40, 24)
    events[30]["pressure_bar"] = wild_bar
    assessment, alerts = assessed([bay(), *events])
    assert [alert["severity"] for alert in alerts] == ["info"] * (wild_bar == 3)
    assert assessment["health_index"] == 1


@pytest.mark.parametrize("reported", [True, False])
def test_a_top_up_does_not_hide_a_leak(reported):
    events = pressures(66, 6, lambda day: leaking(30)(day % 60))
    assessment, _ = assessed([bay(), *events, *[event("sf6", 59.9, topped_up_kg=2)] * reported])
    assert signals(assessment)["leak_pct_per_year"] == pytest.approx(30, abs=2)


def test_a_repair_clears_the_leak():
    events = pressures(100, 6, lambda day: leaking(30)(day) if day < 60 else 1)
    assessment, _ = assessed([bay(), *events, event("sf6", 59.9, topped_up_kg=2)])
    assert assessment["health_index"] == 1


def test_repeated_top_ups_are_a_leak_with_no_pressure_at_all():
    _, alerts = assessed([bay(), *(event("sf6", days, topped_up_kg=1.5) for days in (0, 0.1, 400, 500))])
    assert [(alert["rule"], day_of(alert)) for alert in alerts] == [("sf6_leak", 500)]
    assert "2 times" in alerts[0]["message"]
