"""The options that every bridge takes, and the parts that they put together."""

import hashlib
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from gridvigil.cli.options import file_option, person
from gridvigil.cli.output import fail
from gridvigil.cli.reading import ReadingOptions
from gridvigil.cli.send import DestinationOptions
from gridvigil.cli.service.run import host_and_port, start_logging
from gridvigil.ingest.bridges.core.bridge import Bridge, Sampling
from gridvigil.ingest.bridges.core.buffer import DEFAULT_LIMIT_MB, Buffer, BufferUnusable, state_folder
from gridvigil.ingest.bridges.core.delivery import CachedRegister, RetryingSender
from gridvigil.ingest.bridges.core.dry_run import DryRun
from gridvigil.ingest.bridges.core.errors import BridgeError, BridgeStopped
from gridvigil.ingest.bridges.core.held_feeds import DEFAULT_REPEAT_S
from gridvigil.ingest.bridges.core.outgoing import OutgoingEvents
from gridvigil.ingest.bridges.core.reporting import reporting, serving_health
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.formats.limits import MEGABYTE
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.points.samples import DEFAULT_SAMPLE_S
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.senders import Sender
from gridvigil.streams.store.bridges import BridgeProtocol


class BridgeIdentity(NamedTuple):
    protocol: BridgeProtocol
    # For people: its main source.
    source: str
    # All that tells it from another bridge.
    settings: object


class Delivery(NamedTuple):
    status: BridgeStatus
    stop: threading.Event
    sender: Sender
    register: Callable[[], Register]


@contextmanager
def reporting_faults() -> Iterator[None]:
    try:
        yield
    except BridgeStopped:
        pass
    except (BridgeError, ServiceError, Unreadable) as error:
        fail(str(error))


def online_by_default(reading: ReadingOptions) -> ReadOptions:
    options = reading.options()
    return replace(options, source=options.source or "online")


@dataclass(frozen=True)
class BridgeOptions:
    destination: DestinationOptions
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print live values as they are understood. Send nothing.")
    ] = False
    name: Annotated[
        str | None, typer.Option(help="Names the bridge and its buffer. Default: made from what it reads.")
    ] = None
    metrics_listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Serve /healthz, /readyz and /metrics here.")
    ] = None
    status_url: Annotated[
        str | None,
        typer.Option(metavar="URL", help="With --kafka: the service whose console shows the bridge."),
    ] = None

    @property
    def target(self) -> str:
        kafka = self.destination.kafka
        return f"{self.destination.service.url} {kafka.kafka} {kafka.topic_prefix}"

    @contextmanager
    def delivering(self, identity: BridgeIdentity, waits: bool = True) -> Iterator[Delivery]:
        """Until a signal. Unless it `waits`, a service that is down is an error."""
        start_logging(logging.INFO)
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        name = f"{identity.protocol} {identity.source[-120:]} ({_digest(identity.settings)[:4]})"
        status = BridgeStatus(person(self.name or name, "--name"), identity.protocol)
        with reporting_faults(), ExitStack() as stack:
            if self.metrics_listen:
                stack.enter_context(
                    serving_health(status, *host_and_port(self.metrics_listen, "--metrics-listen"))
                )
            if self.dry_run:
                yield Delivery(status, stop, DryRun(), Register)
                return
            plain, service = stack.enter_context(closing(self.destination.sender())), self.destination.service
            if url := self.status_url or service.url:
                stack.enter_context(reporting(status, replace(service, url=url).client()))
            # Nothing keeps a device's values, so such a bridge must go on reading whatever the service says.
            sender = RetryingSender(
                plain, stop if waits else None, status, identity.protocol in ("modbus", "opcua")
            )
            yield Delivery(status, stop, sender, CachedRegister(plain, stop if waits else None, status))


@dataclass(frozen=True)
class LiveBridgeOptions(BridgeOptions):
    buffer_file: Annotated[
        Path | None, file_option("Where events wait for the service. Default: in ~/.local/state/gridvigil.")
    ] = None
    buffer_mb: Annotated[
        float, typer.Option(min=0.01, max=1e6, help="Past this, the oldest are dropped.")
    ] = DEFAULT_LIMIT_MB
    sample_s: Annotated[
        float, typer.Option(min=0, max=86_400, help="Gases that come within this long make one sample.")
    ] = DEFAULT_SAMPLE_S
    repeat_s: Annotated[
        float, typer.Option(min=0, help="How often a sensor's steady value is sent again. 0 is never.")
    ] = DEFAULT_REPEAT_S

    @contextmanager
    def running(self, identity: BridgeIdentity, options: ReadOptions) -> Iterator[Bridge]:
        with self.delivering(identity) as (status, stop, sender, register):
            buffer = self._buffer(identity, status)
            with closing(OutgoingEvents(buffer, sender, register, status)) as outgoing:
                dry_run = sender if isinstance(sender, DryRun) else None
                bridge = Bridge(
                    status, buffer, outgoing, stop, options, Sampling(self.sample_s, self.repeat_s), dry_run
                )
                try:
                    yield bridge
                    bridge.flush(is_last=True)
                finally:
                    stop.set()

    def _buffer(self, identity: BridgeIdentity, status: BridgeStatus) -> Buffer:
        default = (
            state_folder() / f"{identity.protocol}-{_digest(self.name or identity.settings)[:16]}.sqlite"
        )
        limit_bytes = int(self.buffer_mb * MEGABYTE)
        try:
            return Buffer(
                None if self.dry_run else self.buffer_file or default, limit_bytes, self.target, status
            )
        except BufferUnusable as error:
            if self.buffer_file:
                raise
            status.set_problem(
                "The buffer's file", f"{error}. Events wait only in memory. Pass --buffer-file."
            )
            return Buffer(None, limit_bytes, self.target, status)


def _digest(settings: object) -> str:
    return hashlib.sha256(ascii(settings).encode()).hexdigest()
