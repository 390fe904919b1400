"""Each row of the life cycle's table, and the conditions that choose it."""

import math
from hashlib import blake2b

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import UNSET
from msgspec.structs import asdict, replace

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.transitions import Status
from tests.support.findings import Rules, day, finding

WARNING, CRITICAL, DEADBAND = finding(), finding("critical"), finding(None, holds="warning")
SILENT = finding(rule="feed_silent", subject="sf6")


def alert_id(count, time):
    return blake2b(f"T1\0leak/G0\0{count}\0{time}".encode(), digest_size=10).hexdigest()


def test_an_episode_is_raised_escalated_and_resolved(rules):
    first, second = alert_id(1, day(1)), alert_id(2, day(2))
    assert rules.observe(1, finding(value=5, threshold=4)) == {first}
    (raised,) = rules.release()
    assert asdict(replace(raised, notification=None)) == {
        "id": first,
        "episode": first,
        "asset": "T1",
        "site": "Beauly",
        "subject": "G0",
        "rule": "leak",
        "severity": "warning",
        "state": "firing",
        "change": "raised",
        "time": day(1),
        "since": day(1),
        "message": "T1: it leaks.",
        "value": 5,
        "threshold": 4,
        "notify": True,
        "notification": None,
        "joins": None,
        "acknowledged": None,
        "shelved": None,
        "measured": None,
        "superseded": UNSET,
        "closed": None,
        "back_because": None,
        "reminder": UNSET,
    }
    (escalated,) = rules.step(2, finding("critical", value=9, threshold=8))
    worse = {"severity": "critical", "value": 9, "threshold": 8, "notification": escalated.notification}
    assert escalated == replace(raised, id=second, change="escalated", time=day(2), **worse)
    (resolved,) = rules.step(3, manual=True, site="Keith")
    assert resolved == replace(
        escalated,
        id=alert_id(3, day(3)),
        site="Keith",
        state="resolved",
        change="resolved",
        time=day(3),
        message="T1: the leak alert on G0 is resolved, as it no longer holds.",
        notification=resolved.notification,
    )
    assert rules.step(4, WARNING)[0].episode == alert_id(4, day(4))


def test_an_event_dated_ahead_gives_the_id_by_the_time_that_it_states(rules):
    assert rules.step(1, WARNING, stated_s=9 * DAY_S)[0].id == alert_id(1, day(9))


def test_the_deadband_keeps_an_alert_but_raises_none(rules):
    assert rules.changes(0, DEADBAND) == []
    rules.step(1, WARNING)
    assert rules.changes(2, DEADBAND, manual=True) == []
    assert rules.changes(3, finding(None), manual=True) == ["resolved"]


def test_the_most_severe_change_comes_first(rules):
    alerts = rules.step(1, finding("info", "a"), finding("critical", "b"), finding("warning", "c"))
    assert [alert.rule for alert in alerts] == ["b", "c", "a"]


@pytest.mark.parametrize(("severity", "delay"), [("warning", 7), ("info", 1)])
def test_a_monitored_alert_resolves_exactly_when_its_off_delay_runs_out(rules, severity, delay):
    rules.step(0, finding(severity))
    assert rules.next_review_day(0) == math.inf
    assert rules.changes(10) == []
    assert (rules.only.status, rules.next_review_day(10)) == (Status.CLEARING, 10 + delay)
    assert rules.next_review_day(10 + delay) == math.inf
    assert rules.changes(10 + delay - 0.01, manual=True) == []
    assert rules.changes(10 + delay) == ["resolved"]
    assert not rules.lifecycle.active


def test_the_off_delay_follows_the_rule(rules):
    rules.step(0, finding(rule="eol"))
    rules.step(1)
    assert rules.next_review_day(1) == 31


@pytest.mark.parametrize(
    ("circumstances", "why"),
    [
        ({"monitored": False}, "it no longer holds"),
        ({"retired": True}, "the asset was retired"),
        ({"retired": True, "removal": "it was deleted"}, "it was deleted"),
    ],
)
def test_there_is_no_off_delay_without_a_monitor_or_an_asset(rules, circumstances, why):
    rules.step(1, WARNING)
    assert rules.step(1, **circumstances)[0].message.endswith(f"is resolved, as {why}.")


@pytest.mark.parametrize(
    ("back", "changes"), [(WARNING, []), (CRITICAL, ["escalated"]), (finding(causes="a"), ["new_cause"])]
)
def test_a_rule_that_trips_during_the_off_delay_cancels_it(rules, back, changes):
    rules.step(0, WARNING)
    rules.step(1)
    assert rules.changes(2, back) == changes
    assert (rules.only.holds, rules.next_review_day(2)) == (True, math.inf)


def test_a_silent_feed_restarts_the_off_delay_of_other_rules(rules):
    rules.step(0, WARNING)
    rules.step(1)
    assert not rules.lifecycle.feed_down
    assert rules.changes(2, SILENT) == ["raised"]
    assert rules.lifecycle.feed_down
    assert rules.changes(20, finding(rule="feed_silent", subject="pd")) == ["raised", "resolved"]
    assert [(alert.rule, alert.change) for alert in rules.step(21)] == [("feed_silent", "resolved")]
    assert rules.next_review_day(21) == 28


def test_a_late_event_clears_nothing_and_dates_no_change_back(rules):
    rules.step(5, CRITICAL)
    assert rules.changes(4, manual=True) == rules.changes(4, WARNING, manual=True) == []
    assert rules.only.level == "critical"
    assert [(alert.change, alert.time) for alert in rules.step(4, retired=True)] == [("resolved", day(5))]


@pytest.mark.parametrize("circumstances", [{"manual": True}, {"monitored": False}])
def test_severity_falls_at_once_without_a_monitor_s_noise(rules, circumstances):
    (raised,) = rules.step(1, CRITICAL)
    (fall,) = rules.step(1, WARNING, **circumstances)
    assert (fall.change, fall.severity, fall.notify, fall.joins) == ("lowered", "warning", False, raised.id)
    assert rules.only.shown().severity == "warning"
    assert rules.changes(2, CRITICAL) == ["escalated"]


@pytest.mark.parametrize(("high", "low"), [("critical", "warning"), ("warning", "info")])
@pytest.mark.parametrize(("back", "changes"), [(7.99, []), (8, ["escalated"])])
def test_a_severity_that_comes_back_escalates_only_after_the_off_delay(rules, high, low, back, changes):
    rules.step(0, finding(high))
    rules.step(1, finding(low))
    rules.step(2, finding(low), manual=True)
    assert rules.only.level == high
    assert rules.changes(back, finding(high)) == changes
    assert rules.changes(30, finding(high)) == []


def test_a_severity_that_has_run_out_is_not_brought_back_by_its_deadband(rules):
    rules.step(0, CRITICAL)
    rules.step(1, WARNING)
    assert rules.changes(8, finding("warning", holds="critical")) == ["lowered"]
    assert rules.only.level == "warning"


def test_after_the_off_delay_severity_falls_to_what_holds(rules):
    rules.step(0, CRITICAL)
    rules.step(1, finding("info"))
    rules.step(8, finding("info"))
    assert (rules.only.level, rules.only.lower_since_s) == ("info", None)


def test_the_deadband_of_a_higher_severity_keeps_it(rules):
    rules.step(0, CRITICAL)
    rules.step(1, finding("warning", holds="critical"), manual=True)
    assert rules.only.level == "critical"


def test_a_new_cause_leads_the_message_and_keeps_the_severity(rules):
    rules.step(0, finding("critical", causes="a"))
    (news,) = rules.step(1, finding(causes="ab"))
    assert (news.change, news.severity) == ("new_cause", "critical")
    assert news.message == "T1: New: b. In all: it leaks."


def test_an_escalation_does_not_lead_with_its_new_cause(rules):
    rules.step(0, finding(causes="a"))
    assert rules.step(1, finding("critical", causes="ab"))[0].message == "T1: it leaks."


def test_a_cause_inside_the_deadband_or_reported_by_another_rule_is_not_news(rules):
    rules.step(0, finding(covers="a"))
    assert rules.changes(1, finding(None, holds="warning", causes="z")) == []
    assert rules.changes(2, finding(causes="ab", covers="b")) == []


@pytest.mark.parametrize(
    ("meanwhile", "back", "changes"),
    [({}, 7.99, []), ({}, 8, ["new_cause"]), ({"in_deadband": "a"}, 20, []), ({"covers": "a"}, 20, [])],
)
def test_a_cause_is_news_again_once_it_has_been_gone_for_the_off_delay(rules, meanwhile, back, changes):
    rules.step(0, finding(causes="a"))
    rules.step(1, finding(**meanwhile))
    rules.step(2, finding(**meanwhile))
    assert rules.changes(back, finding(causes="a")) == changes
    assert rules.changes(40, finding(causes="a")) == []


def test_without_a_monitor_a_cause_that_went_is_news_at_once(rules):
    rules.step(0, finding(causes="a"))
    rules.step(1, WARNING, monitored=False)
    assert rules.changes(1, finding(causes="a"), monitored=False) == ["new_cause"]


def test_news_of_one_cause_does_not_forget_the_others(rules):
    rules.step(0, finding(causes="a", sizes={"a": 10}))
    rules.step(4, finding(causes="b"))
    assert rules.changes(5, finding(causes="ab")) == []
    assert rules.step(9, finding(causes="a", sizes={"a": 17}))[0].message == "T1: Worse: a. In all: it leaks."


@pytest.mark.parametrize(
    ("when", "size", "manual", "changes"),
    [
        (3, 39, False, []),
        (3, 40, False, ["new_cause"]),
        (3.01, 16.9, False, []),
        (3.01, 17, False, ["new_cause"]),
        (1, 17, True, ["new_cause"]),
    ],
)
def test_growth_is_news_at_1_7_times_or_at_4_times_in_the_first_three_days(
    rules, when, size, manual, changes
):
    rules.step(0, finding(sizes={"a": 10}))
    assert rules.changes(when, finding(sizes={"a": size}), manual=manual) == changes


@pytest.mark.parametrize("command", [{"kind": "acknowledge"}, {"kind": "shelve", "until": day(9)}])
def test_once_an_alert_is_answered_its_first_days_of_growth_are_news_too(rules, command):
    rules.step(0, finding(sizes={"a": 10}))
    rules.command(day=0.5, **command)
    assert rules.changes(1, finding(sizes={"a": 17})) == ["new_cause"]


def test_only_the_first_days_of_growth_raise_the_reported_size(rules):
    rules.step(0, finding(sizes={"a": 10}))
    for when, size in ((1, 30), (2, 20), (5, 50)):
        assert rules.changes(when, finding(sizes={"a": size})) == []
    assert rules.changes(6, finding(sizes={"a": 51})) == ["new_cause"]


def test_a_size_that_appears_later_is_followed_from_its_first_value(rules):
    rules.step(0, WARNING)
    assert rules.changes(5, finding(sizes={"a": 10})) == []
    assert rules.changes(6, finding(sizes={"a": 17})) == ["new_cause"]


def test_an_alert_of_loaded_history_notifies_when_a_new_reading_confirms_it(rules):
    rules.observe(0, WARNING, historic=True)
    rules.observe(1, historic=True)
    assert rules.observe(2, WARNING, historic=True) == set()
    rules.observe(3, historic=True)
    assert [alert.notify for alert in rules.release()] == [False]
    assert [(alert.change, alert.notify) for alert in rules.step(4, WARNING)] == [("recurred", True)]
    rules.step(5)
    assert rules.changes(6, WARNING) == []


def test_an_alert_that_never_cleared_does_not_recur(rules):
    rules.step(0, WARNING)
    rules.only.notified = False
    assert (rules.changes(1, WARNING), rules.only.status) == ([], Status.FIRING)


def test_an_alert_that_notified_nobody_resolves_quietly(rules):
    rules.observe(0, WARNING, historic=True)
    rules.observe(1, historic=True, manual=True)
    assert [(alert.change, alert.notify) for alert in rules.release()] == [
        ("raised", False),
        ("resolved", False),
    ]


def test_people_hear_the_end_of_an_alert_that_they_heard_of(rules):
    rules.step(0, WARNING)
    rules.observe(1, CRITICAL, historic=True)
    rules.observe(2, historic=True, manual=True)
    assert [(alert.change, alert.notify) for alert in rules.release()] == [
        ("escalated", False),
        ("resolved", True),
    ]


steps = st.tuples(
    st.sampled_from([-2, 0, 0.5, 4, 8]),
    st.sampled_from([None, DEADBAND, finding("info"), WARNING, CRITICAL, finding(causes="a")]),
    st.sampled_from([None, None, "acknowledge", "shelve", "unshelve"]),
    st.fixed_dictionaries({name: st.booleans() for name in ("manual", "monitored", "historic")}),
)


@given(st.lists(steps, min_size=8, max_size=30))
def test_any_run_of_findings_and_commands_gives_whole_episodes_in_time_order(run):
    rules, now, alerts = Rules(), 100, []
    for days, found, command, circumstances in run:
        now += days
        if command:
            rules.command(command, now, until=day(now + 5))
        alerts += rules.step(now, *filter(None, [found]), **circumstances)
    assert len({alert.id for alert in alerts}) == len(alerts)
    last = None
    for alert in alerts:
        assert (alert.change == "raised") == (last is None or last.state == "resolved")
        assert alert.change == "raised" or (alert.episode == last.episode and alert.time >= last.time)
        last = alert
    assert bool(rules.lifecycle.active) == bool(last and last.state == "firing")
