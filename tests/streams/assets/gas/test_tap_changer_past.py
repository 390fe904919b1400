"""A tap changer's gas by compartment and type, against its own past and its own limits."""

import random

import pytest

from tests.support.gas import REGISTRATION, at, fired, lab, run

DIVERTER, SELECTOR = "tap_changer_diverter", "tap_changer_selector"
VACUUM = REGISTRATION | {"tap_changer_type": "vacuum"}
RANKS = [None, "info", "warning", "critical"]


def gases(ch4, c2h4, c2h2):
    return {"ch4_ppm": ch4, "c2h4_ppm": c2h4, "c2h2_ppm": c2h2}


CLEAN, SWITCHING, HOT = gases(1, 2, 0), gases(400, 600, 4000), gases(600, 2000, 100)


def sampled(*samples, component="tap_changer", registration=REGISTRATION, every_days=200):
    return run([registration, *(lab(n * every_days, s, component=component) for n, s in enumerate(samples))])


def firing(result):
    return [alert for alert in result["firing"] if alert["rule"] in ("gas_level", "gas_rate")]


def severity(*samples, **options):
    return max((a["severity"] for a in firing(sampled(*samples, **options))), key=RANKS.index, default=None)


@pytest.mark.parametrize(
    ("c2h2_ppm", "arcing", "vacuum", "selector"),
    [
        (4, None, None, None),
        (20, None, "warning", None),
        (400, None, "critical", "warning"),
        (5000, None, "critical", "critical"),
    ],
)
@pytest.mark.parametrize("every_days", [30, 200])
def test_new_acetylene_is_judged_by_compartment_and_type(c2h2_ppm, arcing, vacuum, selector, every_days):
    samples = [CLEAN] * 4 + [gases(c2h2_ppm / 10, c2h2_ppm * 0.15, c2h2_ppm)]
    assert severity(*samples, every_days=every_days) == arcing
    assert severity(*samples, every_days=every_days, registration=VACUUM) == vacuum
    assert severity(*samples, every_days=every_days, registration=VACUUM, component=DIVERTER) == vacuum
    assert severity(*samples, every_days=every_days, registration=VACUUM, component=SELECTOR) == selector


def test_a_vacuum_types_alert_names_its_limit_and_its_past():
    result = sampled(CLEAN, CLEAN, CLEAN, gases(4, 6, 40), registration=VACUUM)
    message = fired(result, "gas_level")[-1]["message"]
    assert "acetylene is 40 ppm (limit 5 in a vacuum type), up from 0 ppm in earlier years" in message
    assert "arcing outside the vacuum interrupter" in message


@pytest.mark.parametrize(("c2h2_ppm", "expected"), [(400, "info"), (5000, "warning")])
def test_a_selectors_first_acetylene_may_have_seeped_in(c2h2_ppm, expected):
    assert severity(gases(20, 30, c2h2_ppm), component=SELECTOR) == expected


@pytest.mark.parametrize(
    ("sample", "options"),
    [(HOT, {}), (gases(150, 700, 1500), {}), (gases(4, 6, 40), {"registration": VACUUM})],
)
def test_a_standing_pattern_is_watched_and_pages_only_at_its_start(sample, options):
    chance = random.Random(7)
    scales = [chance.uniform(0.85, 1.15) for _ in range(12)]
    result = sampled(*({gas: ppm * scale for gas, ppm in sample.items()} for scale in scales), **options)
    assert [alert["severity"] for alert in firing(result)] == ["info"]
    assert {a["time"] for a in fired(result, "gas_level") if a["severity"] != "info"} == {at(0)}


def test_a_standing_pattern_that_grows_is_critical_again():
    assert severity(*[HOT] * 6, gases(1500, 5000, 250)) == "critical"


def test_a_little_heating_gas_is_no_more_than_a_warning():
    assert severity(CLEAN, CLEAN, CLEAN, gases(100, 400, 10)) == "warning"


def test_gas_that_is_falling_is_a_step_milder():
    result = sampled(CLEAN, CLEAN, CLEAN, CLEAN, gases(1500, 5000, 250), HOT)
    assert [alert["severity"] for alert in firing(result) if alert["rule"] == "gas_level"] == ["warning"]


def test_heavy_coking_is_critical_however_long_it_has_stood():
    burnt = gases(20_000, 120_000, 4000)
    assert sampled(*[burnt] * 10)["assets"]["T1"]["urgency"] == "now"
    assert severity(*[gases(8000, 12_000, 80_000)] * 10) is None


def test_a_move_from_switching_to_heat_warns_even_with_no_more_gas():
    (alert,) = firing(sampled(*[SWITCHING] * 4, gases(400, 600, 20)))
    assert alert["severity"] == "warning"
    assert "were in zone N in earlier years" in alert["message"]


def test_one_sample_that_lost_its_gas_does_not_make_the_next_a_rise():
    warm = gases(150, 700, 1500)
    assert fired(sampled(warm, warm, warm, gases(15, 70, 150), warm), "gas_rate") == []


@pytest.mark.parametrize(
    ("limits", "registration", "sample", "expected"),
    [
        ({"c2h2_ppm": 60}, VACUUM, gases(4, 6, 40), "info"),
        ({"c2h2_ppm": 30}, VACUUM, gases(4, 6, 40), "warning"),
        ({"c2h4_ppm": 3000, "ch4_ppm": 900}, REGISTRATION, HOT, "info"),
        ({"c2h2_ppm": 3000}, REGISTRATION, SWITCHING, "warning"),
        ({"c2h2_ppm": 3000, "component": "main_tank"}, REGISTRATION, SWITCHING, None),
    ],
)
def test_a_compartments_own_limit_replaces_the_rules_for_that_gas(limits, registration, sample, expected):
    own = {"component": "tap_changer", "by": "R. Osei", "reason": "Usual for this model"} | limits
    alerts = firing(sampled(CLEAN, CLEAN, sample, registration=registration | {"limits": [own]}))
    assert max((alert["severity"] for alert in alerts), key=RANKS.index, default=None) == expected
    cited = any("set by R. Osei: Usual for this model" in alert["message"] for alert in alerts)
    assert cited == (expected == "warning")
