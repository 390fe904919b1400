"""`gridvigil demo` and `gridvigil simulate`"""

import logging
import signal
import socket
import textwrap
import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Annotated

import typer

from gridvigil.cli.actions import print_actions
from gridvigil.cli.options import grouped, profile_from
from gridvigil.cli.output import fail, note, printable
from gridvigil.cli.send import DestinationOptions
from gridvigil.cli.service.run import DEFAULT_LISTEN, listening, start_logging, url_of
from gridvigil.ingest.client import ServiceClient, ServiceError, decoded
from gridvigil.ingest.senders import KafkaSender
from gridvigil.ingest.simulation.feed import feed
from gridvigil.ingest.simulation.fleet import GROWN_AFTER_S
from gridvigil.streams.alerts.alert import Alert
from gridvigil.studies.questions import ACTIONS

Seconds = Annotated[
    float | None, typer.Option(min=0, metavar="S", help="Stop after this long. Default: never.")
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same noise.")]
_HOST, _, _PORT = DEFAULT_LISTEN.partition(":")


def demo(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help=f"Default: {_PORT}, or any if that is taken."),
    ] = None,
    seconds: Seconds = None,
    seed: Seed = 1,
) -> None:
    """Watch a simulated fleet, on an in-memory broker and a temporary store. Nothing is kept.

    Example: gridvigil demo --seconds 60
    """
    from gridvigil.app import App, AppSettings
    from gridvigil.streams.kafka.memory_cluster import memory_cluster
    from gridvigil.streams.store.server.connection import RedisSettings
    from gridvigil.streams.store.server.embedded import EmbeddedStoreError, embedded_valkey
    from gridvigil.web.access.rules import Access

    start_logging(logging.ERROR)
    # Until the service installs its own handlers, treat these signals as Ctrl-C, so that start-up cleans up.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with _listener(port) as listener, embedded_valkey() as redis_url, memory_cluster() as kafka:
            app = App(AppSettings(profile_from(None), RedisSettings(redis_url), Access(_HOST), kafka))
            app.on_alerts(_print_alerts)
            stopping = app.health.stopping

            def simulate_when_ready() -> None:
                while not stopping.wait(0.2) and app.health.problems:
                    pass
                threading.Thread(target=_print_actions_when_grown, args=(url, stopping), daemon=True).start()
                with closing(KafkaSender(kafka)) as sender:
                    feed(sender, stopping, seed)

            url = url_of(listener)
            print(
                f"Console  {url}/\nMetrics  {url}/metrics\nKafka    {kafka.hosts} (in memory)\n", flush=True
            )
            note("A simulated fleet is starting, and five things will go wrong. Ctrl-C stops it.\n")
            simulation = threading.Thread(target=simulate_when_ready, name="simulation", daemon=True)
            simulation.start()
            if seconds is not None:
                timer = threading.Timer(seconds, stopping.set)
                timer.daemon = True
                timer.start()
            app.run(listener)
            simulation.join(2)
    except EmbeddedStoreError as error:
        fail(str(error))
    except KeyboardInterrupt:
        return
    if app.health.fatal:
        fail(app.health.fatal)


@grouped
def simulate(destination: DestinationOptions, seconds: Seconds = None, seed: Seed = 1) -> None:
    """Send the demo's simulated fleet to a service of your own, to try it out.

    Example: gridvigil simulate --url http://127.0.0.1:8470 --seconds 60
    """
    start_logging(logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(destination.sender()) as sender, suppress(KeyboardInterrupt):
            feed(sender, threading.Event(), seed, seconds)
    except ServiceError as error:
        fail(str(error))


def _listener(port: int | None) -> socket.socket:
    from gridvigil.web.server import listen

    if port is None:
        with suppress(OSError):
            return listen(_HOST, int(_PORT))
    return listening(_HOST, port or 0)


def _print_actions_when_grown(url: str, stopping: threading.Event) -> None:
    """An alert is printed with the values that raised it. The list has the present ones."""
    if stopping.wait(GROWN_AFTER_S):
        return
    with suppress(ServiceError, BrokenPipeError), closing(ServiceClient(url)) as client:
        work = decoded(client.get(ACTIONS.route), ACTIONS.result_type)
        print(f"\nThe faults have grown. `gridvigil actions --url {url}` now says:\n")
        print_actions(work)
        print(flush=True)


def _print_alerts(alerts: Sequence[Alert]) -> None:
    for alert in alerts:
        if alert.notify and alert.severity != "info":
            level = alert.severity if alert.state == "firing" else "resolved"
            body = textwrap.fill(
                printable(alert.message), 100, initial_indent="    ", subsequent_indent="    "
            )
            heading = printable(
                f"{alert.time[11:19]}  {level.upper()}  {alert.rule}  {alert.asset}  {alert.subject}"
            )
            with suppress(BrokenPipeError):
                print(f"{heading}\n{body}", flush=True)
