"""A web server on loopback that records what is posted to it."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Hook:
    """`answer(body)` gives the status, or the status and headers. `taken` holds the bodies answered 2xx."""

    def __init__(self, answer=lambda body: 200, tls=None, reply=b""):
        self.answer, self.requests, self.taken = answer, [], []
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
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

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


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
