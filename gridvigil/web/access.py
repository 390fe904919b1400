"""Who may ask what: tokens, and the checks that keep other sites' pages out."""

import hashlib
import hmac
import ipaddress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_MIN_TOKEN_CHARACTERS = 16
_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def needs_token(path: str) -> bool:
    return path.startswith(("/api/", "/metrics"))


def needs_write_token(method: str, path: str) -> bool:
    """A study is a POST, but changes nothing."""
    return method not in ("GET", "HEAD") and not path.startswith("/api/v1/studies/")


class Rights(NamedTuple):
    may_read: bool
    may_write: bool


@dataclass(frozen=True)
class Access:
    """The rules for letting a request in. Raises ValueError if a token is weak, or is needed and missing."""

    listen_host: str
    read_token: str | None = field(default=None, repr=False)
    write_token: str | None = field(default=None, repr=False)
    # Further names that the service is reached by, such as a reverse proxy's.
    allowed_hosts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        tokens = [token for token in (self.read_token, self.write_token) if token]
        if not tokens and not is_loopback(self.listen_host):
            raise ValueError(
                f"listening on {self.listen_host} needs a token: set GRIDVIGIL_READ_TOKEN and "
                "GRIDVIGIL_WRITE_TOKEN, or pass --read-token-file and --write-token-file"
            )
        if any(
            len(token) < _MIN_TOKEN_CHARACTERS or not (token.isascii() and token.isprintable())
            for token in tokens
        ):
            raise ValueError(f"a token needs at least {_MIN_TOKEN_CHARACTERS} printable ASCII characters")
        if len(set(tokens)) < len(tokens):
            raise ValueError("the read and write tokens must differ")

    @property
    def has_tokens(self) -> bool:
        return bool(self.read_token or self.write_token)

    def rights(self, headers: Headers) -> Rights:
        if not self.has_tokens:
            return Rights(may_read=True, may_write=True)
        scheme, _, given = headers.get("authorization", "").partition(" ")
        given = given.strip() if scheme.lower() == "bearer" else ""
        is_reader, is_writer = _matches(given, self.read_token), _matches(given, self.write_token)
        return Rights(may_read=is_reader or is_writer, may_write=is_writer)

    def refusal(self, method: str, path: str, headers: Headers) -> tuple[int, str] | None:
        """The status and the reason, or None if the request is let in."""
        host = headers.get("host", "")
        # A page on another site can point its own name at 127.0.0.1, but cannot forge the Host header.
        if is_loopback(self.listen_host) and not self._is_our_name(_host_name(f"//{host}")):
            return 403, "this Host is not the service's. Behind a proxy, pass --allow-host."
        origin = headers.get("origin")
        is_cross_origin = origin is not None and origin.partition("://")[2] != host
        if is_cross_origin and _host_name(origin or "") not in self.allowed_hosts:
            return 403, "requests from other sites' pages are refused"
        if not needs_token(path):
            return None
        if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            return 403, "requests from other sites' pages are refused"
        rights = self.rights(headers)
        if not rights.may_read:
            return 401, "a token is needed, as 'Authorization: Bearer TOKEN'"
        if not rights.may_write and needs_write_token(method, path):
            return 403, "this needs the write token"
        return None

    def _is_our_name(self, name: str) -> bool:
        return is_loopback(name) or name in self.allowed_hosts


class AccessMiddleware:
    """Applies `Access` before a route is looked up or a body is read, and adds the security headers."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_SECURITY_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        app = self._app
        if refusal := self._access.refusal(scope["method"], scope["path"], Headers(scope=scope)):
            status, detail = refusal
            app = JSONResponse(
                {"detail": detail}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None
            )
        await app(scope, receive, send_with_headers)


def _matches(given: str, token: str | None) -> bool:
    # Compare digests, which all have one length, so that the time taken does not reveal the token's length.
    same = hmac.compare_digest(
        hashlib.sha256(given.encode()).digest(), hashlib.sha256((token or "").encode()).digest()
    )
    return same and bool(token)


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
