"""A webhook that can go down, fail, stall, or take a notification and lose its reply."""

import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from tests.support.services import free_port


class Post(NamedTuple):
    key: str
    body: dict
    # False if it was answered with an error, and so reached nobody.
    accepted: bool = True


class Reply(NamedTuple):
    # None closes the connection with no reply, after the notification was accepted.
    status: int | None = 200
    delay_s: float = 0


def kept(posts):
    """The bodies that reach a person behind a receiver that drops repeats by `Idempotency-Key`."""
    first = {}
    for post in posts:
        if post.accepted:
            first.setdefault(post.key, post.body)
    return list(first.values())


class Webhook:
    """Keeps its port and its `posts` when it is stopped and started. Set `reply` to make it misbehave."""

    def __init__(self):
        self.port, self.posts, self.reply = free_port(), [], Reply()
        self.url = f"http://127.0.0.1:{self.port}"
        self._server = None

    def start(self):
        webhook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                length = int(self.headers["Content-Length"])
                if len(body := self.rfile.read(length)) < length:
                    return  # The worker was killed as it wrote.
                status, delay_s = webhook.reply
                accepted = status in (200, None)
                webhook.posts.append(Post(self.headers["Idempotency-Key"], json.loads(body), accepted))
                time.sleep(delay_s)
                if status:
                    with suppress(ConnectionError):
                        self.send_response(status)
                        self.send_header("Content-Length", "0")
                        self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.1], daemon=True).start()
        return self

    def stop(self):
        self._server.shutdown()
        self._server.server_close()
