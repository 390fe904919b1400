"""Lets a request in or turns it away, before a route is looked up or a body is read."""

import math
import time

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gridvigil.web.access.roles import Caller, needs_token
from gridvigil.web.access.rules import Access
from gridvigil.web.access.tokens import TokensFileError

# A feed may post each reading on its own.
_TIMES_FOR_EVENTS = 10
_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class AccessMiddleware:
    """It also adds the security headers, and leaves the `Caller` in the request's state."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._limiter = FixedWindowRateLimiter(MemoryStorage())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_SECURITY_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        headers, path = Headers(scope=scope), scope["path"]
        try:
            caller = self._access.caller(headers)
        except TokensFileError:
            # Not 401, as a sender tries again after this.
            if needs_token(path):
                return _reply(503, "the service cannot read its tokens file", {"Retry-After": "2"})
            caller = None
        scope.setdefault("state", {})["caller"] = caller or Caller()
        refusal = self._access.refusal(scope["method"], path, headers, caller)
        if needs_token(path) and (too_many := self._count(scope, None if refusal else caller)):
            return too_many
        return refusal and _reply(*refusal, {"WWW-Authenticate": "Bearer"} if refusal[0] == 401 else None)

    def _count(self, scope: Scope, caller: Caller | None) -> JSONResponse | None:
        """Refused requests are counted apart, so that they cannot use up the allowance of good ones."""
        if not (most := self._access.requests_per_minute):
            return None
        if caller and scope["path"] == "/api/v1/events":
            most *= _TIMES_FOR_EVENTS
        address = (scope.get("client") or [""])[0]
        # Many screens and feeds share the read or the write token.
        who = (caller.name or f"{caller.description} at {address}") if caller else f"refused at {address}"
        limit = RateLimitItemPerMinute(most)
        if self._limiter.hit(limit, who):
            return None
        wait_s = max(math.ceil(self._limiter.get_window_stats(limit, who).reset_time - time.time()), 1)
        return _reply(
            429, f"over {most:,} requests in a minute: try again in {wait_s} s", {"Retry-After": str(wait_s)}
        )


def _reply(status: int, detail: str, headers: dict[str, str] | None) -> JSONResponse:
    return JSONResponse({"detail": detail}, status, headers)
