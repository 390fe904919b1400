"""Which changes notify, and which share a notification."""

from hashlib import blake2b

import pytest

from gridvigil.streams.alerts.notifications import by_notification
from tests.support.findings import day, finding

FIRST = finding(rule="first", origin="gas")


def second(severity="warning", **more):
    return finding(severity, "second", **{"origin": "gas"} | more)


def notification_id(rank, *alerts):
    return blake2b(
        "\0".join([rank, *sorted(alert.id for alert in alerts)]).encode(), digest_size=10
    ).hexdigest()


@pytest.mark.parametrize(
    ("when", "later", "joins"),
    [
        (13, second(), True),
        (11, second("info"), True),
        (13.01, second(), False),
        (10, second(), False),
        (11, second(origin="oil"), False),
        (11, second("critical"), False),
        (50, second(joins_origin=True), True),
    ],
    ids=["soon after", "milder", "too late", "same time", "other evidence", "more severe", "echo"],
)
def test_a_rule_tripped_soon_after_another_by_the_same_evidence_joins_it(rules, when, later, joins):
    (first,) = rules.step(10, FIRST)
    (alert,) = rules.step(when, FIRST, later)
    assert (alert.notify, alert.joins) == ((False, first.id) if joins else (True, None))


def test_rules_with_no_origin_join_nothing(rules):
    rules.step(0, finding())
    assert rules.step(1, finding(), second(origin=""))[0].notify


@pytest.mark.parametrize("command", [{"kind": "acknowledge"}, {"kind": "shelve", "until": day(9)}])
def test_an_answered_alert_covers_no_other(rules, command):
    rules.step(0, FIRST)
    rules.command(day=0.5, **command)
    assert rules.step(1, FIRST, second())[0].notify


def test_an_echo_does_not_join_an_old_alert_whose_rule_is_clear(rules):
    rules.step(0, FIRST)
    rules.step(10)
    assert rules.step(11, second(joins_origin=True))[0].notify


def test_an_alert_that_joined_another_covers_no_third(rules):
    rules.step(0, FIRST)
    rules.step(3, FIRST, second())
    assert rules.step(4, FIRST, second(), finding(origin="gas"))[0].notify


def test_an_escalation_joins_another_alert_and_keeps_its_origin(rules):
    rules.step(0, second())
    (first,) = rules.step(5, second(), worse := finding("critical", "first", origin="gas"))
    assert rules.step(6, second("critical"), worse)[0].joins == first.id
    (news,) = rules.step(7, second("critical"), finding("critical", "first", causes="a"))
    assert rules.step(8, second("critical"), worse, finding(origin="gas"))[0].joins == news.id


def test_an_escalation_by_other_evidence_joins_nothing(rules):
    rules.step(0, first := finding("critical", "first", origin="gas"), second())
    assert rules.step(1, first, second("critical", causes="a", unrelated_causes=True))[0].notify


def test_the_end_of_a_shelve_joins_nothing(rules):
    rules.step(0, FIRST)
    rules.step(1, FIRST, second())
    rules.command("shelve", 2, rule="second", until=day(4))
    assert [(alert.change, alert.joins) for alert in rules.step(4, FIRST)] == [("unshelved", None)]


def test_the_end_of_a_shelve_keeps_the_alert_s_origin(rules):
    rules.step(0, FIRST)
    rules.command("shelve", 1, until=day(2))
    rules.step(2, finding(None, "first", holds="warning", origin="gas", causes="a", unrelated_causes=True))
    assert rules.only.origin == "gas"


def test_a_new_cause_joins_nothing(rules):
    rules.step(0, FIRST, second())
    assert rules.step(1, FIRST, second(causes="a"))[0].notify


def test_the_end_of_an_alert_that_joined_another_notifies_by_itself(rules):
    rules.step(0, FIRST)
    rules.step(1, FIRST, second())
    (resolved,) = rules.step(2, FIRST, manual=True)
    assert (resolved.notify, resolved.joins) == (True, None)


def test_an_alert_that_notified_nobody_covers_no_news(rules):
    rules.observe(0, FIRST, historic=True)
    rules.observe(0.5, historic=True)
    rules.release()
    assert rules.step(1, second())[0].notify


@pytest.mark.parametrize(("still", "notify"), [([FIRST], [True, False]), ([], [False, True])])
def test_of_two_alerts_from_history_one_notifies(rules, still, notify):
    rules.observe(0, FIRST, historic=True)
    rules.observe(1, *still, second(), historic=True)
    first, later = rules.release()
    assert ([first.notify, later.notify], later.joins) == (notify, first.id)
    assert [active.alert.notify for active in rules.lifecycle.active.values()] == notify
    assert rules.step(2, retired=True)[1].notify


def test_a_replay_notifies_nobody_but_counts_as_notified(rules):
    rules.observe(0, FIRST)
    assert [(alert.notify, alert.notification) for alert in rules.release(muted=True)] == [(False, None)]
    assert rules.step(1, manual=True)[0].notify


def test_each_evaluation_is_one_notification_named_by_its_firing_changes(rules):
    rules.observe(0, FIRST, second("critical"))
    rules.observe(1, FIRST, finding(), manual=True)
    rules.observe(2, manual=True)
    a, b, c, d, e, f = alerts = rules.release()
    assert [alert.notification for alert in alerts] == [
        *[notification_id("3", a, b)] * 2,
        *[notification_id("2", c)] * 2,
        *[notification_id("0", e, f)] * 2,
    ]
    assert by_notification(alerts) == [[a, b], [c, d], [e, f]]


def test_a_change_that_does_not_notify_travels_with_the_notification_of_its_time(rules):
    rules.observe(0, FIRST)
    rules.observe(1, FIRST, second())
    rules.observe(
        2, FIRST, second(), finding(rule="third", origin="gas"), finding(rule="3b", origin="gas"), finding()
    )
    a, b, c, d, e = alerts = rules.release()
    assert [alert.notify for alert in alerts] == [True, False, False, False, True]
    assert by_notification(alerts) == [[a, b], [c, d, e]]
    assert by_notification([a, d, e]) == [[a], [d, e]]
    assert by_notification([b, a, d, e]) == [[b, a], [d, e]]
    assert (by_notification([b, e]), by_notification([])) == ([[b, e]], [[]])
