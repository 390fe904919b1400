"""`gridvigil bridge mqtt`, `kafka` and `folder`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.bridges.running import (
    BridgeIdentity,
    BridgeOptions,
    LiveBridgeOptions,
    online_by_default,
    reporting_faults,
)
from gridvigil.cli.options import Renamed, file_option, grouped, secret_from
from gridvigil.cli.output import SOME_REJECTED, fail, note
from gridvigil.cli.reading import ReadingOptions
from gridvigil.cli.servers.kafka import KafkaLogin, KafkaOptions
from gridvigil.ingest.bridges.core.errors import require_extra
from gridvigil.ingest.bridges.folder import FolderBridge
from gridvigil.ingest.bridges.messages.patterns import PathPattern


@grouped
def mqtt(
    broker: Annotated[str, typer.Option(metavar="URL", help="mqtt://HOST:1883, or mqtts://HOST:8883.")],
    topic: Annotated[
        list[str],
        typer.Option(
            metavar="FILTER",
            help="A level may be +, # or one of {asset}, {component}, {kind} and {field}. May be repeated.",
        ),
    ],
    bridging: LiveBridgeOptions,
    reading: ReadingOptions,
    client_id: Annotated[
        str | None, typer.Option(help="Names the broker's session. Default: made from the topics.")
    ] = None,
    session_file: Annotated[
        Path | None,
        file_option("Where to record the session's settings. Default: in ~/.local/state/gridvigil."),
    ] = None,
    mqtt_username: Annotated[str | None, typer.Option(help="The broker's user.")] = None,
    mqtt_password: Annotated[str | None, typer.Option(help="Its password.")] = None,
    mqtt_password_file: Annotated[Path | None, file_option("A file holding that password.")] = None,
    mqtt_ca_file: Annotated[Path | None, file_option("The CA that signed the broker's certificate.")] = None,
    mqtt_cert_file: Annotated[Path | None, file_option("A client certificate.")] = None,
    mqtt_key_file: Annotated[Path | None, file_option("Its key.")] = None,
    sparkplug_host_id: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Be this primary host, for which edge nodes store values."),
    ] = None,
    rebirth: Annotated[
        bool, typer.Option("--rebirth/--no-rebirth", help="Ask a Sparkplug node for a birth that was missed.")
    ] = True,
) -> None:
    """Pass MQTT messages, or Sparkplug B, on as events. They are online by default.

    Example: gridvigil bridge mqtt --broker mqtt://127.0.0.1 --topic 'dga/{asset}' --url http://127.0.0.1:8470
    """
    from gridvigil.ingest.bridges.mqtt.sparkplug import SparkplugSettings
    from gridvigil.ingest.bridges.mqtt.subscriber import MqttBridge, MqttBroker, session_name

    password = secret_from(mqtt_password, mqtt_password_file)
    settings = MqttBroker(
        broker, client_id, mqtt_username, password, mqtt_ca_file, mqtt_cert_file, mqtt_key_file
    )
    with reporting_faults():
        identity = BridgeIdentity("mqtt", client_id or topic[0], (broker, session_name(settings, topic)))
    with bridging.running(identity, online_by_default(reading)) as bridge:
        MqttBridge(settings, topic, bridge, session_file, SparkplugSettings(sparkplug_host_id, rebirth)).run()


@grouped
def kafka(
    topic: Annotated[list[str], typer.Option(metavar="NAME", help="The topic to read. May be repeated.")],
    login: Annotated[KafkaLogin, Renamed("kafka", "broker")],
    bridging: LiveBridgeOptions,
    reading: ReadingOptions,
    group: Annotated[
        str | None, typer.Option(help="The consumer group. Default: PREFIX-bridge[-NAME].")
    ] = None,
    schema_registry: Annotated[str | None, typer.Option(metavar="URL", help="For Avro.")] = None,
    schema_registry_username: Annotated[str | None, typer.Option(help="The registry's user.")] = None,
    schema_registry_password: Annotated[str | None, typer.Option(help="Its password.")] = None,
    schema_registry_password_file: Annotated[
        Path | None, file_option("A file holding that password.")
    ] = None,
    schema_registry_ca_file: Annotated[
        Path | None, file_option("The CA of the registry's certificate.")
    ] = None,
) -> None:
    """Pass on a topic of JSON, Telegraf's messages or Avro. It is on --broker, or else on --kafka.

    Example: gridvigil bridge kafka --broker kafka1:9092 --topic telegraf --url http://127.0.0.1:8470
    """
    with reporting_faults():
        require_extra("kafka", "The Kafka bridge")
    from gridvigil.ingest.bridges.kafka.avro import AvroDecoder, SchemaRegistry
    from gridvigil.ingest.bridges.kafka.consumer import KafkaBridge

    ours = bridging.destination.kafka
    source = login.settings() or ours.settings() or fail("give the topic's brokers as --broker HOST:PORT")
    if bridging.destination.service.url and not login.kafka:
        bridging = replace(bridging, destination=replace(bridging.destination, kafka=KafkaOptions()))
    elif source.hosts == ours.kafka and f"{ours.topic_prefix}.events" in topic:
        fail(f"{ours.topic_prefix}.events is the topic that this bridge sends to")
    group = group or "-".join(filter(None, (ours.topic_prefix, "bridge", bridging.name)))
    if group == ours.topic_prefix:
        fail(f"--group: {group} is the workers' own group")
    identity = BridgeIdentity("kafka", topic[0], (source.hosts, sorted(topic), group))
    with bridging.running(identity, online_by_default(reading)) as bridge:
        avro, password = None, secret_from(schema_registry_password, schema_registry_password_file)
        if schema_registry:
            avro = AvroDecoder(
                SchemaRegistry(schema_registry, schema_registry_username, password, schema_registry_ca_file)
            )
        KafkaBridge(source, topic, group, bridge, avro).run()


@grouped
def folder(
    path: Annotated[Path, typer.Argument(metavar="FOLDER", help="Its subfolders are watched too.")],
    bridging: BridgeOptions,
    reading: ReadingOptions,
    pattern: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GLOB",
            help="Which files, such as '{asset}/*.csv'. May be repeated. Default: all of a known type.",
        ),
    ] = None,
    state: Annotated[
        Path | None, file_option("Where to record what was sent. Default: in the folder.")
    ] = None,
    poll_s: Annotated[float, typer.Option(min=0.05, max=86_400, help="Seconds between looks.")] = 5,
    settle_s: Annotated[
        float, typer.Option(min=0, help="A workbook, or an unfinished last line, must rest this long.")
    ] = 30,
    once: Annotated[bool, typer.Option("--once", help="Look once, as a scheduled job, and exit.")] = False,
) -> None:
    """Send the files that monitors drop or append to. Their rows are online by default.

    Example: gridvigil bridge folder drop --pattern '{asset}/*.csv' --url http://127.0.0.1:8470
    """
    identity = BridgeIdentity("folder", path.resolve().name, (str(path.resolve()), pattern))
    with bridging.delivering(identity, waits=not once) as (status, stop, sender, register):
        patterns, options = [PathPattern.of_files(text) for text in pattern or ()], online_by_default(reading)
        bridge = FolderBridge(
            path,
            patterns,
            options,
            sender,
            bridging.target,
            state,
            settle_s,
            register,
            status,
            bridging.dry_run,
        )
        if once:
            bridge.poll_once(stop)
            raise typer.Exit(SOME_REJECTED if bridge.rejected else 0)
        note(f"Watching {path}")
        while not stop.is_set():
            bridge.poll(stop)
            stop.wait(poll_s)
