"""An acknowledged or shelved alert comes back for a new cause or a marked worsening, and for nothing less."""

import re
from pathlib import Path

import pytest

from gridvigil.streams.assets import registry
from tests.support.cause_table import ROWS, on
from tests.support.live_assets import LiveAssets
from tests.support.manual import page_named

ANSWERS = {
    "acknowledged": on(40, "acknowledge", by="Isla"),
    "shelved": on(40, "shelve", by="Isla", until="2025-01-31"),
}
COVERED = {(row.type, rule) for row in ROWS for rule in row.rules}
every_row = pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
either_answer = pytest.mark.parametrize("answer", ANSWERS)


def answered(row, answer):
    assets, registered = LiveAssets(), row.registered | ({"type": row.type} if row.type else {})
    raised = assets.send([on(0, "asset", **registered)] * bool(registered) + row.raising)
    assert {(row.type, alert.rule) for alert in raised} <= COVERED, "this class's rule has no row"
    assert assets.send([ANSWERS[answer]]) == []
    assert {alert.rule for alert in assets.standing(row.rules) if getattr(alert, answer)} == set(row.rules)
    return assets


@either_answer
@pytest.mark.parametrize(
    ("row", "news"),
    [(row, news) for row in ROWS for news in ("new", "worse") if getattr(row, news)],
    ids=lambda each: getattr(each, "name", each),
)
def test_news_notifies_once_and_leads_the_message(row, news, answer):
    assets, (events, words) = answered(row, answer), getattr(row, news)
    subjects = {(alert.rule, alert.subject) for alert in assets.standing(row.rules)}
    fired = assets.send(events)
    again = [alert for alert in fired if alert.rule in row.rules]
    assert sorted((alert.rule, alert.subject) for alert in again) == sorted(subjects)
    assert len({alert.notification for alert in fired if alert.notify}) == 1
    for alert in again:
        assert (alert.change, alert.notify, alert.acknowledged, alert.shelved) == (
            "new_cause",
            True,
            None,
            None,
        )
        lead = alert.message.partition(" In all: ")[0]
        assert re.match(r"A: (New|Worse): ", lead)
        assert words in lead.partition(f"{news.capitalize()}: ")[2]


@either_answer
@every_row
def test_a_repeat_noise_an_improvement_a_cost_or_ageing_notifies_nobody(row, answer):
    assets = answered(row, answer)
    fired = [alert for alert in assets.send(row.quiet) if alert.rule in row.rules]
    assert [alert.message for alert in fired if alert.notify or alert.change != "lowered"] == []
    standing = assets.standing(row.rules)
    assert {alert.rule for alert in standing} == set(row.rules)
    assert all(getattr(alert, answer) for alert in standing)


def test_every_class_has_a_row():
    assert {kind for kind, _ in COVERED} == {None, *registry.DESCRIPTORS}


def test_every_rule_in_the_manual_or_the_source_has_a_row():
    manual = page_named("alerts.md").read_text().partition("## Rules")[2]
    cells = re.findall(r"^\| ([^|]+) \|", manual.partition("\n#")[0], re.MULTILINE)
    rules = {rule for cell in cells for rule in re.findall(r"`(\w+)`", cell)}
    for path in Path(registry.__file__).parent.rglob("*.py"):
        rules.update(re.findall(r'(?:[Ff]inding|over_threshold|notices)\(\s*"(\w+)"', path.read_text()))
    # These are about the data, and have no fault that could get worse.
    rules -= {"feed_silent", "feed_clock", "sample_overdue"}
    assert rules == {rule for _, rule in COVERED}
