"""Reminders of a critical alert that nobody answers."""

import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from gridvigil.system import clock
from tests.support.assessing import gridvigil
from tests.support.browsing import arcing
from tests.support.receiving import Hook
from tests.support.running import Node
from tests.support.services import wait_until


@pytest.fixture
def rig(rig_for, hook):
    rig = rig_for("webhook", hook.url, remind_after_s=600)
    rig.trip(gas_rate="critical", gas_level="critical")
    rig.deliver_after(0)
    return rig


def reminders(hook):
    return [body.get("reminder") for body in hook.taken]


def test_one_comes_after_each_wait_under_its_own_key(rig, hook):
    for minutes, expected in (9, [None]), (11, [None, 1]), (20, [None, 1]), (22, [None, 1, 2]):
        rig.deliver_after(minutes)
        assert reminders(hook) == expected
    keys = [request["headers"]["Idempotency-Key"] for request in hook.requests]
    assert keys == [body["id"] for body in hook.taken] and len(set(keys)) == 3
    assert hook.taken[2]["text"].startswith("REMINDER 2") and len(hook.taken[2]["alerts"]) == 2


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("acknowledge", {}),
        ("shelve", {"until": iso(clock.now_s() + 86400)}),
        ("close", {"outcome": "no_fault"}),
    ],
)
def test_an_answer_ends_them(rig, hook, kind, fields):
    rig.command(kind, **fields)
    rig.deliver_after(30)
    assert not any(reminders(hook))


@pytest.mark.parametrize(
    ("options", "tripped"),
    [
        ({}, {"gas_rate": "critical"}),
        ({"remind_after_s": 600}, {"gas_rate": "warning"}),
        ({"remind_after_s": 600}, {"gas_rate": "critical", "muted": True}),
    ],
)
def test_none_comes_unasked_for_a_warning_or_for_what_woke_nobody(rig_for, hook, options, tripped):
    rig = rig_for("webhook", hook.url, **options)
    rig.trip(**tripped)
    for minutes in (0, 30):
        rig.deliver_after(minutes)
    assert not any(reminders(hook))


def test_the_count_outlives_a_restart_and_after_twelve_they_are_daily(rig, hook):
    for step in range(1, 20):
        rig.delivery_loop = delivery_loop_for(rig.receiver, rig.client, rig.profile)
        rig.deliver_after(11 * step)
    assert reminders(hook)[1:] == list(range(1, 13))
    rig.deliver_after(11 * 12 + 24 * 60 + 1)
    assert reminders(hook)[-1] == 13


def test_only_the_receiver_that_asks_is_reminded():
    with Hook() as pager, Hook() as chat:
        receivers = "--webhook", f"pager={pager.url}", "--webhook", f"chat={chat.url}"
        with Node(*receivers, "--remind-minutes", "pager=0.02") as node:
            node.wait_ready().post(arcing("T1"))
            wait_until(lambda: any(reminders(pager)))
    assert reminders(chat) == [None]


@pytest.mark.parametrize("option", [("--remind-minutes", "nobody=5"), ("--flood-summary", "nobody")])
def test_an_option_for_an_unknown_receiver_stops_the_start(option, hook, tmp_path):
    done = gridvigil("run", "--data-dir", tmp_path, "--webhook", f"pager={hook.url}", *option)
    assert done.returncode == 2 and option[0] in done.stderr
