"""What the stand-in servers share. Each runs on threads of the test's own process."""

import threading
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer


class ThreadedServer:
    """Binds a loopback port at once, and serves it while it is open as a context manager."""

    def __init__(self, handler, kind=ThreadingTCPServer):
        self._server = kind(("127.0.0.1", 0), handler)
        self._server.daemon_threads = True
        self.address = f"127.0.0.1:{self._server.server_address[1]}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class QuietHandler(BaseHTTPRequestHandler):
    def read_body(self):
        return self.rfile.read(int(self.headers["Content-Length"]))

    def log_message(self, *_):
        pass
