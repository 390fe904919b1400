"""A receiver that drops repeats by key loses nothing, and gets nothing twice, when Redis goes back."""

from collections import defaultdict

import pytest

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.streams.delivery.receivers import receiver_from
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from gridvigil.streams.worker.engine import Engine
from tests.support.fleets import ARCING, QUIET, Bench, event, monitor, transformer
from tests.support.services import wait_until

NEWS = [*monitor(ARCING, [10.1, 10.2]), event("oil", 10.3, furan_ppb=9000)]


@pytest.mark.parametrize("now", [10.5, 30], ids=["live", "history"])
@pytest.mark.parametrize("first_run", [[NEWS[:1]], [NEWS[:1], NEWS[1:2], NEWS[2:]], [NEWS[:2]]])
def test_a_replay_in_one_batch_gives_each_alert_the_key_that_it_had(store, hook, first_run, now):
    receiver = receiver_from("webhook", hook.url)

    def run(batches):
        store.flushall()
        bench, delivery_loop = Bench(store), delivery_loop_for(receiver, store, load_profile())
        bench.engine = Engine(store, bench.profile, [receiver.name])
        bench.take([transformer(ended_feeds=["dga"], day=10.4), *monitor(QUIET, range(11))], now - 0.1)
        for number, batch in enumerate(batches):
            bench.take(batch, now + number / 100)
            bench.tick(now + number / 100 + 0.001)
        wait_until(
            lambda: delivery_loop() is not None and not ReceiverState(store, receiver.name).outbox.depth()[0]
        )

    run(first_run)
    run([NEWS])
    keys, kept = defaultdict(set), {}
    for request, body in zip(hook.requests, hook.taken, strict=True):
        key = request["headers"]["Idempotency-Key"]
        kept.setdefault(key, body)
        for alert in body["alerts"]:
            if alert["state"] == "firing" and alert["notify"]:
                keys[alert["id"]].add(key)
    assert all(len(each) == 1 for each in keys.values())
    assert keys.keys() <= {alert["id"] for body in kept.values() for alert in body["alerts"]}
    assert any(body["severity"] == "critical" for body in kept.values())
