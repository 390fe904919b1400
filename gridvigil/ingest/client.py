"""A client of a running service's HTTP API."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

from gridvigil.ingest.progress_reply import PROGRESS_REPLY_TYPE, ProgressLine
from gridvigil.streams.codec import to_json

if TYPE_CHECKING:
    import httpx

T = TypeVar("T")


class ServiceError(RuntimeError):
    """The service could not be reached, or refused. `retry` says whether trying again may help."""

    def __init__(self, message: str, retry: bool) -> None:
        super().__init__(message)
        self.retry = retry


def decoded(reply: object, shape: type[T]) -> T:
    """A reply's JSON as its type. Raises `ServiceError` if it has another shape."""
    try:
        return msgspec.convert(reply, shape)
    except msgspec.ValidationError:
        raise ServiceError("the reply is not gridvigil's: check the URL", retry=False) from None


class ServiceClient:
    def __init__(self, url: str, token: str | None = None, timeout_s: float = 600) -> None:
        import httpx

        from gridvigil.system.http_client import ClientSetupError, http_client

        self._base = (url if "://" in url else f"http://{url}").rstrip("/").removesuffix("/api/v1/events")
        if token and not (token.isascii() and token.isprintable()):
            raise ServiceError("a token may hold only printable ASCII", retry=False)
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        # If set, it is told the step, the count done and the total while a long study runs.
        self.on_progress: Callable[[str, int, int | None], None] | None = None
        self._shown = self._base.rpartition("@")[2]
        try:
            self._http = http_client(
                self._base, headers=headers, timeout=httpx.Timeout(timeout_s, connect=10)
            )
        except ClientSetupError as error:
            raise ServiceError(f"cannot use {self._shown}: {error}", retry=False) from None

    def get(self, path: str, **query: Any) -> Any:
        return self.request("GET", path, None, query)

    def post(self, path: str, body: Any, **query: Any) -> Any:
        """`body` is sent as it is if it is bytes, and as JSON otherwise."""
        return self.request("POST", path, body if isinstance(body, bytes) else to_json(body), query)

    def request(self, method: str, path: str, body: bytes | None, query: dict[str, Any]) -> Any:
        """The reply's JSON, or its bytes if it is not JSON."""
        import httpx

        given = {name: value for name, value in query.items() if value is not None}
        headers = {"Content-Type": "application/json"} if body is not None else {}
        if self.on_progress:
            headers["Accept"] = f"{PROGRESS_REPLY_TYPE}, */*"
        shown = self._shown
        try:
            with self._http.stream(
                method, self._base + path, content=body, params=given, headers=headers
            ) as begun:
                reply = self._whole(begun)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
            raise ServiceError(f"{shown} is not a usable URL: {error}", retry=False) from error
        except httpx.HTTPError as error:
            raise ServiceError(
                f"cannot reach {shown}: {error or type(error).__name__}", retry=True
            ) from error
        is_json = reply.headers.get("content-type", "").startswith("application/json")
        content = reply.json() if is_json else reply.content
        # A reply that lists rejected events is an answer, whatever its status.
        if reply.is_success or (reply.status_code in (400, 403, 422) and is_json and "rejected" in content):
            return content
        why = content.get("detail", content) if isinstance(content, dict) else reply.text[:200]
        raise ServiceError(
            f"{shown} replied {reply.status_code}: {why}",
            retry=reply.is_server_error or reply.status_code == 429,
        )

    def close(self) -> None:
        self._http.close()

    def _whole(self, reply: "httpx.Response") -> "httpx.Response":
        """Reads a reply to its end. One that gives progress becomes the reply that it ends with."""
        import httpx

        if not (self.on_progress and reply.headers.get("content-type") == PROGRESS_REPLY_TYPE):
            reply.read()
            return reply
        chunks, unread = reply.iter_bytes(), b""
        for chunk in chunks:
            unread += chunk
            while b"\n" in unread:
                text, _, unread = unread.partition(b"\n")
                try:
                    line = ProgressLine.decode(text)
                except msgspec.DecodeError:
                    raise ServiceError("the reply is not gridvigil's: check the URL", retry=False) from None
                if line.progress:
                    self.on_progress(line.progress.step, line.progress.done, line.progress.total)
                elif head := line.answer:
                    body, unread = b"".join([unread, *chunks]), b""
                    if len(body) == head.content_length:
                        headers = {"content-type": head.content_type}
                        return httpx.Response(head.status, headers=headers, content=body)
        raise ServiceError(f"{self._shown} stopped before its answer was complete", retry=True)
