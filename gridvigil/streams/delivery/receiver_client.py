"""The HTTP client for one receiver. It rewords httpx's errors, which may quote a secret in the URL."""

import logging
import socket
import ssl
import time
from http import HTTPStatus

import httpx
import msgspec

from gridvigil.streams.codec import to_json
from gridvigil.streams.delivery.receivers import Receiver
from gridvigil.system.http_client import http_client

REPLY_TIMEOUT_S = 30.0
_LONGEST_WAIT_S = 300.0


class DeliveryError(Exception):
    """`status` is None if there was no reply. `wait_s` is the pause that the receiver asked for."""

    def __init__(self, reason: str, status: int | None = None, wait_s: float = 0.0) -> None:
        super().__init__(reason)
        self.status, self.wait_s = status, wait_s

    @property
    def refused(self) -> bool:
        """Whether the receiver rejected the request, as opposed to being busy or broken for now."""
        return self.status is not None and self.status < 500 and self.status not in (408, 425, 429)


class ReceiverClient:
    def __init__(self, receiver: Receiver) -> None:
        # These libraries log each request's URL, which may hold a secret.
        for name in ("httpx", "httpcore"):
            logging.getLogger(name).setLevel(logging.WARNING)
        self._url = httpx.URL(receiver.url)
        self._http = http_client(
            receiver.url,
            headers={"User-Agent": "gridvigil", "Content-Type": "application/json"},
            timeout=httpx.Timeout(REPLY_TIMEOUT_S, connect=5),
        )

    def send(
        self, method: str, path: str = "", body: object = None, headers: dict[str, str] | None = None
    ) -> None:
        self._request(method, self._url_of(path), body, headers, read=False)

    def get(self, path: str, **query: str) -> object:
        content = self._request("GET", self._url_of(path).copy_merge_params(query), None, None, read=True)
        try:
            return msgspec.json.decode(content)
        except msgspec.DecodeError:
            raise DeliveryError("its reply is not JSON", HTTPStatus.OK) from None

    def _url_of(self, path: str) -> httpx.URL:
        return self._url.copy_with(path=self._url.path.rstrip("/") + path) if path else self._url

    def _request(
        self, method: str, url: httpx.URL, body: object, headers: dict[str, str] | None, read: bool
    ) -> bytes:
        content, deadline_s = bytearray(), time.monotonic() + REPLY_TIMEOUT_S
        try:
            with self._http.stream(
                method, url, content=None if body is None else to_json(body), headers=headers
            ) as reply:
                if not reply.is_success:
                    raise _error_for(reply)
                for chunk in reply.iter_bytes() if read else ():
                    content += chunk
                    if time.monotonic() > deadline_s:
                        raise httpx.ReadTimeout("")
        except (httpx.HTTPError, OSError) as error:
            raise DeliveryError(_reason(error)) from None
        return bytes(content)


def _error_for(reply: httpx.Response) -> DeliveryError:
    status, retry_after = reply.status_code, reply.headers.get("retry-after", "")
    reason = f"it replied {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if 300 <= status < 400:
        reason += ", and redirects are not followed"
    wait_s = (
        min(float(retry_after), _LONGEST_WAIT_S) if retry_after.isascii() and retry_after.isdigit() else 0.0
    )
    return DeliveryError(reason, status, wait_s)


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
