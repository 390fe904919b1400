"""`gridvigil run`"""

import logging
import socket
from typing import Annotated

import typer

from gridvigil.cli.options import Calibration, grouped, profile_from
from gridvigil.cli.output import fail
from gridvigil.cli.servers.kafka import KafkaOptions
from gridvigil.cli.servers.service import LOCAL_URL
from gridvigil.cli.servers.store import StoreOptions
from gridvigil.cli.service.access import AccessOptions
from gridvigil.cli.service.receivers import ReceiverOptions
from gridvigil.system.log import log_to_stderr

_log = logging.getLogger("gridvigil")
DEFAULT_LISTEN = LOCAL_URL.removeprefix("http://")


@grouped
def run(
    kafka: KafkaOptions,
    store: StoreOptions,
    delivery: ReceiverOptions,
    callers: AccessOptions,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Off loopback it needs a token.")
    ] = DEFAULT_LISTEN,
    calibration: Calibration = None,
    series_cap: Annotated[
        int, typer.Option(min=0, help="The most assets that get metrics, worst first.")
    ] = 1000,
    cache_mb: Annotated[int, typer.Option(min=0, help="Memory for monitored assets' histories.")] = 400,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log what the Kafka clients do, too.")] = False,
) -> None:
    """Run the service: one node fed over HTTP, or one of any number of Kafka workers.

    Example: gridvigil run --kafka kafka1:9092 --redis redis://redis1:6379/0
    """
    from gridvigil.app import App, AppSettings
    from gridvigil.streams.store.server.failover.sentinel import SCHEMES as SENTINEL_SCHEMES

    start_logging(logging.INFO, verbose)
    profile, kafka_settings, (host, port) = profile_from(calibration), kafka.settings(), host_and_port(listen)
    access = callers.access(host)
    receivers = delivery.receivers()
    with store.opened() as redis, listening(host, port) as listener:
        if redis.url.startswith(SENTINEL_SCHEMES) and not kafka_settings:
            _log.warning("With no Kafka, a Redis failover can lose the last events that were acknowledged.")
        app = App(AppSettings(profile, redis, access, kafka_settings, series_cap, cache_mb << 20, receivers))
        _log.info("Serving %s with the profile %s", url_of(listener), profile.label)
        if receivers:
            _log.info("Delivering alerts to %s", ", ".join(receiver.name for receiver in receivers))
        app.run(listener)
    if app.health.fatal:
        fail(app.health.fatal)


def start_logging(level: int, verbose: bool = False) -> None:
    log_to_stderr()
    _log.setLevel(level)
    # These clients log every retry. Silence them, as gridvigil logs once why it is waiting.
    clients = "faust", "mode", "aiokafka", "kafka", "pymodbus", "asyncua"
    for name in (*clients, "gridvigil.streams.kafka.consumer.faust_app"):
        logging.getLogger(name).setLevel(logging.INFO if verbose else logging.CRITICAL + 1)


def listening(host: str, port: int) -> socket.socket:
    from gridvigil.web.server import listen

    try:
        return listen(host, port)
    except OSError as error:
        fail(f"cannot listen on {host}:{port}: {(error.strerror or str(error)).partition(' (')[0]}")


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def host_and_port(listen: str, flag: str = "--listen") -> tuple[str, int]:
    host, _, port = listen.rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65536):
        fail(f"{flag}: {listen!r} must be HOST:PORT, such as {DEFAULT_LISTEN}")
    return host.strip("[]") or "127.0.0.1", int(port)
