"""What acknowledging and shelving do to one alert."""

import math
from hashlib import blake2b

import pytest
from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.streams.alerts.alert import Action
from gridvigil.streams.events.event import Event
from tests.support.findings import day, finding

WARNING = finding(value=5, threshold=4)


def digest(*parts):
    return blake2b("\0".join(parts).encode(), digest_size=10).hexdigest()


@pytest.fixture
def raised(rules):
    return replace(rules.step(10, WARNING)[0], notification=None)


def marks(rules):
    return tuple(
        action and action.time for action in (rules.only.alert.acknowledged, rules.only.alert.shelved)
    )


def test_each_command_leaves_an_entry_that_notifies_nobody(rules, raised):
    def entry(change, when, **more):
        name = digest("T1", "leak/G0", change, day(when))
        return [replace(raised, id=name, change=change, time=day(when), notify=False, **more)]

    assert rules.command("unshelve", 10.5) == []
    seen = Action("Isla", day(11), "on it")
    assert rules.command("acknowledge", 11, reason="on it") == entry("acknowledged", 11, acknowledged=seen)
    shelve = Action("Isla", day(12), None, day(20))
    assert rules.command("shelve", 12, until=day(20)) == entry(
        "shelved", 12, acknowledged=seen, shelved=shelve
    )
    ended = Action("Isla", day(13), None, day(13))
    assert rules.command("unshelve", 13) == entry("shelved", 13, acknowledged=seen, shelved=ended)


def test_a_command_reaches_every_alert_that_it_means(rules):
    found = [finding(subject=subject) for subject in ("G0", "G1", "G2")]
    rules.step(10, finding(rule="other"), *found)
    assert [alert.subject for alert in rules.command("acknowledge", 10, rule="leak")] == ["G0", "G1", "G2"]
    assert len(rules.command("shelve", 11, subject="G2", until=day(20))) == 1
    assert [alert.subject for alert in rules.command("unshelve", 12)] == ["G2"]


def test_a_shelve_lasts_a_year_at_most(rules, raised):
    rules.command("shelve", 11, until=day(1000))
    assert rules.next_review_day(11) == 11 + 366


def test_the_end_of_a_shelve_notifies_and_ends_the_acknowledgement(rules, raised):
    rules.command("acknowledge", 11)
    rules.command("shelve", 12, until=day(20))
    assert rules.changes(19.9, WARNING) == []
    (back,) = rules.step(20, finding(value=6, threshold=4))
    name = digest(raised.id, "unshelved", "1")
    assert back == replace(
        raised,
        id=name,
        change="unshelved",
        time=day(20),
        value=6,
        notification=back.notification,
        back_because="The shelve by Isla ran out.",
    )
    assert (rules.only.fired_s, rules.next_review_day(20)) == (20 * DAY_S, math.inf)
    assert len(rules.command("shelve", 21, until=day(22), alert=name)) == 1
    assert rules.step(22, WARNING)[0].id == digest(raised.id, "unshelved", "2")


def test_an_acknowledgement_from_after_a_shelve_s_end_stays(rules, raised):
    rules.command("shelve", 11, until=day(12))
    rules.command("acknowledge", 12)
    assert rules.step(13, WARNING)[0].acknowledged.time == day(12)


def test_a_shelve_that_ends_as_of_an_earlier_time_repeats_what_was_reported(rules, raised):
    rules.command("shelve", 11, until=day(20))
    rules.command("unshelve", 12)
    (back,) = rules.step(5)
    assert back == replace(
        raised,
        id=back.id,
        change="unshelved",
        notification=back.notification,
        back_because="Isla unshelved it.",
    )
    assert rules.only.fired_s == 10 * DAY_S


@pytest.mark.parametrize("historic", [False, True])
def test_a_shelve_that_ends_while_the_rule_is_clear_notifies_on_its_return(rules, raised, historic):
    rules.command("shelve", 11, until=day(13))
    rules.step(12)
    (ended,) = rules.step(13, historic=historic)
    assert ended == replace(
        raised,
        id=digest(raised.id, "unshelved", "1"),
        change="unshelved",
        time=day(13),
        message="T1: the shelve of the leak alert on G0 has ended. "
        "The rule is clear for now, and notifies if it trips again.",
        notify=False,
    )
    assert rules.next_review_day(13) == 19
    assert rules.changes(14, WARNING) == ["recurred"]


def test_a_late_event_does_not_bring_a_shelve_back(rules, raised):
    rules.command("shelve", 11, until=day(12))
    rules.step(13, WARNING)
    rules.step(11.5, WARNING)
    assert marks(rules) == (None, None)


def test_a_planned_command_waits_until_its_time_and_holds_up_no_other(rules, raised):
    rules.command("shelve", 15, planned=True, until=day(20))
    rules.command("acknowledge", 16)
    assert (marks(rules), rules.next_review_day(10)) == ((day(16), None), 15)
    rules.step(15, WARNING)
    assert (marks(rules), rules.next_review_day(14)) == ((day(16), day(15)), 20)


def test_news_drops_the_commands_given_before_it(rules, raised):
    rules.command("acknowledge", 11)
    rules.step(12, finding("critical"))
    assert rules.command("acknowledge", 11.9) == []
    assert marks(rules) == (None, None)


@pytest.mark.parametrize(
    ("circumstances", "seen"),
    [({"caused": 14}, 14), ({"caused": 11}, 12), ({"now_s": 11 * DAY_S}, 11), ({"now_s": 0}, 10)],
)
def test_a_command_applies_from_when_its_sender_could_first_have_seen_the_news(
    rules, raised, circumstances, seen
):
    rules.step(12, finding("critical"), **circumstances)
    assert (len(rules.command("acknowledge", seen - 0.01)), len(rules.command("acknowledge", seen))) == (0, 1)


def test_a_command_that_names_a_change_applies_to_that_change_alone(rules, raised):
    def applies(when, **fields):
        return bool(rules.command("acknowledge", when, past_ids={"earlier"}, **fields))

    assert applies(9, alert=raised.id)
    assert not applies(11, alert="earlier", rule="leak")
    assert not applies(11, alert="unknown")
    assert not any(applies(11, alert=digest(raised.id, "unshelved", number)) for number in "01")
    assert applies(11, alert="unknown", rule="leak")
    assert not applies(9, alert="unknown", rule="leak")


def test_withdrawing_the_first_acknowledgement_brings_in_the_next(rules, raised):
    def withdraw(kind, when):
        rules.lifecycle.withdraw_command(Event("T1", kind, when * DAY_S, "", "manual", 0, {}))
        rules.step(20, WARNING)

    for when in (11, 12, 12):
        rules.command("acknowledge", when)
    assert len(rules.only.attention.commands) == 2
    withdraw("shelve", 11)
    assert marks(rules) == (day(11), None)
    withdraw("acknowledge", 11)
    assert marks(rules) == (day(12), None)
    withdraw("acknowledge", 12)
    assert marks(rules) == (None, None)


def test_fifty_commands_are_kept_the_first_acknowledgement_and_the_newest(rules, raised):
    for when in range(70, 10, -1):
        rules.command("acknowledge", when)
    assert [each.action.time for each in rules.only.attention.commands] == [
        day(n) for n in (11, *range(22, 71))
    ]


@pytest.mark.parametrize(("fired", "seen"), [(9, 9), (11, 10)])
def test_an_alert_of_format_1_keeps_its_marks(rules, raised, fired, seen):
    rules.command("acknowledge", 11)
    rules.command("shelve", 12, until=day(20))
    rules.only.attention, rules.only.fired_s = None, fired * DAY_S
    assert rules.changes(13, WARNING) == []
    assert marks(rules) == (day(11), day(12))
    assert (rules.only.attention.news_id, rules.only.attention.news_s) == (raised.id, seen * DAY_S)


def test_counting_a_finding_as_reported_keeps_what_was_reported_before(rules):
    rules.step(0, finding(causes="a", sizes={"a": 1}))
    rules.step(1, WARNING)
    rules.only.count_as_reported(finding(causes="ab", covers="c", sizes={"a": 5, "b": 2}))
    assert (rules.only.causes, rules.only.sizes) == ({"a": DAY_S, "b": None, "c": None}, {"a": 1, "b": 2})
