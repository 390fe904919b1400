import asyncio
import re
from dataclasses import replace

import pytest
import typer
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from gridvigil.cli.servers.kafka import KafkaOptions
from gridvigil.streams.kafka.consumer.client import group_consumer
from gridvigil.streams.kafka.options.properties import PROPERTY_NAMES, ClientProperties, parse_properties
from gridvigil.streams.kafka.producer import Producer
from gridvigil.streams.kafka.replay import open_replay
from gridvigil.streams.kafka.topics import admin_client
from tests.support.manual import page_named


def parsed(*texts):
    return parse_properties(("here", text) for text in texts)


def test_a_flag_outranks_the_file(tmp_path):
    file = tmp_path / "client.properties"
    file.write_text(
        "\ufeff# A note\r\n! Another\r\n\r\nacks = all\r\nlinger.ms: 5\r\nclient.id=from-file\r\n"
    )
    options = KafkaOptions("a:1", kafka_properties_file=file, kafka_property=["client.id=from-flag"])
    assert options.settings().properties == ClientProperties(client_id="from-flag", linger_ms=5)


def test_an_error_names_the_files_line_and_no_secret(tmp_path, capsys):
    (file := tmp_path / "client.properties").write_text('linger.ms=1\nsasl.jaas.config=M password="hunter2";')
    with pytest.raises(typer.Exit):
        KafkaOptions("a:1", kafka_properties_file=file).settings()
    said = capsys.readouterr().err
    assert f"{file} line 2: sasl.jaas.config cannot be set as a property: use --kafka-sasl-mechanism" in said
    assert "hunter2" not in said


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("acks=1", "acks must stay all"),
        ("isolation.level=read_uncommitted", "must stay read_committed"),
        ("enable.idempotence=false", "must stay true"),
        ("enable.auto.commit=true", "must stay false"),
        ("auto.offset.reset=latest", "must stay none"),
        ("allow.auto.create.topics=true", "must stay false"),
        ("group.id=other", "use --topic-prefix"),
        ("retries=0", "cannot be set"),
        ("request_timeout_ms=1", "Did you mean request.timeout.ms?"),
        ("colour=blue", "These are: client.id, request.timeout.ms"),
        ("request.timeout.ms", "write NAME=VALUE"),
        ("request.timeout.ms=60s", "whole number from 1"),
        ("max.request.size=10", "whole number from 1024"),
        ("fetch.max.bytes=2147483648", "to 2147483647"),
        ("client.id=a b", "letters, digits"),
        ("heartbeat.interval.ms=6000", "must be less than session.timeout.ms (6000)"),
        ("request.timeout.ms=600000", "must be less than connections.max.idle.ms (540000)"),
        ("delivery.timeout.ms=1000", "must be less than delivery.timeout.ms (1000)"),
    ],
)
def test_a_property_that_cannot_work_or_would_lose_events_is_refused(text, reason):
    with pytest.raises(ValueError, match=re.escape(reason)):
        parsed(text)


@hypothesis_settings(max_examples=40)
@given(
    st.sampled_from([*PROPERTY_NAMES, "acks", "ssl.key.password", "sasl.password", "other"]),
    st.text('a1 =:"\n', max_size=8),
)
def test_no_error_repeats_a_value(name, text):
    with pytest.raises(ValueError, match=r"^here: ") as refusal:
        parsed(f"{name}={text}hunter2!")
    assert "hunter2" not in str(refusal.value)


def test_the_manual_lists_every_property():
    assert set(PROPERTY_NAMES) <= set(re.findall(r"`([a-z.]+)`", page_named("kafka.md").read_text()))


@pytest.mark.services
def test_every_client_takes_the_properties(settings):
    common = {"client_id": "site-7", "request_timeout_ms": 61_000, "metadata_max_age_ms": 180_000}
    common |= {"connections_max_idle_ms": 181_000, "retry_backoff_ms": 101}
    sending = {"max_request_size": 999_000, "batch_size": 9000, "linger_ms": 3, "max_block_ms": 62_000}
    sending |= {"delivery_timeout_ms": 130_000}
    fetching = {"fetch_max_bytes": 70_000, "max_partition_fetch_bytes": 60_000, "fetch_max_wait_ms": 77}
    group = {"session_timeout_ms": 30_000, "heartbeat_interval_ms": 3000, "max_poll_interval_ms": 200_000}
    everything = common | sending | fetching | group
    assert len(everything) == len(PROPERTY_NAMES)
    settings = replace(settings, properties=ClientProperties(**everything))

    with Producer(settings) as producer, admin_client(settings, 5) as admin, open_replay(settings) as replay:
        producer.send([(settings.events_topic, b"T1", b"{}")])
        assert producer._client.config.items() >= (common | sending).items()
        assert admin.config.items() >= common.items()
        assert replay._consumer.config.items() >= (common | fetching).items()

    async def of_the_worker():
        async with group_consumer(settings) as consumer:
            return vars(consumer._client) | vars(consumer)

    held = asyncio.run(of_the_worker())
    assert {name: held[f"_{name}"] for name in common | fetching | group} == common | fetching | group
