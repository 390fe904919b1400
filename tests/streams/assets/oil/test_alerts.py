"""Dangerous oil pages someone. Oil that is only out of limits is a retest or planned work."""

import math

import pytest

from tests.support.cause_table import on, readings
from tests.support.live_assets import LiveAssets
from tests.support.nara import assessed, event, result

WET = {"moisture_ppm": 35, "oil_temp_c": 30}
WET_AND_WEAK = {"breakdown_kv": 35, **WET}
D1816 = {"breakdown_kv": 28, "breakdown_method": "d1816_2mm"}
TAPS = {"component": "tap_changer"}
REGISTRATION = on(0, "asset", type="transformer", installed="2010-01-01", voltage_kv=400)


def paged(alerts):
    return [(each.rule, each.severity) for each in alerts if each.notify and each.severity != "info"]


def registered():
    assets = LiveAssets()
    assets.send([REGISTRATION])
    return assets


@pytest.mark.parametrize(
    ("sample", "urgency", "words"),
    [
        (WET_AND_WEAK, "now", "again today"),
        ({"moisture_pct": 100}, "now", "again today"),
        # Mineral oil holds 55 ppm at 20 °C, and 174 ppm at 50 °C.
        ({"moisture_ppm": 60, "oil_temp_c": 20}, "now", "again today"),
        ({"moisture_ppm": 200}, "now", "again today"),
        ({"moisture_ppm": 60}, "watch", "plan its drying"),
        ({"moisture_pct": 85}, "soon", "dry and filter"),
        (WET, "watch", "plan its drying"),
        ({"breakdown_kv": 35, "moisture_ppm": 8}, "watch", "plan its drying and filtering"),
        ({"breakdown_kv": 15, "moisture_ppm": 8}, "soon", "filter or change"),
        ({"breakdown_kv": 55}, "watch", "more often"),
        ({"acidity_mg_koh_g": 0.5, "ift_mn_m": 15, "tan_delta": 0.6}, "watch", "plan its reclaiming"),
        # 42, 14, 60 and 96 % of saturation.
        (D1816 | WET, "now", "again today"),
        (D1816 | WET | {"oil_temp_c": 60}, "soon", "within a month"),
        (D1816 | TAPS | {"moisture_ppm": 50, "oil_temp_c": 30}, "watch", "plan its drying"),
        (D1816 | TAPS | {"moisture_ppm": 80, "oil_temp_c": 30}, "now", "tap changer's oil again today"),
    ],
)
def test_urgency_follows_the_danger(sample, urgency, words):
    asset = assessed("transformer", 12, event("oil", **sample), voltage_kv=400)
    (action,) = asset["actions"]
    assert (asset["urgency"], action["rule"]) == (urgency, "oil_quality")
    assert words in action["what"]


def test_good_oil_is_routine():
    asset = assessed("transformer", 12, event("oil", breakdown_kv=70, moisture_ppm=8), voltage_kv=400)
    assert (asset["urgency"], asset["actions"]) == ("routine", [])


def test_an_assumed_voltage_class_alone_is_not_critical():
    assert assessed("transformer", 12, event("oil", **WET_AND_WEAK))["urgency"] == "soon"
    assert assessed("transformer", 12, event("oil", breakdown_kv=20, moisture_ppm=45))["urgency"] == "now"


def test_an_own_limit_does_not_excuse_free_water():
    limits = {"by": "Isla", "reason": "always wet", "moisture_ppm": 500}
    wet = event("oil", moisture_ppm=60, oil_temp_c=20)
    assert assessed("transformer", 12, wet, limits=limits)["urgency"] == "now"


@pytest.mark.parametrize(("weak_on", "urgency"), [("2024-01-01", "now"), ("2022-01-01", "watch")])
def test_results_of_two_samples_combine_only_within_a_year(weak_on, urgency):
    samples = event("oil", weak_on, breakdown_kv=35), event("oil", **WET)
    assert assessed("transformer", 12, *samples, voltage_kv=400)["urgency"] == urgency


def test_dangerous_oil_of_years_ago_is_a_sample_to_take():
    outcome = result("transformer", 12, event("oil", "2015-01-01", **WET_AND_WEAK), voltage_kv=400)
    assert outcome["assets"]["A"]["urgency"] == "watch"
    assert [each for each in outcome["alerts"] if each["notify"] and each["severity"] != "info"] == []


def test_out_of_service_it_stays_critical_and_wakes_nobody():
    outcome = result("transformer", 12, event("oil", **WET_AND_WEAK), voltage_kv=400, in_service=False)
    (alert,) = outcome["alerts"]
    assert (alert["severity"], alert["notify"]) == ("critical", False)
    assert "before it is energised, dry and filter" in alert["message"]


def test_a_lab_sample_pages_at_once_and_a_good_one_resolves_it():
    assets = registered()
    (alert,) = assets.send([on(10, "oil", **WET_AND_WEAK)])
    assert (alert.severity, alert.notify, alert.value, alert.threshold) == ("critical", True, 35, 50)
    assert "water is 35 ppm at 30 °C (42 % of saturation; poor above 20)" in alert.message
    assets.send([on(11, "oil", breakdown_kv=70, moisture_ppm=8)])
    assert assets.standing(["oil_quality"]) == []


def test_a_probe_pages_once_confirmed_and_not_for_a_spike():
    assets = registered()

    def probe(hours, pct):
        return paged(assets.send(readings([1 + hour / 24 for hour in hours], "oil", moisture_pct=pct)))

    assert probe(range(6), 10.0) + probe([6], 110.0) + probe([7, 8], 10.0) + probe([9], 110.0) == []
    assert probe([10], 111.0) == [("oil_quality", "critical")]


@pytest.mark.parametrize("lowest_pct", [10, 60, 85])
def test_a_probe_that_saturates_every_night_pages_for_free_water_once(lowest_pct):
    swing = [
        lowest_pct + (110 - lowest_pct) * math.sin(hour * math.pi / 24) ** 2 for hour in range(0, 240, 2)
    ]
    sent = [on(1 + n / 12, "oil", source="online", moisture_pct=pct) for n, pct in enumerate(swing)]
    pages = paged(registered().send(sent))
    assert pages in ([("oil_quality", "critical")], [("oil_quality", "warning"), ("oil_quality", "critical")])


def test_a_dry_probe_does_not_overrule_the_laboratory():
    assets = registered()
    assets.send([on(10, "oil", **WET_AND_WEAK), *readings(range(11, 30), "oil", moisture_ppm=5.0)])
    assert [each.severity for each in assets.standing(["oil_quality"])] == ["critical"]


@pytest.mark.parametrize(("furan_ppb", "urgency"), [(500, "routine"), (2000, "watch"), (6000, "soon")])
def test_paper_near_its_end_is_a_warning_that_the_scores_join(furan_ppb, urgency):
    asset = assessed("transformer", 12, event("oil", furan_ppb=furan_ppb))
    assert asset["urgency"] == urgency
    assert [each["subject"] for each in asset["actions"]] == ([] if urgency == "routine" else ["paper"])
    assert urgency != "soon" or {"oil_quality", "eol"} <= set(asset["actions"][0]["rules"])


@pytest.mark.parametrize(
    ("asset_type", "place", "named"),
    [
        ("reactor", {}, "the main tank's oil"),
        ("circuit_breaker", {}, "the circuit breaker's oil"),
        ("circuit_breaker", {"component": "L2"}, "the oil of L2"),
    ],
)
def test_a_score_that_bad_oil_raises_is_the_same_piece_of_work(asset_type, place, named):
    bad = event("oil", breakdown_kv=12, moisture_pct=120, acidity_mg_koh_g=0.5, **place)
    asset = assessed(asset_type, 80, bad, voltage_kv=132)
    (action,) = asset["actions"]
    assert (asset["oil_quality"]["grade"], action["urgency"]) == ("poor", "now")
    assert {"oil_quality", "eol"} <= set(action["rules"])
    assert named in action["what"]


def test_furan_that_is_far_higher_notifies_again():
    assets = registered()
    assets.send([on(10, "oil", furan_ppb=4300), on(20, "acknowledge", by="Isla")])
    assert paged(assets.send([on(21, "oil", furan_ppb=5500), on(22, "oil", furan_ppb=900)])) == []
    (alert,) = [each for each in assets.send([on(23, "oil", furan_ppb=30_000)]) if each.notify]
    assert alert.message.startswith("A: Worse: furan is 30,000 ppb.")
