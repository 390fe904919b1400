"""A real Alertmanager, which passes its notifications to a hook that stands for the person on call."""

import random
import time
import uuid

import pytest

from gridvigil.streams.delivery.channels import delivery_loop_for
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.store import keys
from gridvigil.streams.store.offsets import keep_quiet_until
from tests.support.receiving import Hook, paging
from tests.support.services import Alertmanager, wait_until


class Desk:
    def __init__(self, plant, server, pager):
        self.plant, self.server, self.pager = plant, server, pager

    def trip(self, **severities):
        self.plant.trip(**severities)
        self.plant.deliver()

    def command(self, kind, **fields):
        self.plant.command(kind, **fields)
        self.plant.deliver()

    def resend(self):
        for key in self.plant.client.keys(keys.INCIDENTS + "*:*"):
            self.plant.client.delete(key)
        self.plant.courier()

    def held(self, asset="T1"):
        alerts = [alert for alert in self.server.alerts() if alert["labels"]["asset"] == asset]
        return sorted((alert["labels"]["severity"], alert["status"]["state"]) for alert in alerts)

    def pages(self):
        """All that T1's person has been sent. Two markers in a row give any further page time to arrive."""
        for _ in range(2):
            marker = uuid.uuid4().hex
            self.plant.trip(marker, eol="warning")
            self.plant.deliver()
            wait_until(lambda m=marker: any(body["groupLabels"]["asset"] == m for body in self.pager.taken))
            time.sleep(0.2)
        return [body for body in self.pager.taken if body["groupLabels"]["asset"] == "T1"]

    def expect(self, *statuses):
        wait_until(lambda: len(self.pages()) >= len(statuses), what=f"the pages {statuses}")
        assert tuple(body["status"] for body in self.pages()) == statuses


@pytest.fixture
def desk(plant_for):
    with Hook() as pager, Alertmanager(paging(pager)) as server:
        yield Desk(plant_for("alertmanager", server.url + "/api/v2/alerts"), server, pager)


@pytest.mark.services
def test_one_cause_pages_once_and_fires_until_its_last_rule_resolves(desk):
    desk.trip(gas_rate="warning", eol="warning")
    desk.expect("firing")
    (alert,) = desk.pages()[0]["alerts"]
    assert (
        alert["labels"].items() >= {"alertname": "gas_rate", "site": "Beauly", "severity": "warning"}.items()
    )
    assert alert["annotations"]["description"] == "T1: gas_rate is high\nT1: eol is high"

    desk.trip(gas_rate="warning", eol="warning", gas_level="warning")
    desk.trip(gas_level="warning")
    desk.resend()
    desk.expect("firing")
    assert desk.held() == [("warning", "active")]

    desk.trip()
    desk.expect("firing", "resolved")
    assert desk.held() == []


@pytest.mark.services
def test_news_pages_through_an_acknowledgement_and_a_shelve(desk):
    desk.trip(gas_rate="warning", causes=["hot spot"])
    desk.expect("firing")
    desk.command("acknowledge")
    assert desk.held() == [("warning", "suppressed")]

    desk.trip(gas_rate="critical", causes=["hot spot"])
    desk.expect("firing", "firing")
    assert desk.held() == [("critical", "active"), ("warning", "suppressed")]

    until = iso(time.time() // 1 + 3600)
    desk.command("shelve", until=until)
    assert desk.held() == [("critical", "suppressed"), ("warning", "suppressed")]
    assert f"Shelved until {until} by Mo: outage" in desk.server.get("/api/v2/silences").text

    desk.trip(gas_rate="critical", causes=["hot spot", "arc"])
    desk.expect("firing", "firing", "firing")
    assert all(alert["status"] == "firing" for page in desk.pages() for alert in page["alerts"])

    desk.trip()
    wait_until(lambda: desk.pages()[-1]["status"] == "resolved")
    assert desk.held() == []
    assert {silence["status"]["state"] for silence in desk.server.get("/api/v2/silences").json()} == {
        "expired"
    }


@pytest.mark.services
def test_the_end_of_a_shelve_pages_once(desk):
    desk.trip(eol="warning")
    desk.expect("firing")
    desk.command("shelve", until=iso(time.time() + 3600))
    desk.command("unshelve")
    desk.trip(eol="warning")
    desk.expect("firing", "firing")
    assert desk.held() == [("warning", "active"), ("warning", "suppressed")]


@pytest.mark.services
def test_a_killed_alertmanager_gets_back_its_alerts_and_silences_and_what_it_missed(desk):
    desk.trip(eol="warning")
    desk.command("shelve", until=iso(time.time() + 3600))
    desk.server.kill()
    desk.plant.trip("T2", eol="critical")
    desk.plant.trip("T2")
    desk.plant.courier()
    assert desk.plant.account.status()["up"] is False

    desk.server.start()
    wait_until(lambda: desk.plant.courier() is not None and desk.held())
    assert desk.held() == [("warning", "suppressed")]
    # It came and went unseen, and somebody should still hear of it.
    wait_until(lambda: any(body["groupLabels"]["asset"] == "T2" for body in desk.pager.taken))
    assert desk.plant.account.status()["up"] is True


@pytest.mark.services
def test_a_rebuild_keeps_the_labels_and_pages_nobody(desk, store):
    desk.trip(gas_rate="warning")
    desk.expect("firing")

    store.flushall()
    keep_quiet_until(store, 0, 10)
    desk.trip(eol="critical", muted=True)
    desk.resend()
    desk.trip(muted=True)
    desk.trip(gas_rate="warning", muted=True)
    store.hset(keys.OFFSETS, 0, 10)
    desk.resend()
    desk.expect("firing")
    assert desk.held() == [("warning", "active")]

    desk.trip()
    desk.expect("firing", "resolved")


@pytest.mark.services
def test_whatever_the_timing_of_delivery_each_firing_asset_has_a_live_alert(desk):
    chance, firing = random.Random(4), {}
    desk.plant.courier._channel.batch = 2  # So that the state runs ahead of the entries.
    for _ in range(150):
        asset = chance.choice(["T1", "T2", "T3"])
        levels = {
            rule: chance.choice([None, "warning", "critical"]) for rule in ("eol", "gas_rate", "gas_level")
        }
        firing[asset] = {rule: level for rule, level in levels.items() if level}
        desk.plant.trip(asset, **firing[asset])
        if chance.random() < 0.15:
            desk.resend()
        if chance.random() < 0.2:
            desk.plant.deliver()
            live = [alert for alert in desk.server.alerts() if alert["status"]["state"] == "active"]
            for name, rules in firing.items():
                covered = "".join(a["annotations"]["firing"] for a in live if a["labels"]["asset"] == name)
                assert all(f"{rule}/main_tank" in covered for rule in rules)
                assert rules or not covered.strip("[]")


def test_one_assets_bad_alert_is_set_aside_and_the_others_go(plant_for, hook):
    hook.answer = lambda body: 400 if any(alert["labels"]["asset"] == "T2" for alert in body) else 200
    plant = plant_for("alertmanager", hook.url)
    for asset in ("T1", "T2", "T3"):
        plant.trip(asset, eol="warning")
    plant.deliver()
    assert {alert["labels"]["asset"] for body in hook.taken for alert in body} == {"T1", "T3"}
    assert [kept["asset"] for kept in plant.account.refused(10)] == ["T2"]
    assert plant.account.status()["problem"] == "it replied 400 Bad Request"


def test_a_refused_silence_shows_and_delays_no_alert(plant_for, hook):
    hook.answer = lambda body: 403 if "matchers" in body else 200
    plant = plant_for("alertmanager", hook.url)
    plant.trip(eol="warning")
    plant.command("acknowledge")
    plant.courier()
    assert plant.account.status()["problem"] == "a silence was not changed: it replied 403 Forbidden"
    plant.trip("T2", eol="warning")
    plant.courier()
    assert [alert["labels"]["asset"] for alert in hook.taken[-1]] == ["T2"]


def test_a_wrong_address_shows_before_any_alert_fires(plant_for, hook):
    hook.answer = lambda body: 404
    plant = plant_for("alertmanager", hook.url)
    plant.courier()
    assert plant.account.status()["problem"] == "it replied 404 Not Found"


def test_only_one_worker_resends(plant_for, hook, store):
    plant = plant_for("alertmanager", hook.url)
    plant.trip(eol="warning")
    plant.deliver()
    for marks, more in (([], 0), (["probed"], 0), (["probed", "resent"], 1)):
        before = len(hook.requests)
        for mark in marks:
            store.delete(f"{keys.INCIDENTS}{plant.receiver.name}:{mark}")
        for _ in range(3):
            delivery_loop_for(plant.receiver, store)()
        assert len(hook.requests) == before + more
    assert len({(str(body[0]["labels"]), body[0]["startsAt"]) for body in hook.taken}) == 1


@pytest.mark.services
def test_a_shelve_that_ends_in_the_off_delay_pages_only_when_the_rule_trips_again(desk):
    desk.trip(gas_rate="warning", monitored=True)
    desk.expect("firing")
    desk.command("shelve", until=iso(time.time() + 3600))
    desk.trip(monitored=True)
    desk.command("unshelve")
    desk.trip(monitored=True)
    assert desk.held() == [("warning", "suppressed")]
    desk.trip(gas_rate="warning", monitored=True)
    desk.expect("firing", "firing")


@pytest.mark.services
def test_a_rule_that_joins_an_acknowledged_alert_lifts_no_silence(desk):
    desk.trip(gas_rate="warning")
    desk.command("acknowledge")
    desk.trip(gas_rate="warning", risk="warning")
    assert desk.held() == [("warning", "suppressed")]
