"""Which of a bay's findings are for today."""

import pytest

from tests.support.gis import assessed, bay, event, pressures

BY_ADA = {"by": "Ada", "reason": "seal ordered"}


def work(events, days=None):
    return [(action["urgency"], action["rule"]) for action in assessed(events, days)[0]["actions"]]


def leak(after_bar, component="G0"):
    return [event("sf6", day, component, pressure_20c_bar=bar) for day, bar in ((0, 6), (365, after_bar))]


@pytest.mark.parametrize(
    ("found", "urgency"),
    [
        (event("inspection", hot_spot=True), "now"),
        (event("pd", pattern=True, growth=True), "now"),
        (event("pd", pattern=True, growth=False), "soon"),
        (event("inspection", corrosion="catastrophic"), "soon"),
        # Water's vapour pressure at 0 °C is 611 Pa, which is 1,018 ppmV of 6 bar.
        (event("sf6", humidity_ppmv=1050, pressure_20c_bar=6), "now"),
        (event("sf6", humidity_ppmv=990, pressure_20c_bar=6), "soon"),
        (event("sf6", dew_point_c=1), "now"),
        (event("sf6", dew_point_c=-1), "soon"),
    ],
)
def test_only_signs_that_a_flashover_may_be_near_are_for_today(found, urgency):
    assert work([bay(), found]) == [(urgency, "gis_health")]


def test_an_old_hot_spot_is_not_made_urgent_again_by_new_corrosion():
    events = [bay(), event("inspection", hot_spot=True)]
    assert [work(events, days)[0][0] for days in (300, 400, 800)] == ["now", "soon", "watch"]
    assert work([*events, event("inspection", 800, corrosion="severe")]) == [("soon", "gis_health")]


def test_a_leak_and_the_index_that_follows_from_it_are_one_piece_of_work():
    assessment, alerts = assessed([bay(), *leak(5.4)])
    assert (assessment["health_index"], work([bay(), *leak(5.4)])) == (5, [("soon", "sf6_leak")])
    assert [(a["rule"], a["joins"]) for a in alerts] == [("sf6_leak", None), ("gis_health", alerts[0]["id"])]


def test_a_leak_and_wet_gas_are_two():
    found = work([bay(), *leak(5.4), event("sf6", 365, "G1", dew_point_c=5)])
    assert found == [("now", "gis_health"), ("soon", "sf6_leak")]


def test_a_flag_is_watched_unless_an_arrester_is_hot():
    exposed = bay(overhead_line=True, lightning_per_km2_year=70)
    assert work([exposed, event("inspection", arrester_surges=30)]) == [("watch", "fsi")]
    assert work([exposed, event("inspection", arrester_hot_spot=True)]) == [("soon", "fsi")]


def test_an_enclosures_own_leak_limit_outranks_the_bays():
    limits = [BY_ADA | {"leak_pct_per_year": 0.5}, BY_ADA | {"leak_pct_per_year": 12, "component": "G0"}]
    # 10 % a year, and 0.67.
    _, alerts = assessed([bay(limits=limits), *leak(5.4), *leak(5.96, "G1")])
    (alert,) = [each for each in alerts if each["rule"] == "sf6_leak"]
    assert (alert["subject"], alert["severity"], alert["threshold"]) == ("G1", "warning", 0.5)
    assert "against its own limit 0.5, set by Ada: seal ordered" in alert["message"]


def test_an_accepted_leak_is_only_watched_but_a_sudden_loss_is_for_today():
    accepting = bay(limits=BY_ADA | {"leak_pct_per_year": 500})
    assert work([accepting, *leak(5.4)]) == [("watch", "gis_health")]
    loss = pressures(8, 6, lambda day: 0.9 if day > 7 else 1)
    assert work([accepting, *loss]) == [("now", "sf6_leak")]
