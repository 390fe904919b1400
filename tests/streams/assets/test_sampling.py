"""The date of the next sample, and evidence that has grown old."""

import pytest

from tests.support.assessing import assess
from tests.support.gas import HEALTHY, REGISTRATION, at, fired, lab, monitor, wakes

ARCING = HEALTHY | {"h2_ppm": 80, "c2h2_ppm": 30}


def on(day, *events):
    return assess([REGISTRATION, *events], as_of=at(day))


def unit_on(day, *events):
    return on(day, *events)["assets"]["T1"]


@pytest.mark.parametrize(
    ("gases", "days"), [({}, 365), ({"co_ppm": 900}, 180), ({"h2_ppm": 400}, 30), (ARCING, 1)]
)
def test_the_interval_shortens_with_the_condition(gases, days):
    assert unit_on(0, lab(0, HEALTHY | gases))["next_sample_due"] == at(days)[:10]


def test_a_sample_is_overdue_from_the_day_after_its_date_until_the_next_one():
    assert unit_on(365, lab(0))["urgency"] == "routine"
    (action,) = unit_on(366, lab(0))["actions"]
    assert (action["rule"], action["urgency"], action["due"]) == ("sample_overdue", "watch", at(365)[:10])
    assert unit_on(400, lab(0), lab(400))["actions"] == []


def test_a_gas_sample_is_no_oil_test():
    oil = {"asset": "T1", "kind": "oil", "time": at(0), "breakdown_kv": 75}
    (action,) = unit_on(1200, oil, lab(1190))["actions"]
    assert (action["what"], action["due"]) == ("Sample the main tank's oil.", at(1095)[:10])


def test_a_unit_with_no_sample_is_due_today_but_not_overdue():
    found = unit_on(500)
    assert (found["next_sample_due"], found["urgency"]) == (at(500)[:10], "routine")


def test_a_gas_monitor_counts_only_while_it_works():
    events = [lab(0), *monitor(30, first_day=400)]
    assert unit_on(430, *events)["actions"] == []
    assert unit_on(800, *events)["next_sample_due"] == at(429 + 365)[:10]


def test_an_asset_s_own_interval_replaces_the_routine_one():
    own = REGISTRATION | {"limits": {"sample_interval_days": 90, "by": "Ada", "reason": "sole supply"}}
    assert assess([own, lab(0)], as_of=at(0))["assets"]["T1"]["next_sample_due"] == at(90)[:10]


@pytest.mark.parametrize(("day", "urgency"), [(360, "now"), (370, "soon"), (740, "watch"), (4000, "watch")])
def test_a_finding_that_nobody_followed_up_becomes_a_sample_to_take(day, urgency):
    found = unit_on(day, lab(0, ARCING))
    (action,) = found["actions"]
    assert (found["urgency"], "sample_overdue" in action["rules"]) == (urgency, True)
    assert (action["what"] == "Take a new gas sample.") == (urgency != "now")


@pytest.mark.parametrize(("day", "notifies"), [(100, True), (400, False), (4000, False)])
def test_loading_old_records_pages_nobody_about_stale_evidence(day, notifies):
    alerts = fired(on(day, lab(0, ARCING)))
    assert alerts[0]["severity"] == "critical"
    assert any(alert["notify"] and alert["severity"] != "info" for alert in alerts) == notifies


def test_a_new_sample_that_shows_more_gas_after_years_is_news():
    result = on(1500, lab(0, ARCING), lab(1500, ARCING | {"c2h2_ppm": 60}))
    assert (result["assets"]["T1"]["urgency"], wakes(result)[-1]) == ("now", at(1500))
    assert any(alert["notify"] and alert["time"] == at(1500) for alert in fired(result))
