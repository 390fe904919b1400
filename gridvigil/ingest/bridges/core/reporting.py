"""Shows a bridge's status: on a port of its own, and to the service for its console."""

import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.exposition import choose_encoder

from gridvigil.ingest.bridges.core.errors import BridgeError, one_line
from gridvigil.ingest.bridges.core.status import BridgeStatus
from gridvigil.ingest.client import ServiceClient, ServiceError
from gridvigil.streams.codec import to_json
from gridvigil.streams.store.bridges import REPORT_EVERY_S, KnownBridge
from gridvigil.streams.worker.metrics.bridges import BridgeCollector
from gridvigil.system import clock

_log = logging.getLogger(__name__)
_LEAST_GAP_S = 1


@contextmanager
def reporting(status: BridgeStatus, client: ServiceClient) -> Iterator[None]:
    """Reports every few seconds, soon after a change, and at the end."""
    done, refusals = threading.Event(), set[str]()

    def report(stopped: bool) -> None:
        try:
            client.post("/api/v1/bridges", status.report(stopped).model_dump())
        except ServiceError as error:
            if not error.retry and str(error) not in refusals:
                refusals.add(str(error))
                _log.warning("%s", one_line(f"The console will not show this bridge: {error}"))

    def run() -> None:
        while not done.wait(_LEAST_GAP_S):
            status.changed.clear()
            report(stopped=False)
            status.changed.wait(REPORT_EVERY_S - _LEAST_GAP_S)
        report(stopped=True)

    thread = threading.Thread(target=run, name="report", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        status.changed.set()
        thread.join(2)


@contextmanager
def serving_health(status: BridgeStatus, host: str, port: int) -> Iterator[None]:
    """Serves /healthz, /readyz and /metrics. They need no token, so they name no device and no value."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(BridgeCollector(lambda: [KnownBridge.of(status.report(), clock.now_s())]))

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path, is_ready = self.path.partition("?")[0], status.is_ready()
            if path == "/metrics":
                encode, media_type = choose_encoder(self.headers.get("accept", ""))
                self._reply(200, encode(registry), media_type)
            elif path == "/readyz":
                self._reply(200 if is_ready else 503, to_json({"ready": is_ready}))
            elif path == "/healthz":
                self._reply(200, to_json({"alive": True}))
            else:
                self._reply(404, to_json({"detail": "a bridge serves /healthz, /readyz and /metrics"}))

        def _reply(self, code: int, body: bytes, media_type: str = "application/json") -> None:
            self.send_response(code)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object, **__: object) -> None:
            """Requests are not logged."""

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

    try:
        server = Server((host, port), Handler)
    except OSError as error:
        raise BridgeError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    with server:
        threading.Thread(target=server.serve_forever, args=[0.1], name="health", daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
