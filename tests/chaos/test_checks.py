"""The checks pass a sound outcome and name each kind of damage, and a seed always gives the same run."""

import copy
import itertools
import time
from collections import defaultdict

import pytest

from tests.chaos.checks import Outcome, assessed, is_critical, problems
from tests.chaos.faults import BY_PART
from tests.chaos.scenarios import SCENARIOS
from tests.chaos.schedule import plan
from tests.chaos.traffic import steps
from tests.chaos.webhook import Post


def first_steps(seed, start_s, seconds):
    return list(itertools.takewhile(lambda step: step.send_at_s < start_s + seconds, steps(seed, start_s)))


@pytest.fixture(scope="module")
def traffic():
    """Every scenario, and an outcome that is made from `assess` and so has nothing wrong."""
    sent = [
        step for step in first_steps(1, time.time() // 1 - 90, 70) if "healthy" not in step.event["asset"]
    ]
    events, injected = [step.event for step in sent], [step.injected for step in sent if step.injected]
    expected, notifications = assessed(events), defaultdict(list)
    for alert in expected.changes:
        if alert["notify"]:
            notifications[alert["asset"], alert["time"]].append(alert)
    posts = [
        Post(alerts[0]["id"], {**max(alerts, key=is_critical), "alerts": alerts})
        for alerts in notifications.values()
    ]
    status = {"events_processed": len(events), "events_lost": 0}
    return Outcome(copy.deepcopy(expected), status, posts), expected, events, injected


def page(outcome):
    return next(post for post in outcome.posts if is_critical(post.body) and "plain" in post.body["asset"])


def firing(outcome):
    return [alert for alert in outcome.state.firing if "plain" in alert["asset"]]


def drop_a_notification(outcome):
    outcome.posts.remove(page(outcome))


def refuse_a_notification(outcome):
    outcome.posts[outcome.posts.index(page(outcome))] = page(outcome)._replace(accepted=False)


def give_a_notice_the_key_of_a_later_page(outcome):
    notice = next(post for post in outcome.posts if post.body["severity"] == "info")
    outcome.posts[outcome.posts.index(notice)] = notice._replace(key=page(outcome).key)
    outcome.posts.sort(key=lambda post: is_critical(post.body))


def send_under_a_second_key(outcome):
    outcome.posts.append(page(outcome)._replace(key="another"))


def page_again_under_a_new_id(outcome):
    body = page(outcome).body
    outcome.posts.append(Post("new", body | {"alerts": [body["alerts"][0] | {"id": "new"}]}))


def lose_an_event(outcome):
    outcome.status["events_processed"] -= 1


def count_a_loss(outcome):
    outcome.status["events_lost"] = 1


def lose_an_asset(outcome):
    outcome.state.figures["assets"].popitem()


def change_a_total(outcome):
    outcome.state.figures["network"]["risk"]["total"] += 0.01


def lower_a_severity(outcome):
    next(filter(is_critical, firing(outcome)))["severity"] = "warning"


def shelve_unasked(outcome):
    for alert in firing(outcome):
        alert["shelved"] = {"by": "Tom"}


def leave_off_the_topic(outcome):
    outcome.state.changes.pop(0)


def test_a_sound_outcome_passes_with_its_repeats(traffic):
    outcome, expected, events, injected = traffic
    repeated = Outcome(outcome.state, outcome.status, outcome.posts * 2)

    assert problems(repeated, expected, events, injected) == []
    assert {fault.asset.split("-")[0] for fault in injected} == {each.__name__ for each, _ in SCENARIOS}


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (drop_a_notification, ["no critical notification of", "which assess notifies"]),
        (refuse_a_notification, ["no critical notification of", "which assess notifies"]),
        (give_a_notice_the_key_of_a_later_page, ["was reused", "no critical notification of"]),
        (send_under_a_second_key, ["under several keys"]),
        (page_again_under_a_new_id, ["which assess does not notify"]),
        (lose_an_event, ["events_processed is"]),
        (count_a_loss, ["events_lost is 1"]),
        (lose_an_asset, ["is 'absent'"]),
        (change_a_total, ["figures/network/risk/total"]),
        (lower_a_severity, ["severity is 'warning'"]),
        (shelve_unasked, ["shelved is", "no unanswered critical alert"]),
        (leave_off_the_topic, ["the alerts topic lacks"]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_damage_is_named(traffic, damage, words):
    outcome, *reference = traffic
    damaged = copy.deepcopy(outcome)
    damage(damaged)

    found = "\n".join(problems(damaged, *reference))
    assert [each for each in words if each not in found] == [], found


def test_a_seed_fixes_the_traffic_and_the_faults_and_a_long_run_has_every_fault():
    start_s = time.time() // 1 - 90

    assert first_steps(1, start_s, 5) == first_steps(1, start_s, 5) != first_steps(2, start_s, 5)
    assert plan(1, 200) == plan(1, 200) != plan(2, 200)
    assert {each.fault for each in plan(1, 200)} == {each for part in BY_PART.values() for each in part}
