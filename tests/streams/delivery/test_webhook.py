import base64
import logging
import threading
import time
from itertools import pairwise

import pytest

from gridvigil.streams.delivery.receivers import receiver_from
from gridvigil.streams.store.lease import Lease
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from tests.support.services import free_port, wait_until


@pytest.fixture
def rig(rig_for, hook):
    return rig_for("webhook", hook.url)


def test_rules_tripped_together_are_one_post(rig, hook):
    released = rig.trip(eol="warning", gas_rate="critical")
    rig.deliver()
    (body,) = hook.taken
    assert (body["asset"], body["site"], body["state"], body["severity"]) == (
        "T1",
        "Beauly",
        "firing",
        "critical",
    )
    assert body["text"] == "CRITICAL: T1: gas_rate is high\nWARNING: T1: eol is high"
    assert [alert["id"] for alert in body["alerts"]] == [alert.id for alert in released]
    assert body["id"] == released[0].notification == hook.requests[0]["headers"]["Idempotency-Key"]


def test_only_what_should_reach_a_person_is_posted(rig, hook):
    rig.trip(gas_rate="warning")
    (joined,) = rig.trip(gas_rate="warning", eol="warning")
    rig.command("acknowledge")
    rig.trip("T2", gas_rate="critical", muted=True)
    rig.trip(gas_rate="critical", eol="warning")
    rig.trip()
    rig.deliver()
    assert joined.joins
    assert [(body["state"], body["severity"]) for body in hook.taken] == [
        ("firing", "warning"),
        ("firing", "critical"),
        ("resolved", "critical"),
    ]
    assert rig.receiver_state.status().delivered == 3


def test_users_text_is_not_chat_markup(rig, hook):
    rig.trip("<!channel>", eol="warning", text=" (5 < 7)")
    rig.deliver()
    assert hook.taken[0]["text"] == "WARNING: ‹!channel>: eol is high (5 < 7)"
    assert hook.taken[0]["asset"] == "<!channel>"


def test_a_failing_receiver_is_tried_ever_less_often_and_gets_everything_in_order(rig, hook):
    answers = iter([503, 500, (429, {"Retry-After": "3"})])
    hook.answer = lambda body: next(answers, 200)
    rig.trip(eol="warning")
    rig.trip()
    rig.delivery_loop()
    assert rig.receiver_state.status().problem == "it replied 503 Service Unavailable"
    rig.deliver()
    gaps_s = [b["at_s"] - a["at_s"] for a, b in pairwise(hook.requests)]
    assert all(gap_s >= least_s for gap_s, least_s in zip(gaps_s[:3], (0.5, 1, 3), strict=True))
    assert len({request["body"]["id"] for request in hook.requests[:4]}) == 1
    assert [body["state"] for body in hook.taken] == ["firing", "resolved"]
    assert rig.receiver_state.status().up is True


def test_a_refused_notification_is_kept_and_holds_up_no_other(rig, hook, caplog):
    hook.answer = lambda body: 400 if body["asset"] == "T1" else 200
    rig.trip("T1", eol="warning")
    rig.trip("T2", eol="warning")
    rig.deliver()
    assert [body["asset"] for body in hook.taken] == ["T2"]
    (kept,) = rig.receiver_state.refused_notifications(10)
    assert (kept.asset, kept.reason) == ("T1", "it replied 400 Bad Request")
    assert "would not take a notification for 'T1'" in caplog.text

    hook.answer = lambda body: 200
    assert rig.receiver_state.retry_refused() == 1
    rig.deliver()
    assert hook.taken[1]["id"] == hook.requests[0]["body"]["id"]
    assert rig.receiver_state.status().refused == 0


def test_a_second_worker_does_not_repeat_what_a_slow_receiver_is_still_taking(rig, hook, store):
    done = threading.Event()
    hook.answer = lambda body: done.wait(60) and 200
    rig.trip(eol="warning")
    first = threading.Thread(target=rig.delivery_loop)
    first.start()
    wait_until(lambda: hook.requests)
    threading.Timer(0.3, done.set).start()
    delivery_loop_for(rig.receiver, store, rig.profile)()
    first.join()
    assert len(hook.requests) == 1


def test_a_turn_lasts_while_its_holder_works_and_then_passes_on(store):
    first, second = Lease(store, "x", lasts_s=2), Lease(store, "x", lasts_s=2)
    with first.turn() as ours:
        time.sleep(2.3)
        with second.turn() as theirs:
            assert (ours, theirs) == (True, False)
    with second.turn() as theirs:
        assert theirs


def test_delivery_goes_on_when_redis_is_full(rig, hook, store):
    rig.trip(eol="warning")
    store.config_set("maxmemory", 1)
    try:
        rig.deliver()
    finally:
        store.config_set("maxmemory", 0)
    assert len(hook.taken) == 1


def test_the_urls_secrets_reach_the_receiver_and_nothing_else(rig_for, hook, store, caplog):
    caplog.set_level(logging.DEBUG)
    hook.answer = lambda body: (302, {"Location": f"{hook.url}/hunter2"})
    plants = [
        rig_for("webhook", f"http://mo:hunter2@{address}/hunter2?key=hunter2")
        for address in (hook.url.removeprefix("http://"), f"127.0.0.1:{free_port()}")
    ]
    for rig, level in zip(plants, ("warning", "critical"), strict=True):
        rig.trip(eol=level)
        rig.delivery_loop()
    (request,) = hook.requests
    assert request["path"] == "/hunter2?key=hunter2"
    assert request["headers"]["Authorization"] == "Basic " + base64.b64encode(b"mo:hunter2").decode()
    statuses = [rig.receiver_state.status() for rig in plants]
    assert [status.problem for status in statuses] == [
        "it replied 302 Found, and redirects are not followed",
        "it refused the connection",
    ]
    assert "hunter2" not in f"{caplog.text} {statuses} {store.keys()} {plants[0].receiver}"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "hunter2",
        "ftp://h/hunter2",
        "http:///hunter2",
        "http://h:99999/hunter2",
        "http://h:hunter2",
        "http://h/a hunter2",
        "http://a..b/hunter2",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(text):
    with pytest.raises(ValueError, match="must be http") as refusal:
        receiver_from("webhook", text)
    assert "hunter2" not in str(refusal.value)


def test_a_name_outlasts_a_change_of_secret():
    def name(text):
        return receiver_from("webhook", text).name

    assert name("https://mo:old@h/x") == name("https://mo:new@h/x") != name("https://mo:new@h/x?a=b")
    assert name("chat=https://h/old") == name("chat=https://h/new") == "webhook-chat"
