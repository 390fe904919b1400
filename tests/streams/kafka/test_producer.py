import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from confluent_kafka.admin import AdminClient, NewTopic

from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.kafka.options.properties import ClientProperties
from gridvigil.streams.kafka.producer import MessagesRefused, Producer
from tests.support.services import wait_until

pytestmark = pytest.mark.services


def test_threads_share_a_producer_and_each_keeps_its_order(kafka, settings):
    keys, values = [b"a", b"b", b"c", None], [b"%d" % n for n in range(400)]

    def send(key):
        for start in range(0, len(values), 20):
            producer.send((settings.alerts_topic, key, value) for value in values[start : start + 20])

    with Producer(settings) as producer, ThreadPoolExecutor(4) as pool:
        list(pool.map(send, keys))
    messages = kafka.read(settings.alerts_topic)
    assert len(messages) == 1600
    for key in keys[:3]:
        assert [message.value() for message in messages if message.key() == key] == values


@pytest.fixture
def topic_with(kafka, prefix):
    def create(config):
        admin, name = AdminClient({"bootstrap.servers": kafka.hosts}), f"{prefix}.own"
        admin.create_topics([NewTopic(name, 2, config=config)])[name].result(60)
        return name

    return create


def by_key(messages):
    """Each key's values in order. A repeat is allowed, as after any failure."""
    return {key: list(dict.fromkeys(v for k, v in messages if k == key)) for key in {k for k, _ in messages}}


def arrived(kafka, topic):
    return by_key([(message.key(), message.value()) for message in kafka.read(topic)])


@pytest.mark.parametrize("refuser", ["broker", "client"])
def test_messages_too_large_are_pointed_out_and_the_rest_arrive_in_order(
    kafka, settings, topic_with, refuser
):
    topic = topic_with({"max.message.bytes": 5000} if refuser == "broker" else {})
    if refuser == "client":
        settings = replace(settings, properties=ClientProperties(max_request_size=5000))
    draw = random.Random(7)
    sizes = [draw.randint(5001, 9000) if draw.random() < 0.1 else draw.randint(10, 4800) for _ in range(200)]
    messages = [(b"T%d" % draw.randrange(5), b"%0*d" % (size, n)) for n, size in enumerate(sizes)]

    with Producer(settings, timeout_s=60) as producer:
        with pytest.raises(MessagesRefused, match=f"too large for {topic}") as refusal:
            producer.send((topic, key, value) for key, value in messages)
        producer.send([(topic, b"T1", b"afterwards")])

    assert list(refusal.value.reasons) == [n for n, size in enumerate(sizes) if size > 5000]
    taken = [message for message in messages if len(message[1]) <= 5000]
    assert arrived(kafka, topic) == by_key([*taken, (b"T1", b"afterwards")])


def test_a_shortened_message_keeps_its_place(kafka, settings, topic_with):
    topic = topic_with({"max.message.bytes": 1000})
    with Producer(settings, timeout_s=60) as producer:
        messages = [(topic, b"a", value) for value in (b"first", bytes(3200), b"last")]
        producer.send(messages, lambda message: (*message[:2], message[2][: len(message[2]) // 2]))
    assert arrived(kafka, topic) == {b"a": [b"first", bytes(800), b"last"]}


def test_a_record_that_is_invalid_on_its_topic_is_singled_out(kafka, settings, topic_with):
    topic = topic_with({"cleanup.policy": "compact"})  # It takes no record without a key.
    messages = [(topic, None if n == 30 else b"T%d" % n, b"{}") for n in range(60)]
    with Producer(settings, timeout_s=60) as producer, pytest.raises(MessagesRefused) as refusal:
        producer.send(messages)
    assert list(refusal.value.reasons) == [30]
    assert len(arrived(kafka, topic)) == 59


def test_one_threads_refusal_does_not_fail_anothers_messages(kafka, settings, topic_with):
    topic, done, sent = topic_with({"max.message.bytes": 1000}), threading.Event(), []

    def trickle():
        while not done.is_set():
            sent.append(b"%d" % len(sent))
            producer.send([(topic, b"a", sent[-1])])

    with Producer(settings, timeout_s=60) as producer, ThreadPoolExecutor(1) as pool:
        other = pool.submit(trickle)
        try:
            for _ in range(4):
                before = len(sent)
                wait_until(lambda before=before: len(sent) > before + 1 or other.done())
                with pytest.raises(MessagesRefused):
                    producer.send([(topic, b"a", bytes(2000))])
        finally:
            done.set()
        other.result()
    assert arrived(kafka, topic) == {b"a": sent}


def test_a_send_fails_while_kafka_is_down_and_does_not_arrive_later(kafka, settings):
    before = set(threading.enumerate())
    with Producer(settings, timeout_s=4) as producer:
        producer.send([(settings.alerts_topic, b"a", b"before")])
        kafka.stop()
        with pytest.raises(KafkaUnavailable, match=kafka.hosts):
            producer.send([(settings.alerts_topic, b"a", b"during")])
        with pytest.raises(KafkaUnavailable, match=kafka.hosts):
            producer.send([(settings.alerts_topic, b"a", b"during")])
        kafka.start()
        kafka.read(settings.alerts_topic)
        producer.send([(settings.alerts_topic, b"a", b"after")])
    assert [message.value() for message in kafka.read(settings.alerts_topic)] == [b"before", b"after"]
    wait_until(lambda: set(threading.enumerate()) <= before, 15)
