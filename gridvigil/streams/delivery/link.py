"""HTTP to a receiver. Failures are put in our own words, since others' may quote the URL."""

import logging
import socket
import ssl
import time
from http import HTTPStatus
from typing import Any

import httpx
import msgspec

from gridvigil.streams.codec import to_json
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.system.http_client import http_client

REPLY_TIMEOUT_S = 30.0
_LONGEST_WAIT_S = 300.0


class Undelivered(Exception):
    """`status` is None if there was no reply. `wait_s` is the pause that the receiver asked for."""

    def __init__(self, reason: str, status: int | None = None, wait_s: float = 0.0) -> None:
        super().__init__(reason)
        self.status, self.wait_s = status, wait_s

    @property
    def refused(self) -> bool:
        """Whether the receiver said no, as against not now."""
        return self.status is not None and self.status < 500 and self.status not in (408, 425, 429)


class Link:
    def __init__(self, receiver: Receiver) -> None:
        # They log each request's URL.
        for name in ("httpx", "httpcore"):
            logging.getLogger(name).setLevel(logging.WARNING)
        self._url = httpx.URL(receiver.url)
        self._http = http_client(
            receiver.url,
            headers={"User-Agent": "gridvigil", "Content-Type": "application/json"},
            timeout=httpx.Timeout(REPLY_TIMEOUT_S, connect=5),
        )

    def send(
        self, method: str, path: str = "", body: Any = None, headers: dict[str, str] | None = None
    ) -> None:
        self._request(method, self._at(path), body, headers, read=False)

    def get(self, path: str, **query: str) -> Any:
        content = self._request("GET", self._at(path).copy_merge_params(query), None, None, read=True)
        try:
            return msgspec.json.decode(content)
        except msgspec.DecodeError:
            raise Undelivered("its reply is not JSON", HTTPStatus.OK) from None

    def _at(self, path: str) -> httpx.URL:
        return self._url.copy_with(path=self._url.path.rstrip("/") + path) if path else self._url

    def _request(
        self, method: str, url: httpx.URL, body: Any, headers: dict[str, str] | None, read: bool
    ) -> bytes:
        content, deadline_s = bytearray(), time.monotonic() + REPLY_TIMEOUT_S
        try:
            with self._http.stream(
                method, url, content=None if body is None else to_json(body), headers=headers
            ) as reply:
                if not reply.is_success:
                    raise _failure(reply)
                for chunk in reply.iter_bytes() if read else ():
                    content += chunk
                    if time.monotonic() > deadline_s:
                        raise httpx.ReadTimeout("")
        except (httpx.HTTPError, OSError) as error:
            raise Undelivered(_reason(error)) from None
        return bytes(content)


def _failure(reply: httpx.Response) -> Undelivered:
    status, asked = reply.status_code, reply.headers.get("retry-after", "")
    reason = f"it replied {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if 300 <= status < 400:
        reason += ", and redirects are not followed"
    wait_s = min(float(asked), _LONGEST_WAIT_S) if asked.isascii() and asked.isdigit() else 0.0
    return Undelivered(reason, status, wait_s)


def _reason(error: BaseException) -> str:
    if isinstance(error, httpx.ConnectTimeout):
        return "connecting to it timed out"
    if isinstance(error, httpx.TimeoutException):
        return f"it did not reply within {REPLY_TIMEOUT_S:g} s"
    if isinstance(error, httpx.ProxyError):
        return "the proxy would not connect to it (NO_PROXY can list its host)"
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return "its certificate is not trusted for its name (SSL_CERT_FILE can name a private CA)"
        if isinstance(cause, socket.gaierror):
            return "its host name does not resolve"
        if isinstance(cause, ConnectionRefusedError):
            return "it refused the connection"
        cause = cause.__cause__ or cause.__context__
    return f"the connection to it failed ({type(error).__name__})"
