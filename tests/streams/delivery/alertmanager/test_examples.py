"""The shipped Alertmanager examples, on the real Alertmanager, with loopback stand-ins for what they call."""

import json
import re
import shutil
import time
from contextlib import ExitStack
from typing import NamedTuple

import httpx
import pytest
import yaml

from gridvigil.streams.delivery.markup import plain_text
from tests.support.dashboards import ROOT
from tests.support.mail import MailServer
from tests.support.markup import MARKED_UP, ORDINARY, markup_in, random_names
from tests.support.receiving import Hook
from tests.support.services import Alertmanager, Certificates, wait_until

FOLDER = ROOT / "deploy/alertmanager"
SHIPPED = yaml.safe_load((FOLDER / "alertmanager.yml").read_text())
EXAMPLES = {name: (FOLDER / f"examples/{name}.yml").read_text() for name in ("pager", "chat", "email")}


class Received(NamedTuple):
    events: list
    posts: list
    mails: list


class Receivers(ExitStack):
    """One Alertmanager with the shipped routes, whose receivers are those of all three examples."""

    def __init__(self, folder):
        super().__init__()
        certificates = Certificates(folder)
        self.pager = self.enter_context(Hook(lambda body: 202))
        self.chat = self.enter_context(Hook(reply=b"ok"))
        self.mail = self.enter_context(MailServer(certificates))
        secrets = {
            "pagerduty_key": "a-key\n",
            "chat_url": f"{self.chat.url}/hook\n",
            "smtp_password": "hunter2",
        }
        for name, secret in secrets.items():
            (folder / name).write_text(secret)
        config = json.loads(json.dumps(SHIPPED)) | {"global": {}}
        config["route"] |= {"group_wait": "100ms", "group_interval": "1s"}
        for text in EXAMPLES.values():
            text = text.replace("https://events.pagerduty.com", self.pager.url)
            text = text.replace("mail.example.com:587", self.mail.address).replace(
                "/run/secrets", str(folder)
            )
            example = yaml.safe_load(text)
            config["global"] |= example.get("global", {})
            for receiver, filled in zip(config["receivers"], example["receivers"], strict=True):
                receiver |= filled
                for each in filled.get("email_configs", ()):
                    each["tls_config"] = {"ca_file": str(certificates.ca)}
        # Nothing may leave loopback, by a URL of ours or by Alertmanager's default.
        assert set(re.findall(r"://([^/:]+)", json.dumps(config))) == {"127.0.0.1"}
        assert config["global"]["pagerduty_url"].startswith(self.pager.url)
        assert config["global"]["smtp_smarthost"] == self.mail.address
        server = Alertmanager(config)
        shutil.copy(FOLDER / "gridvigil.tmpl", server.directory)
        self.server = self.enter_context(server)

    def received(self, count):
        """What each has been sent, once all have that many."""
        stand_ins = (self.pager, self.chat, self.mail)
        wait_until(lambda: all(len(each.taken) >= count for each in stand_ins), what=f"{count} of each")
        assert [len(each.taken) for each in stand_ins] == [count] * 3
        posts = [body["attachments"][0] for body in self.chat.taken]
        return Received(list(self.pager.taken), posts, [message for _, message in self.mail.taken])

    def post(self, alerts):
        httpx.post(f"{self.server.url}/api/v2/alerts", json=alerts, trust_env=False).raise_for_status()


@pytest.fixture
def receivers(tmp_path):
    with Receivers(tmp_path) as started:
        yield started


def text_of(message):
    (part,) = message.iter_parts()
    assert part.get_content_type() == "text/plain"
    return part.get_content().replace("\r\n", "\n")


def keys(events, action):
    return [event["dedup_key"] for event in events if event["event_action"] == action]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_differs_from_the_shipped_file_only_in_its_receivers(name):
    example = yaml.safe_load(EXAMPLES[name])
    example.pop("global", None)
    assert example | {"receivers": [{"name": each["name"]} for each in example["receivers"]]} == SHIPPED


@pytest.mark.services
def test_an_escalation_and_a_new_cause_each_open_an_incident_and_resolving_closes_all(receivers, rig_for):
    rig = rig_for("alertmanager", receivers.server.url)
    rig.trip("T2", gas_rate="info")
    steps = [("warning", ["hot spot"]), ("critical", ["hot spot"]), ("critical", ["hot spot", "arc"])]
    for count, (severity, causes) in enumerate(steps, 1):
        rig.trip(gas_rate=severity, eol="warning", causes=causes)
        rig.deliver()
        events, posts, mails = receivers.received(count)
    assert len(set(keys(events, "trigger"))) == 3
    assert [event["payload"]["severity"] for event in events] == ["warning", "critical", "critical"]
    assert [post["color"] for post in posts] == ["warning", "danger", "danger"]
    assert [mail["Importance"] for mail in mails] == ["normal", "high", "high"]

    assert events[0]["routing_key"] == "a-key"
    expected = {"summary": "WARNING: T1: gas_rate is high", "source": "T1", "group": "Beauly"}
    assert events[0]["payload"].items() >= expected.items()
    assert posts[0]["title"] == mails[0]["Subject"] == "WARNING: gas_rate on T1 at Beauly"
    assert posts[0]["text"] == text_of(mails[0]) == "• T1: gas_rate is high\n• T1: eol is high"
    assert receivers.mail.logins == {("gridvigil", "hunter2")}
    assert receivers.mail.taken[0][0] == ["control-room@example.com"]

    rig.command("acknowledge")
    rig.deliver()
    rig.trip()
    rig.deliver()
    events, posts, mails = receivers.received(6)
    assert sorted(keys(events, "resolve")) == sorted(keys(events, "trigger"))
    assert {post["color"] for post in posts[3:]} == {"good"}
    assert {mail["Subject"] for mail in mails[3:]} == {"RESOLVED: gas_rate on T1 at Beauly"}
    # The notice has been there throughout, and woke nobody.
    assert [alert["labels"]["asset"] for alert in receivers.server.alerts()] == ["T2"]


@pytest.mark.services
def test_an_incident_closes_even_if_alertmanager_looks_before_its_silence_ends(
    receivers, rig_for, monkeypatch
):
    rig = rig_for("alertmanager", receivers.server.url)
    rig.trip(eol="warning")
    rig.deliver()
    receivers.received(1)
    rig.command("acknowledge")
    rig.deliver()
    client = rig.delivery_loop._notifier._client
    send = client.send

    def slow_to_delete(method, *arguments):
        if method == "DELETE":
            time.sleep(2.5)  # Over two of the group's intervals.
        send(method, *arguments)

    monkeypatch.setattr(client, "send", slow_to_delete)
    rig.trip()
    rig.deliver()
    events = receivers.received(2).events
    assert keys(events, "resolve") == keys(events, "trigger")


@pytest.mark.services
def test_names_stay_text_and_the_template_agrees_with_the_webhook(receivers):
    names = list(dict.fromkeys([*MARKED_UP, *ORDINARY, *random_names(20)]))
    receivers.post(
        [
            {
                "labels": {"alertname": f"r{at}", "severity": "warning"}
                | dict.fromkeys(("asset", "site", "subject"), name),
                "annotations": dict.fromkeys(("summary", "description"), f"{name}: eol is high"),
            }
            for at, name in enumerate(names)
        ]
    )
    events, posts, mails = receivers.received(len(names))
    shown = [post[field] for post in posts for field in ("title", "text", "fallback")]
    for payload in (dict(event["payload"]) for event in events):
        assert payload["source"] == plain_text(names[int(payload["class"][1:])])
        shown += [*map(str, payload.pop("custom_details").values()), *payload.values()]
    assert [text for text in shown if markup_in(text)] == []
    for recipients, mail in receivers.mail.taken:
        assert (recipients, mail["Bcc"]) == (["control-room@example.com"], None)
        assert len(mail["Subject"].splitlines()) == 1
    for name in ORDINARY:
        assert f"• {name}: eol is high" in {post["text"] for post in posts} & set(map(text_of, mails))


@pytest.mark.services
def test_each_of_the_pipelines_alerts_is_an_incident_of_its_own(receivers):
    """As Prometheus sends them, by the shipped rules' own tests."""
    cases = yaml.safe_load((ROOT / "deploy/prometheus/rules_test.yml").read_text())["tests"]
    alerts = {
        json.dumps(labels, sort_keys=True): {"labels": labels, "annotations": alert["exp_annotations"]}
        for case in cases
        for check in case.get("alert_rule_test", ())
        for alert in check["exp_alerts"]
        # It would inhibit two others.
        if check["alertname"] != "GridvigilNotReady"
        for labels in [alert["exp_labels"] | {"alertname": check["alertname"]}]
    }.values()
    receivers.post(list(alerts))
    events, posts, mails = receivers.received(len(alerts))
    summaries = sorted(f"• {alert['annotations']['summary']}" for alert in alerts)
    assert sorted(post["text"] for post in posts) == sorted(map(text_of, mails)) == summaries
    assert len(set(keys(events, "trigger"))) == len(alerts)
    assert all(event["payload"]["source"] for event in events)
    assert "CRITICAL: GridvigilOutboxStuck on webhook-a" in [post["title"] for post in posts]
    assert {recipient for recipients, _ in receivers.mail.taken for recipient in recipients} == {
        "platform@example.com"
    }


@pytest.mark.services
def test_each_reminder_is_an_incident_of_its_own_and_all_close_with_the_alert(receivers, rig_for):
    rig = rig_for("alertmanager", receivers.server.url, remind_after_s=600)
    rig.trip(gas_rate="critical")
    for count, minutes in enumerate((0, 11, 22), 1):
        rig.deliver_after(minutes)
        events, posts, _ = receivers.received(count)
    assert len(set(keys(events, "trigger"))) == 3
    assert posts[2]["title"] == "CRITICAL (REMINDER 2): gas_rate on T1 at Beauly"
    rig.command("acknowledge")
    rig.deliver_after(33)
    rig.trip()
    rig.deliver_after(34)
    events = receivers.received(6).events
    assert sorted(keys(events, "resolve")) == sorted(keys(events, "trigger"))


@pytest.mark.services
def test_a_flood_is_one_message_for_each_severity_and_names_every_asset(receivers, rig_for):
    rig = rig_for("alertmanager", receivers.server.url, summarises_floods=True)
    for number in range(30):
        rig.trip(f"T{number}", gas_rate="critical" if number < 12 else "warning")
    rig.deliver()
    posts = {post["title"]: post["text"] for post in receivers.received(2).posts}
    for severity, numbers in ("CRITICAL", range(12)), ("WARNING", range(12, 30)):
        text = posts[f"{severity}: a flood of {len(numbers)} alarms, of which {len(numbers)} are firing"]
        assert sorted(text.splitlines()) == sorted(f"• T{number}: gas_rate is high" for number in numbers)
    assert len(receivers.server.alerts()) == 30
