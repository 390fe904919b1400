"""`gridvigil bridge mqtt` and `gridvigil bridge folder`"""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import file_option, grouped, secret_from
from gridvigil.cli.output import SOME_REJECTED, fail, note
from gridvigil.cli.reading import ReadingOptions
from gridvigil.cli.send import DestinationOptions
from gridvigil.cli.service.run import start_logging
from gridvigil.ingest.bridges.delivery import BridgeError, BridgeStopped, CachedRegister, RetryingSender
from gridvigil.ingest.bridges.folder import FolderBridge
from gridvigil.ingest.bridges.patterns import PathPattern
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.files.meaning.options import ReadOptions


@contextmanager
def _running() -> Iterator[threading.Event]:
    start_logging(logging.INFO)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        yield stop
    except BridgeStopped:
        pass
    except (BridgeError, ServiceError) as error:
        fail(str(error))


def _online_by_default(reading: ReadingOptions) -> ReadOptions:
    options = reading.options()
    return replace(options, source=options.source or "online")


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
    destination: DestinationOptions,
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
) -> None:
    """Pass MQTT messages on as events, acknowledging each once it is durable. They are online by default.

    Example: gridvigil bridge mqtt --broker mqtt://127.0.0.1 --topic 'dga/{asset}' --url http://127.0.0.1:8470
    """
    from gridvigil.ingest.bridges.messages import MessageTranslator
    from gridvigil.ingest.bridges.mqtt import MqttBridge, MqttBroker

    password = secret_from(mqtt_password, mqtt_password_file)
    with _running() as stop, closing(destination.sender()) as plain:
        settings = MqttBroker(
            broker, client_id, mqtt_username, password, mqtt_ca_file, mqtt_cert_file, mqtt_key_file
        )
        translator = MessageTranslator(topic, _online_by_default(reading))
        sender, register = RetryingSender(plain, stop), CachedRegister(plain, stop)
        MqttBridge(settings, translator, sender, register, session_file).run(stop)


@grouped
def folder(
    path: Annotated[Path, typer.Argument(metavar="FOLDER", help="Its subfolders are watched too.")],
    destination: DestinationOptions,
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
    with _running() as stop, closing(destination.sender()) as plain:
        patterns = [PathPattern.of_files(text) for text in pattern or ()]
        sender = plain if once else RetryingSender(plain, stop)
        target = f"{destination.service.url} {destination.kafka.kafka} {destination.kafka.topic_prefix}"
        register = CachedRegister(plain, None if once else stop)
        bridge = FolderBridge(
            path, patterns, _online_by_default(reading), sender, target, state, settle_s, register
        )
        if once:
            bridge.poll_once(stop)
            raise typer.Exit(SOME_REJECTED if bridge.rejected else 0)
        note(f"Watching {path}")
        while not stop.is_set():
            bridge.poll(stop)
            stop.wait(poll_s)
