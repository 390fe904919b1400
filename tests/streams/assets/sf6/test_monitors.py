import math
import random

import pytest

from tests.support.gis import assessed, bay, day_of, discharges, event, online


def run(kind, field, values, step_days=0.25, **fields):
    return [online(kind, n * step_days, **{field: value}, **fields) for n, value in enumerate(values)]


def code(assessment, indicator):
    return assessment["enclosures"]["G0"]["indicators"][indicator]


def test_a_jump_is_a_notice_until_the_next_reading_confirms_it():
    assessment, alerts = assessed([bay(), *run("sf6", "humidity_ppmv", [90, 95, 92, 900])])
    assert (code(assessment, "humidity"), [alert["severity"] for alert in alerts]) == (1, ["info"])
    assessment, alerts = assessed([bay(), *run("sf6", "humidity_ppmv", [90, 95, 92, 900, 910])])
    assert (code(assessment, "humidity"), [alert["severity"] for alert in alerts]) == (
        100,
        ["info", "critical"],
    )


def test_humidity_that_hovers_on_a_limit_alerts_once():
    values = [272 + 10 * math.cos(day / 5) for day in range(120)]
    assert len(assessed([bay(), *run("sf6", "humidity_ppmv", values, 1)])[1]) == 1


def test_a_monitor_that_drops_to_zeros_neither_clears_nor_raises_a_code():
    wet = run("sf6", "humidity_ppmv", [900] * 4, purity_pct=99.9, so2_ppmv=5)
    zeros = [online("sf6", days, humidity_ppmv=0, purity_pct=0, so2_ppmv=0) for days in range(2, 8)]
    assessment, _ = assessed([bay(), *wet, *zeros])
    assert [code(assessment, name) for name in ("humidity", "purity", "so2")] == [100, 1, 30]


def test_a_site_test_that_contradicts_the_monitor_is_reported_and_stands():
    events = [bay(), *run("sf6", "humidity_ppmv", [90, 91] * 20), event("sf6", 5.1, humidity_ppmv=600)]
    assessment, alerts = assessed(events)
    assert code(assessment, "humidity") == 100
    assert any(a["severity"] == "info" and "found humidity of 600" in a["message"] for a in alerts)
    assert code(assessed([*events, event("sf6", 8.1, humidity_ppmv=100)])[0], "humidity") == 1


def test_a_dew_point_that_disagrees_with_the_humidity_is_reported_and_the_worse_counts():
    def read(dew_point_c):
        return assessed(
            [bay(), event("sf6", humidity_ppmv=102, dew_point_c=dew_point_c, pressure_bar=7.3, gas_temp_c=20)]
        )[0]

    assert not any("dew point" in words for words in read(-23)["assumed"])
    assert any("dew point of -5" in words for words in read(-5)["assumed"])
    assert read(-5)["subsystems"]["dielectric"] == 100


def test_a_newer_humidity_supersedes_an_old_dew_point():
    events = [bay(), event("sf6", 0, dew_point_c=5), event("sf6", 9, humidity_ppmv=50)]
    assert assessed(events)[0]["subsystems"]["dielectric"] == 1


@pytest.mark.parametrize(("noise", "seed"), [(0.3, 0), (0.7, 6), (0.7, 11)])
def test_steady_discharge_that_follows_the_load_is_not_growth(noise, seed):
    _, alerts = assessed([bay(), *discharges(50, lambda _: 40, seed, noise)])
    assert [alert["severity"] for alert in alerts if alert["severity"] != "info"] == ["warning"]


@pytest.mark.parametrize(
    ("level", "by_day"),
    [(lambda day: 20 * 2 ** (max(day - 20, 0) / 10), 50), (lambda day: 20 if day < 20 else 300, 21)],
)
def test_rising_magnitudes_are_growth(level, by_day):
    assessment, alerts = assessed([bay(), *discharges(by_day + 9, level)])
    assert code(assessment, "partial_discharge") == 100
    assert 20 < next(day_of(alert) for alert in alerts if alert["severity"] == "critical") <= by_day


def test_a_steady_climb_is_growth_once():
    rng = random.Random(0)
    values = [(20 + max(n / 2 - 30, 0)) * rng.gauss(1, 0.1) for n in range(130)]
    _, alerts = assessed([bay(), *run("pd", "magnitude_pc", values, 0.5, pattern=True)])
    assert [alert["severity"] for alert in alerts] == ["warning", "critical"]
    assert day_of(alerts[1]) > 35


def test_zeros_do_not_end_growth_but_a_site_test_does():
    events = [bay(), *run("pd", "magnitude_pc", [10] * 30 + [200] * 4 + [0] * 12, pattern=True)]
    assert code(assessed(events)[0], "partial_discharge") == 100
    assert (
        code(assessed([*events, event("pd", 12, pattern=False, growth=False)])[0], "partial_discharge") == 1
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [([20, 22, 21], 30), ([20, 25, 60], 100), ([1, 1, 3], 30), ([20, 26, 33, 42], 100), ([20, 26, 33], 30)],
)
def test_site_surveys_show_growth_too(values, expected):
    events = [event("pd", n * 180, pattern=True, magnitude_pc=value) for n, value in enumerate(values)]
    assert code(assessed([bay(), *events])[0], "partial_discharge") == expected
