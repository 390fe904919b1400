"""A client of a running service's HTTP API."""

from typing import Any, TypeVar

import msgspec

from gridvigil.streams.codec import to_json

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
        shown = self._shown
        try:
            reply = self._http.request(method, self._base + path, content=body, params=given, headers=headers)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
            raise ServiceError(f"{shown} is not a usable URL: {error}", retry=False) from error
        except httpx.HTTPError as error:
            raise ServiceError(
                f"cannot reach {shown}: {error or type(error).__name__}", retry=True
            ) from error
        is_json = reply.headers.get("content-type", "").startswith("application/json")
        content = reply.json() if is_json else reply.content
        # A reply that lists rejected events is an answer, whatever its status.
        if reply.is_success or (reply.status_code in (400, 422) and is_json and "rejected" in content):
            return content
        why = content.get("detail", content) if isinstance(content, dict) else reply.text[:200]
        raise ServiceError(f"{shown} replied {reply.status_code}: {why}", retry=reply.is_server_error)

    def close(self) -> None:
        self._http.close()
