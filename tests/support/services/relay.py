"""A TCP relay on loopback, which stands for a DNS name or a proxy in front of a server."""

import socket
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler

from tests.support.services.threaded import ThreadedServer


class Relay(ThreadedServer):
    """New connections go to `target`. Those already open stay where they are, as they do behind a name."""

    def __init__(self, target):
        self.target = target
        relay = self

        class Handler(BaseRequestHandler):
            def handle(self):
                with suppress(OSError), socket.create_connection(("127.0.0.1", relay.target.port)) as far:
                    threading.Thread(target=_copy, args=[far, self.request], daemon=True).start()
                    _copy(self.request, far)

        super().__init__(Handler)


def _copy(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)
