"""A bridge that is started again with other settings, on the same session of a real Mosquitto."""

import json
import random
import subprocess
import threading
from contextlib import contextmanager
from itertools import product

import pytest
from paho.mqtt.client import topic_matches_sub

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.mqtt.session import MqttSession, SubscriptionSettings, filters_of
from gridvigil.ingest.bridges.mqtt.subscriber import MqttBridge, MqttBroker
from gridvigil.ingest.files.meaning.options import ReadOptions
from tests.support.bridging import bridge_to
from tests.support.services import Mosquitto, program, wait_until


class Feed:
    """Runs bridges, and stands for the service that they send to."""

    def __init__(self, broker, session_file):
        self.broker, self.session_file, self.events = broker, session_file, []

    def send(self, events):
        self.events += [json.loads(raw) for _, raw in events]
        return {}

    @contextmanager
    def bridge(self, *topics, **options):
        with bridge_to(self, ReadOptions(**options)) as bridge:
            subscriber = MqttBridge(
                MqttBroker(self.broker.address, "feed"), topics, bridge, self.session_file
            )
            before = self.broker.log().count("Sending SUBACK to feed")
            thread = threading.Thread(target=subscriber.run)
            thread.start()
            try:
                wait_until(lambda: self.broker.log().count("Sending SUBACK to feed") > before)
                yield
            finally:
                bridge.stop.set()
                thread.join()

    def leave_session(self, *topics, **options):
        with self.bridge(*topics, **options):
            pass

    def publish(self, topic, *values, retain=False):
        lines = "".join(json.dumps({"t": 1706659200 + 3600 * value, "H2": value}) + "\n" for value in values)
        command = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(self.broker.port), "-q", "1", "-l"]
        subprocess.run([*command, "-t", topic, *["-r"] * retain], input=lines, text=True, check=True)

    def wait_for(self, value):
        wait_until(lambda: any(event.get("h2_ppm") == value for event in self.events), what=f"H2 of {value}")

    def wait_caught_up(self):
        wait_until(lambda: len(json.loads(self.session_file.read_text())["queued"]) == 1)

    def stored(self):
        return {(event["asset"], event["h2_ppm"]) for event in self.events if event["kind"] == "dga"}

    def set_aside(self):
        return {
            json.loads(event["payload"])["H2"]: event["reason"] for event in self.events if "payload" in event
        }


@pytest.fixture
def feed(tmp_path):
    with Mosquitto("log_type all") as broker:
        yield Feed(broker, tmp_path / "session.json")


@pytest.mark.services
@pytest.mark.parametrize(("old", "recorded"), [("dga/T1", True), ("+/T1/#", False)])
def test_an_old_topics_readings_are_never_stored_on_the_new_asset(feed, old, recorded):
    feed.leave_session(old, asset="T1")
    if not recorded:
        feed.session_file.unlink()
    feed.publish("dga/T1", 1)
    with feed.bridge("dga/T2", asset="T2"):
        wait_until(lambda: feed.events)
        assert feed.stored() == set()
        wait_until(lambda: f"feed {old}\n" in feed.broker.log(), what="the old subscription to end")
        feed.publish("dga/T1", 2)
        feed.publish("dga/T2", 3)
        feed.wait_for(3)
    assert feed.stored() == {("T2", 3)}
    assert list(feed.set_aside()) == [1]
    assert "no --topic matches" in feed.set_aside()[1]


@pytest.mark.services
def test_the_queue_of_a_topic_that_is_still_wanted_is_kept(feed):
    feed.leave_session("+/{asset}")
    # More than the broker sends at once.
    feed.publish("test/T9", *range(100, 150))
    feed.publish("dga/T1", *range(50))
    with feed.bridge("dga/{asset}"):
        wait_until(lambda: "feed +/+\n" in feed.broker.log())
        feed.publish("test/T9", 150)
        feed.publish("dga/T1", 50)
        feed.wait_for(50)
    assert feed.stored() == {("T1", value) for value in range(51)}
    assert list(feed.set_aside()) == list(range(100, 150))


@pytest.mark.services
def test_what_was_published_before_a_monitor_moved_is_not_stored_on_its_new_asset(feed):
    feed.leave_session("monitor/7", "dga/{asset}", asset="T1")
    feed.publish("monitor/7", *range(50), retain=True)
    feed.publish("dga/T3", 60)
    with feed.bridge("monitor/7", "dga/{asset}", asset="T2"):
        feed.wait_caught_up()
    feed.publish("monitor/7", 70)
    # The retained reading comes again at each start.
    with feed.bridge("monitor/7", "dga/{asset}", asset="T2"):
        feed.publish("monitor/7", 71)
        feed.wait_for(71)
    assert feed.stored() == {("T3", 60), ("T2", 70), ("T2", 71)}
    assert list(feed.set_aside()) == list(range(50))
    assert "its asset changed from T1 to T2" in feed.set_aside()[0]


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        (("a/+", "T1", None), ("a/+", "T2", None), "its asset changed from T1 to T2"),
        (("a/{asset}", None, None), ("a/+", "T2", None), "its asset changed from b to T2"),
        (("a/+", "T1", None), ("a/#", "T1", "oltc"), "its component changed from none to oltc"),
        (("a/+", "T1", None), ("a/#", "T1", None), None),
        (("a/+", None, None), ("a/+", "T2", None), None),
        (("c/+", "T1", None), ("a/+", "T2", None), None),
        (("{asset}/+", None, None), ("+/{asset}", None, None), None),
    ],
)
def test_a_queued_message_is_in_doubt_only_if_an_option_would_move_it(before, after, change, tmp_path):
    # The doubt outlasts a bridge that dies before it has read the queue.
    for topic, *options in (before, after, after):
        session = MqttSession(tmp_path / "session", SubscriptionSettings((topic,), *options))
    assert session.reassigned("a/b", retained=False) == change


def test_the_doubt_ends_on_a_feed_that_never_pauses(tmp_path):
    MqttSession(tmp_path / "session", SubscriptionSettings(("a", "b"), "T1", None))
    session = MqttSession(tmp_path / "session", SubscriptionSettings(("a",), "T2", None))
    for _ in range(60):
        assert session.reassigned("a", retained=False)
        assert session.take_stale_filters() == []
        session.note_wait(1, idle=False)
    assert session.reassigned("a", retained=False) is None
    assert session.take_stale_filters() == ["b"]


def test_the_filters_of_a_topic_are_all_that_match_it():
    chance = random.Random(14)
    filters = {
        "/".join(levels) for n in range(1, 6) for levels in product(["a", "b", "", "+", "#"], repeat=n)
    }
    filters = {each for each in filters if each and "#" not in each[:-1]}
    for _ in range(5):
        topic = "/".join(["a", *chance.choices(["a", "b", ""], k=chance.randint(0, 3))])
        assert set(filters_of(topic)) == {each for each in filters if topic_matches_sub(each, topic)}


def test_a_session_file_that_cannot_be_used_is_named(tmp_path, caplog):
    path, settings = tmp_path / "other", SubscriptionSettings(("a",), None, None)
    path.write_text("not ours")
    with pytest.raises(BridgeError, match="other is not the record"):
        MqttSession(path, settings)
    MqttSession(path / "beneath", settings)
    assert "Give --session-file" in caplog.text
    assert path.read_text() == "not ours"
