"""When a firing alert notifies again, where rules overlap or a monitor is noisy."""

import math
import random
from typing import get_args

import pytest

from gridvigil.calibration.loader import ProfileError, profile_with
from gridvigil.models.nara.method.factors import grade_of
from gridvigil.streams.assets.registry import NARA_TYPES
from tests.support.cause_table import (
    FURAN,
    NARA_RULES,
    OLD,
    WORN,
    gas,
    gas_monitor,
    on,
    readings,
    seen,
)
from tests.support.live_assets import LiveAssets
from tests.support.nara import ARCING

CONDEMNING = {
    "transformer": FURAN,
    "reactor": FURAN,
    "circuit_breaker": [on(39, "pd", magnitude_pc=900, component="L3")],
    "cable": [on(39, "interruption", fault_in="joint")],
    "conductor": [seen(39, conductor_wear="substantial", component="span 9")],
    "fittings": [seen(39, tower_fittings_wear="substantial", component="span 9")],
    "tower": [seen(39, legs_wear="substantial", component="leg A")],
}


def acknowledged(kind, *raising, day=40):
    assets = LiveAssets()
    assert assets.send([on(0, "asset", type=kind, length_km=0.5, **OLD), *raising])
    assets.send([on(day, "acknowledge", by="Isla")])
    return assets


def notified(alerts):
    return [alert for alert in alerts if alert.notify and alert.severity != "info"]


def worst_value(name, field):
    annotation = get_args(field.annotation)[0]
    if annotation is bool:
        return True
    if grades := [grade for grade in get_args(annotation) if isinstance(grade, str)]:
        return grades[-1]
    return 3 if name.endswith("_result") else 30 if name.endswith(("_c", "_pct")) else 5


@pytest.mark.parametrize("kind", [kind for kind in NARA_TYPES if kind != "reactor"])
def test_the_worst_result_of_every_inspection_field_is_a_new_cause(kind):
    assets = acknowledged(kind, *CONDEMNING[kind])
    for day, (name, field) in enumerate(NARA_TYPES[kind].inspection.model_fields.items(), start=50):
        value = worst_value(name, field)
        # A class belongs to a test's result.
        result = {name.replace("_classification", "_result"): 3} if name.endswith("_classification") else {}
        fired = [
            alert for alert in assets.send([seen(day, **result, **{name: value})]) if alert.rule == "eol"
        ]
        assert [alert.notify for alert in fired] == [True], f"{name} {grade_of(value)}"
        assert "_" not in fired[0].message


def test_a_worse_grade_is_news_and_so_is_the_same_finding_on_another_pole():
    assets = acknowledged("circuit_breaker", *WORN, seen(39, ir_result=2, component="L1"))
    assert notified(assets.send([seen(41, ir_result=3, component="L1")]))
    again = assets.send([seen(42 + n, ir_result=grade, component="L1") for n, grade in enumerate((2, 2, 3))])
    assert [alert.rule for alert in again] == ["failed_test"]
    assert "failed (L2, " in notified(assets.send([seen(50, ir_result=3, component="L2")]))[0].message


def test_a_fault_that_was_mended_is_news_when_it_returns():
    assets = acknowledged("circuit_breaker", *WORN, seen(39.5, trip_test_failed=True))
    assert not assets.send([seen(41, trip_test_failed=False)])
    assert notified(assets.send([seen(90, trip_test_failed=True)]))


def test_the_first_message_names_the_causes_that_the_worst_one_hides():
    events = [on(0, "asset", type="reactor", installed="2015-01-01"), seen(1, ir_result=3), *FURAN]
    (told,) = [alert.message for alert in LiveAssets().send(events) if alert.rule == "eol"]
    assert "Also found: the insulation resistance test failed (inspection, 2024-01-02)." in told


def test_news_of_an_inspection_does_not_hide_an_arc_on_the_next_day():
    assets = acknowledged("reactor", gas(39, **ARCING))
    assert "eol" in {alert.rule for alert in notified(assets.send([seen(50, tank_condition=5)]))}
    assert "gas_rate" in {a.rule for a in notified(assets.send([gas(51, **ARCING | {"c2h2_ppm": 40})]))}


def test_gas_that_gas_rate_reported_is_not_echoed_when_the_baseline_catches_up():
    assets = acknowledged("reactor", *gas_monitor(range(20, 39), c2h6_ppm=400.0), *FURAN)
    fired = notified(assets.send(gas_monitor(range(41, 110), c2h6_ppm=1200.0)))
    assert [(alert.rule, alert.change) for alert in fired] == [("gas_rate", "raised")]


@pytest.mark.parametrize("answer", [[], [on(40, "acknowledge", by="Isla")]], ids=["unanswered", "answered"])
def test_gas_that_was_reported_does_not_notify_again_when_it_moves_the_score(answer):
    # NARA Eq 26: 500 + 300 + 300 + 120 is EoL 5.5. Two more bands make it 7.2, times 0.9.
    gases = {"h2_ppm": 190, "ch4_ppm": 150, "c2h4_ppm": 140, "c2h6_ppm": 50}
    assets = LiveAssets()
    (first,) = assets.send(
        [on(0, "asset", type="reactor", installed="2015-01-01"), gas(39, **gases), *answer]
    )
    later = assets.send([gas(60, **gases | {"ch4_ppm": 151, "c2h6_ppm": 51})])
    (reported,) = assets.standing([first.rule])
    joined = [(alert.rule, alert.joins) for alert in later if alert.rule in NARA_RULES]
    assert (joined, notified(later)) == ([(rule, reported.id) for rule in NARA_RULES], [])
    assert [bool(alert.acknowledged) for alert in assets.standing(NARA_RULES)] == [False] * 3
    assert notified(assets.send([seen(201, ir_result=3)]))


def test_gas_that_creeps_up_over_months_notifies_once():
    assets = acknowledged("reactor", *gas_monitor(range(0, 40, 2), c2h6_ppm=400.0))
    creep = [gas_monitor([40 + 4 * n], c2h6_ppm=400 * 1.012**n)[0] for n in range(1, 70)]
    (alert,) = notified(assets.send(creep))
    assert (alert.rule, "ethane" in alert.message) == ("gas_rate", True)


def test_a_monitors_creep_through_the_deadband_is_a_new_cause():
    assets = acknowledged("gis_bay", on(39, "sf6", so2_ppmv=20))
    # The norm is 277 ppmV, and its deadband starts at 249.
    creep = [readings([41 + n], "sf6", humidity_ppmv=230.0 + 5 * n)[0] for n in range(14)]
    assert [a.message[:20] for a in notified(assets.send(creep)) if a.rule == "gis_health"] == [
        "A: New: humidity 280"
    ]


def test_a_hot_arrester_escalates_a_flag_that_was_acknowledged():
    exposed = on(0, "asset", type="gis_bay", overhead_line=True, lightning_per_km2_year=70)
    assets = LiveAssets()
    assets.send([exposed, seen(39, arrester_surges=30), on(40, "acknowledge", by="Isla")])
    (alert,) = notified(assets.send([seen(50, arrester_hot_spot=True)]))
    assert (alert.change, alert.acknowledged) == ("escalated", None)
    assert alert.message.endswith("Test the hot arrester, and renew it if it is worn.")


FEEDS = [
    ("transformer", "oil", {"moisture_ppm": 40.0, "oil_temp_c": 20.0}, "moisture_ppm"),
    ("transformer", "pd", {"magnitude_pc": 2000.0}, "magnitude_pc"),
    ("circuit_breaker", "sf6", {"so2_ppmv": 20.0, "pressure_20c_bar": 6.0}, "so2_ppmv"),
    ("cable", "pd", {"magnitude_pc": 2000.0}, "magnitude_pc"),
    ("gis_bay", "sf6", {"humidity_ppmv": 900.0}, "humidity_ppmv"),
    ("gis_bay", "pd", {"magnitude_pc": 200.0, "pattern": True}, "magnitude_pc"),
]


def noisy(days, feed, fields, name, times=lambda day: 1.0, noise=0.15):
    draw = random.Random(1)
    return [
        on(
            day,
            feed,
            source="online",
            **fields | {name: fields[name] * times(day) * math.exp(draw.gauss(0, noise))},
        )
        for day in days
    ]


@pytest.mark.parametrize(("kind", "feed", "fields", "name"), FEEDS)
def test_a_noisy_monitor_is_quiet_until_it_is_markedly_worse(kind, feed, fields, name):
    events = noisy([35 + n / 4 for n in range(104)], feed, fields, name, lambda day: 8 if day >= 60 else 1)
    assets = acknowledged(kind, *events[:16], *CONDEMNING.get(kind, ()), *events[17:20])
    assert not notified(assets.send(events[21:100]))
    fired = notified(assets.send(events[100:]))
    assert len({alert.notification for alert in fired}) == 1
    assert fired[0].time == "2024-03-01T06:00:00Z"


def test_a_limit_that_equals_the_sound_value_is_refused():
    with pytest.raises(ProfileError, match=r"causes\.measures\.of\.purity_pct: limit must differ from sound"):
        profile_with({"causes": {"measures": {"of": {"purity_pct": {"limit": 100}}}}})
