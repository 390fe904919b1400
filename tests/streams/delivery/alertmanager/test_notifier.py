"""A real Alertmanager, which passes its notifications to a hook that stands for the person on call."""

import random
import time
import uuid

import pytest

from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.offsets import keep_quiet_until
from gridvigil.streams.store.server import keys
from gridvigil.streams.worker.background.delivery import delivery_loop_for
from tests.support.receiving import Hook, paging
from tests.support.services import Alertmanager, wait_until


class OnCall:
    def __init__(self, rig, server, pager):
        self.rig, self.server, self.pager = rig, server, pager

    def trip(self, **severities):
        self.rig.trip(**severities)
        self.rig.deliver()

    def command(self, kind, **fields):
        self.rig.command(kind, **fields)
        self.rig.deliver()

    def resend(self):
        for key in self.rig.client.keys(keys.INCIDENTS + "*:*"):
            self.rig.client.delete(key)
        self.rig.delivery_loop()

    def held(self, asset="T1"):
        alerts = [alert for alert in self.server.alerts() if alert["labels"]["asset"] == asset]
        return sorted((alert["labels"]["severity"], alert["status"]["state"]) for alert in alerts)

    def pages(self):
        """All that T1's person has been sent. Two markers in a row give any further page time to arrive."""
        for _ in range(2):
            marker = uuid.uuid4().hex
            self.rig.trip(marker, eol="warning")
            self.rig.deliver()
            wait_until(lambda m=marker: any(body["groupLabels"]["asset"] == m for body in self.pager.taken))
            time.sleep(0.2)
        return [body for body in self.pager.taken if body["groupLabels"]["asset"] == "T1"]

    def expect(self, *statuses):
        wait_until(lambda: len(self.pages()) >= len(statuses), what=f"the pages {statuses}")
        assert tuple(body["status"] for body in self.pages()) == statuses


@pytest.fixture
def on_call(rig_for):
    with Hook() as pager, Alertmanager(paging(pager)) as server:
        yield OnCall(rig_for("alertmanager", server.url + "/api/v2/alerts"), server, pager)


@pytest.mark.services
def test_one_cause_pages_once_and_fires_until_its_last_rule_resolves(on_call):
    on_call.trip(gas_rate="warning", eol="warning")
    on_call.expect("firing")
    (alert,) = on_call.pages()[0]["alerts"]
    assert (
        alert["labels"].items() >= {"alertname": "gas_rate", "site": "Beauly", "severity": "warning"}.items()
    )
    assert alert["annotations"]["description"] == "T1: gas_rate is high\nT1: eol is high"

    on_call.trip(gas_rate="warning", eol="warning", gas_level="warning")
    on_call.trip(gas_level="warning")
    on_call.resend()
    on_call.expect("firing")
    assert on_call.held() == [("warning", "active")]

    on_call.trip()
    on_call.expect("firing", "resolved")
    assert on_call.held() == []


@pytest.mark.services
def test_news_pages_through_an_acknowledgement_and_a_shelve(on_call):
    on_call.trip(gas_rate="warning", causes=["hot spot"])
    on_call.expect("firing")
    on_call.command("acknowledge")
    assert on_call.held() == [("warning", "suppressed")]

    on_call.trip(gas_rate="critical", causes=["hot spot"])
    on_call.expect("firing", "firing")
    assert on_call.held() == [("critical", "active"), ("warning", "suppressed")]

    until = iso(time.time() // 1 + 3600)
    on_call.command("shelve", until=until)
    assert on_call.held() == [("critical", "suppressed"), ("warning", "suppressed")]
    assert f"Shelved until {until} by Mo: outage" in on_call.server.get("/api/v2/silences").text

    on_call.trip(gas_rate="critical", causes=["hot spot", "arc"])
    on_call.expect("firing", "firing", "firing")
    assert all(alert["status"] == "firing" for page in on_call.pages() for alert in page["alerts"])

    on_call.trip()
    wait_until(lambda: on_call.pages()[-1]["status"] == "resolved")
    assert on_call.held() == []
    assert {silence["status"]["state"] for silence in on_call.server.get("/api/v2/silences").json()} == {
        "expired"
    }


@pytest.mark.services
def test_the_end_of_a_shelve_pages_once(on_call):
    on_call.trip(eol="warning")
    on_call.expect("firing")
    on_call.command("shelve", until=iso(time.time() + 3600))
    on_call.command("unshelve")
    on_call.trip(eol="warning")
    on_call.expect("firing", "firing")
    assert on_call.held() == [("warning", "active"), ("warning", "suppressed")]


@pytest.mark.services
def test_a_killed_alertmanager_gets_back_its_alerts_and_silences_and_what_it_missed(on_call):
    on_call.trip(eol="warning")
    on_call.command("shelve", until=iso(time.time() + 3600))
    on_call.server.kill()
    on_call.rig.trip("T2", eol="critical")
    on_call.rig.trip("T2")
    on_call.rig.delivery_loop()
    assert on_call.rig.receiver_state.status().up is False

    on_call.server.start()
    wait_until(lambda: on_call.rig.delivery_loop() is not None and on_call.held())
    assert on_call.held() == [("warning", "suppressed")]
    # It came and went unseen, and somebody should still hear of it.
    wait_until(lambda: any(body["groupLabels"]["asset"] == "T2" for body in on_call.pager.taken))
    assert on_call.rig.receiver_state.status().up is True


@pytest.mark.services
def test_a_rebuild_keeps_the_labels_and_pages_nobody(on_call, store):
    on_call.trip(gas_rate="warning")
    on_call.expect("firing")

    store.flushall()
    keep_quiet_until(store, 0, 10)
    on_call.trip(eol="critical", muted=True)
    on_call.resend()
    on_call.trip(muted=True)
    on_call.trip(gas_rate="warning", muted=True)
    store.hset(keys.OFFSETS, 0, 10)
    on_call.resend()
    on_call.expect("firing")
    assert on_call.held() == [("warning", "active")]

    on_call.trip()
    on_call.expect("firing", "resolved")


@pytest.mark.services
def test_whatever_the_timing_of_delivery_each_firing_asset_has_a_live_alert(on_call):
    rng, firing = random.Random(4), {}
    on_call.rig.delivery_loop._notifier.batch_size = 2  # So that the state runs ahead of the entries.
    for _ in range(150):
        asset = rng.choice(["T1", "T2", "T3"])
        levels = {
            rule: rng.choice([None, "warning", "critical"]) for rule in ("eol", "gas_rate", "gas_level")
        }
        firing[asset] = {rule: level for rule, level in levels.items() if level}
        on_call.rig.trip(asset, **firing[asset])
        if rng.random() < 0.15:
            on_call.resend()
        if rng.random() < 0.2:
            on_call.rig.deliver()
            live = [alert for alert in on_call.server.alerts() if alert["status"]["state"] == "active"]
            for name, rules in firing.items():
                covered = "".join(a["annotations"]["firing"] for a in live if a["labels"]["asset"] == name)
                assert all(f"{rule}/main_tank" in covered for rule in rules)
                assert rules or not covered.strip("[]")


def test_one_assets_bad_alert_is_set_aside_and_the_others_go(rig_for, hook):
    hook.answer = lambda body: 400 if any(alert["labels"]["asset"] == "T2" for alert in body) else 200
    rig = rig_for("alertmanager", hook.url)
    for asset in ("T1", "T2", "T3"):
        rig.trip(asset, eol="warning")
    rig.deliver()
    assert {alert["labels"]["asset"] for body in hook.taken for alert in body} == {"T1", "T3"}
    assert [kept.asset for kept in rig.receiver_state.refused_notifications(10)] == ["T2"]
    assert rig.receiver_state.status().problem == "it replied 400 Bad Request"


def test_a_refused_silence_shows_and_delays_no_alert(rig_for, hook):
    hook.answer = lambda body: 403 if "matchers" in body else 200
    rig = rig_for("alertmanager", hook.url)
    rig.trip(eol="warning")
    rig.command("acknowledge")
    rig.delivery_loop()
    assert rig.receiver_state.status().problem == "a silence was not changed: it replied 403 Forbidden"
    rig.trip("T2", eol="warning")
    rig.delivery_loop()
    assert [alert["labels"]["asset"] for alert in hook.taken[-1]] == ["T2"]


def test_a_wrong_address_shows_before_any_alert_fires(rig_for, hook):
    hook.answer = lambda body: 404
    rig = rig_for("alertmanager", hook.url)
    rig.delivery_loop()
    assert rig.receiver_state.status().problem == "it replied 404 Not Found"


def test_only_one_worker_resends(rig_for, hook, store):
    rig = rig_for("alertmanager", hook.url)
    rig.trip(eol="warning")
    rig.deliver()
    for marks, more in (([], 0), (["probed"], 0), (["probed", "resent"], 1)):
        before = len(hook.requests)
        for mark in marks:
            store.delete(f"{keys.INCIDENTS}{rig.receiver.name}:{mark}")
        for _ in range(3):
            delivery_loop_for(rig.receiver, store, rig.profile)()
        assert len(hook.requests) == before + more
    assert len({(str(body[0]["labels"]), body[0]["startsAt"]) for body in hook.taken}) == 1


@pytest.mark.services
def test_a_shelve_that_ends_in_the_off_delay_pages_only_when_the_rule_trips_again(on_call):
    on_call.trip(gas_rate="warning", monitored=True)
    on_call.expect("firing")
    on_call.command("shelve", until=iso(time.time() + 3600))
    on_call.trip(monitored=True)
    on_call.command("unshelve")
    on_call.trip(monitored=True)
    assert on_call.held() == [("warning", "suppressed")]
    on_call.trip(gas_rate="warning", monitored=True)
    on_call.expect("firing", "firing")


@pytest.mark.services
def test_a_rule_that_joins_an_acknowledged_alert_lifts_no_silence(on_call):
    on_call.trip(gas_rate="warning")
    on_call.command("acknowledge")
    on_call.trip(gas_rate="warning", risk="warning")
    assert on_call.held() == [("warning", "suppressed")]


@pytest.mark.services
def test_a_standing_case_pages_again_only_when_it_is_worse(on_call):
    on_call.trip(gas_rate="warning", chronic=True)
    on_call.expect("firing")
    on_call.trip(gas_rate="info", chronic=True)
    on_call.expect("firing", "resolved")

    on_call.trip(gas_rate="warning", chronic=True)
    on_call.resend()
    on_call.expect("firing", "resolved")
    assert on_call.held() == []

    on_call.trip(gas_rate="critical", chronic=True)
    on_call.expect("firing", "resolved", "firing")


@pytest.mark.services
def test_an_asset_out_of_service_pages_only_on_its_return(on_call):
    on_call.trip(gas_rate="critical", in_service=False)
    on_call.resend()
    on_call.expect()
    on_call.trip(gas_rate="critical")
    on_call.expect("firing")


@pytest.mark.services
def test_one_fault_in_loaded_history_pages_once(on_call):
    before = {"gas_rate": "warning", "risk": "warning"}
    on_call.trip(before=before, gas_rate="critical", risk="warning", historic=True)
    on_call.resend()
    on_call.expect("firing")
    assert on_call.held() == [("critical", "active")]
