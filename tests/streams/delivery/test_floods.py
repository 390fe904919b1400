"""A flood reaches a webhook as summaries, with nothing lost."""

import json
import random

import pytest
from jsonschema import validate

from gridvigil.streams.delivery.receiver_state import DeliveryAttempts
from tests.support.manual import ROOT
from tests.support.receiving import Hook
from tests.support.running import Node
from tests.support.services import wait_until
from tests.support.workload import arc


def alone(bodies):
    return [each for body in bodies for each in body.get("notifications", [body])]


def trip(rig, numbers):
    for number in numbers:
        rig.trip(f"T{number}", gas_rate="critical" if number % 5 == 4 else "warning")


@pytest.fixture
def rig(rig_for, hook):
    return rig_for("webhook", hook.url, summarises_floods=True)


def test_the_alarms_after_the_one_that_starts_a_flood_come_together_until_it_ebbs(rig, hook):
    for number in range(25):
        trip(rig, [number])
        rig.deliver_after(number / 100)
    assert [body["asset"] for body in hook.taken] == [f"T{number}" for number in range(11)]
    rig.deliver_after(1)
    summary = hook.taken[-1]
    assert [body["asset"] for body in alone(hook.taken)] == [f"T{number}" for number in range(25)]
    assert summary["text"].startswith("FLOOD: 14 notifications (3 critical, 11 warning).\nCRITICAL: ")
    assert summary["severity"] == "critical" and len(hook.taken) == 12
    validate(summary, json.loads((ROOT / "docs/webhook.schema.json").read_text()))

    trip(rig, [30, 31])
    rig.deliver_after(12)
    assert [body["asset"] for body in hook.taken[12:]] == ["T30", "T31"]


def test_a_receiver_that_does_not_ask_gets_each_alone(rig_for, hook):
    rig = rig_for("webhook", hook.url)
    trip(rig, range(15))
    rig.deliver()
    assert [body["asset"] for body in hook.taken] == [f"T{number}" for number in range(15)]


@pytest.mark.parametrize("seed", range(3))
def test_with_a_failing_receiver_each_arrives_once_and_a_retry_keeps_its_key(rig_for, seed):
    chance, count = random.Random(seed), 0
    with Hook(lambda body: chance.choice([200, 503])) as hook:
        rig = rig_for("webhook", hook.url, summarises_floods=True)
        for minute in range(60):
            more = chance.randrange(9) if minute < 12 else 0
            trip(rig, range(count, count := count + more))
            rig.receiver_state.save_attempts(DeliveryAttempts())
            rig.deliver_after(minute)
    assert [body["asset"] for body in alone(hook.taken)] == [f"T{number}" for number in range(count)]
    assert len(hook.taken) < count / 2 and len(hook.requests) > len(hook.taken)
    assert {each["headers"]["Idempotency-Key"] for each in hook.requests} == {
        body["id"] for body in hook.taken
    }


def test_a_receiver_that_refuses_a_summary_gets_its_notifications_alone(rig_for):
    with Hook(lambda body: 400 if "notifications" in body else 200) as hook:
        rig = rig_for("webhook", hook.url, summarises_floods=True)
        trip(rig, range(15))
        for minute in range(40):
            rig.receiver_state.save_attempts(DeliveryAttempts())
            rig.deliver_after(minute)
    assert [body["asset"] for body in hook.taken] == [f"T{number}" for number in range(15)]


def test_a_service_summarises_for_the_receiver_that_asks_and_no_other():
    names = {f"T{number}" for number in range(15)}
    with Hook() as pager, Hook() as chat:
        receivers = "--webhook", f"pager={pager.url}", "--webhook", f"chat={chat.url}"
        with Node(*receivers, "--flood-summary", "chat") as node:
            node.wait_ready().post(arc(name) for name in names)
            wait_until(
                lambda: all({body["asset"] for body in alone(each.taken)} == names for each in (pager, chat))
            )
    assert len(pager.taken) == len(alone(chat.taken)) == 15 and len(chat.taken) == 1
