"""A web server on loopback that records what is posted to it."""

import json
import time
from http.server import ThreadingHTTPServer

from tests.support.services.threaded import QuietHandler, ThreadedServer


class Hook(ThreadedServer):
    """`answer(body)` gives the status, or the status and headers. `taken` holds the bodies answered 2xx."""

    def __init__(self, answer=lambda body: 200, tls=None, reply=b""):
        self.answer, self.requests, self.taken = answer, [], []
        hook = self

        class Handler(QuietHandler):
            def do_POST(self):
                body = json.loads(self.read_body())
                hook.requests.append(
                    {"path": self.path, "headers": self.headers, "body": body, "at_s": time.time()}
                )
                answer = hook.answer(body)
                status, headers = answer if isinstance(answer, tuple) else (answer, {})
                if status < 300:
                    hook.taken.append(body)
                self.send_response(status)
                for name, value in ({"Content-Length": str(len(reply))} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(reply)

        super().__init__(Handler, ThreadingHTTPServer)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://{self.address}"


def paging(hook):
    """An Alertmanager configuration that groups by asset, and passes everything on at once."""
    return {
        "route": {
            "receiver": "hook",
            "group_by": ["asset"],
            "group_wait": "100ms",
            "group_interval": "200ms",
        },
        "receivers": [{"name": "hook", "webhook_configs": [{"url": hook.url, "send_resolved": True}]}],
    }
