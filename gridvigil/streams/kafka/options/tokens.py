"""Where the tokens for a SASL OAUTHBEARER login come from: a file, or an OAuth 2 token endpoint."""

import math
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Protocol
from urllib.parse import quote_plus, urlsplit

import msgspec

# RFC 6750, section 2.1. Anything else would break the login message, which a broker may then log.
_BEARER_TOKEN = re.compile(r"[A-Za-z0-9._~+/-]+=*")
_REPLY_TIMEOUT_S = 10
_RENEW_AT_SHARE_OF_LIFE = 0.8
_UNSTATED_LIFE_S = 60
# Clients retry a failed login many times a second. This keeps them from flooding the endpoint.
_MIN_REQUEST_GAP_S = 1


class TokenUnavailable(Exception):
    """The message names the source and the cause, and holds no secret."""


class TokenSource(Protocol):
    def token(self) -> str:
        """Asked at each login, from any thread. Raises `TokenUnavailable`."""

    def refused(self) -> None:
        """Called when the broker has refused the last token."""


class TokenFile:
    """A file that something else keeps fresh, as Kubernetes does a service account's token."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def token(self) -> str:
        try:
            token = self._path.read_text("utf-8-sig", "replace").strip()
        except OSError as error:
            raise TokenUnavailable(
                f"Cannot read Kafka's token file {self._path}: {error.strerror}."
            ) from None
        if not _BEARER_TOKEN.fullmatch(token):
            raise TokenUnavailable(f"Kafka's token file {self._path} must hold one token and nothing else.")
        return token

    def refused(self) -> None:
        """The file is read at every login anyway."""


class _Grant(msgspec.Struct):
    access_token: str
    expires_in: float | None = None


class TokenEndpoint:
    """The client credentials grant (RFC 6749, section 4.4). Raises ValueError for a URL that cannot work."""

    def __init__(
        self,
        url: str,
        client_id: str,
        secret: str,
        scope: str | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._url, self._loggable_url = url, _without_query(url)
        self._scope, self._clock = scope, clock
        # Section 2.3.1 has both form-encoded before they go into the header.
        self._login = quote_plus(client_id), quote_plus(secret)
        self._lock = threading.Lock()
        self._token = self._problem = ""
        self._asked_s = self._renew_s = self._expires_s = -math.inf

    def token(self) -> str:
        with self._lock:
            if self._clock() >= max(self._renew_s, self._asked_s + _MIN_REQUEST_GAP_S):
                self._renew()
            # While the endpoint is down, the old token serves for as long as it is valid.
            if self._problem and self._clock() >= self._expires_s:
                raise TokenUnavailable(f"No token for Kafka from {self._loggable_url}: {self._problem}.")
            return self._token

    def refused(self) -> None:
        self._renew_s = -math.inf

    def _renew(self) -> None:
        started_s = self._clock()
        try:
            grant = self._request_grant()
        except TokenUnavailable as error:
            self._problem = str(error)
        else:
            life_s = grant.expires_in or _UNSTATED_LIFE_S
            self._token, self._problem = grant.access_token, ""
            self._renew_s, self._expires_s = started_s + _RENEW_AT_SHARE_OF_LIFE * life_s, started_s + life_s
        self._asked_s = self._clock()

    def _request_grant(self) -> _Grant:
        import httpx

        from gridvigil.system.http_client import ClientSetupError, http_client

        form = {"grant_type": "client_credentials"} | ({"scope": self._scope} if self._scope else {})
        try:
            with http_client(self._url, timeout=_REPLY_TIMEOUT_S) as client:
                reply = client.post(self._url, data=form, auth=self._login)
        except ClientSetupError as error:
            raise TokenUnavailable(str(error).rstrip(".")) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise TokenUnavailable(f"{type(error).__name__}: {error}".rstrip(". :")) from None
        if not reply.is_success:
            # Only the error's code is shown, as its description may quote what was sent.
            code = re.search(r'"error"\s*:\s*"((?:invalid|unauthorized|unsupported)_[a-z_]+)"', reply.text)
            cure = (
                ". Check the client id, the secret and the scope" if reply.status_code in (400, 401) else ""
            )
            raise TokenUnavailable(f"it answered {reply.status_code}{f' {code[1]}' if code else ''}{cure}")
        try:
            # Not strict, since some endpoints send expires_in as text.
            grant = msgspec.json.decode(reply.content, type=_Grant, strict=False)
        except (msgspec.DecodeError, UnicodeDecodeError):
            grant = _Grant("")
        if not _BEARER_TOKEN.fullmatch(grant.access_token):
            raise TokenUnavailable("its reply holds no access_token. Check the URL")
        return grant


def _without_query(url: str) -> str:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("https", "http") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or "@" in parts.netloc or not url.isprintable():
        raise ValueError("Kafka's token URL must be https://HOST/PATH, with no user name or password in it.")
    return f"{parts.scheme}://{parts.netloc}{parts.path}"
