"""What a chronic fault has reported outlasts its alerts."""

import pytest

from gridvigil.models.ages import DAY_S
from tests.support.findings import finding


def chronic(severity="warning", causes="a", size=100, **more):
    more.setdefault("case_since_s", 0.0)
    return finding(severity, causes=causes, sizes={"a": size}, origin="tank", **more)


@pytest.fixture
def first(rules):
    """An alert that notified, and then resolved."""
    (raised,) = rules.step(1, chronic())
    assert raised.notify
    assert rules.changes(10, manual=True) == ["resolved"]
    return raised


def test_the_same_fault_joins_its_case(rules, first):
    (back,) = rules.step(100, chronic(size=169))
    assert (back.change, back.severity, back.notify, back.joins) == ("raised", "warning", False, first.id)
    assert rules.only.has_left_receivers


@pytest.mark.parametrize(
    "worse",
    [
        chronic("critical"),
        chronic(causes="ab"),
        chronic(size=170),
        chronic(sudden=True),
        chronic(case_since_s=50 * DAY_S),
    ],
    ids=["more severe", "new nature", "larger", "sudden", "repaired since"],
)
@pytest.mark.usefixtures("first")
def test_a_worse_or_different_fault_notifies(rules, worse):
    assert [(alert.notify, alert.joins) for alert in rules.step(100, worse)] == [(True, None)]


@pytest.mark.parametrize(("day", "notifies"), [(741, False), (742, True)])
@pytest.mark.usefixtures("first")
def test_a_case_ends_after_two_years_with_no_warning(rules, day, notifies):
    assert rules.step(day, chronic())[0].notify == notifies


@pytest.mark.usefixtures("first")
def test_growth_counts_from_what_people_were_told(rules):
    rules.step(100, chronic(size=150))
    assert rules.changes(110, chronic(size=169)) == []
    assert [(alert.change, alert.notify) for alert in rules.step(120, chronic(size=171))] == [
        ("new_cause", True)
    ]


@pytest.mark.parametrize(("size", "notifies"), [(207, False), (209, True)])
def test_what_comes_back_must_pass_its_old_peak(rules, size, notifies):
    rules.step(1, chronic())
    assert rules.changes(20, chronic(size=160)) == []
    rules.step(30, manual=True)
    assert rules.step(100, chronic(size=size))[0].notify == notifies


def test_a_case_that_reached_nobody_does_not_silence_a_live_alert(rules):
    rules.observe(1, chronic(), historic=True)
    rules.observe(10, manual=True, historic=True)
    assert not any(alert.notify for alert in rules.release())
    assert rules.step(100, chronic())[0].notify


def test_a_fault_that_cannot_be_chronic_has_no_case(rules):
    rules.step(1, chronic(case_since_s=None))
    rules.step(10, manual=True)
    assert rules.step(100, chronic(case_since_s=None))[0].notify
