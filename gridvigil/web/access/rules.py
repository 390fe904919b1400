"""Who may ask what: tokens, and the checks that keep other sites' pages out."""

import hmac
import ipaddress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from gridvigil.web.access.roles import (
    DEFAULT_REQUESTS_PER_MINUTE,
    RIGHTS_OF,
    WRITE_TOKEN_RIGHTS,
    Caller,
    needs_token,
    rights_for_request,
)
from gridvigil.web.access.single_sign_on import SingleSignOn
from gridvigil.web.access.tokens import TokensFile, digest_of

_MIN_TOKEN_CHARACTERS = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Access:
    """The rules for letting a request in. Raises ValueError if a token is weak, or is needed and missing."""

    listen_host: str
    read_token: str | None = field(default=None, repr=False)
    write_token: str | None = field(default=None, repr=False)
    # Further names that the service is reached by, such as a reverse proxy's.
    allowed_hosts: tuple[str, ...] = ()
    tokens: TokensFile | None = None
    single_sign_on: SingleSignOn | None = None
    # For each caller, on each worker. 0 is no limit.
    requests_per_minute: int = DEFAULT_REQUESTS_PER_MINUTE

    def __post_init__(self) -> None:
        secret = self.single_sign_on and self.single_sign_on.secret
        tokens = [token for token in (self.read_token, self.write_token, secret) if token]
        if self.is_open and not is_loopback(self.listen_host):
            raise ValueError(
                f"listening on {self.listen_host} needs a token: pass --tokens-file, or --read-token-file "
                "and --write-token-file, or set GRIDVIGIL_READ_TOKEN and GRIDVIGIL_WRITE_TOKEN"
            )
        if any(
            len(token) < _MIN_TOKEN_CHARACTERS or not (token.isascii() and token.isprintable())
            for token in tokens
        ):
            raise ValueError(
                f"a token or secret needs at least {_MIN_TOKEN_CHARACTERS} printable ASCII characters"
            )
        if len(set(tokens)) < len(tokens):
            raise ValueError("the read token, the write token and the proxy's secret must differ")
        if secret and ":" in secret:
            raise ValueError("the proxy's secret must have no colon")

    @property
    def is_open(self) -> bool:
        return not (self.read_token or self.write_token or self.tokens or self.single_sign_on)

    def caller(self, headers: Headers) -> Caller | None:
        """None if the request has no credentials that are known. Raises `TokensFileError`."""
        if self.is_open:
            return Caller(WRITE_TOKEN_RIGHTS, description="someone on the service's machine")
        scheme, _, given = headers.get("authorization", "").partition(" ")
        scheme, given = scheme.lower(), given.strip()
        if scheme == "basic" and self.single_sign_on:
            # Header values arrive as Latin-1, but a proxy sends UTF-8.
            groups = (
                ",".join(headers.getlist("x-forwarded-groups")).encode("latin-1").decode(errors="replace")
            )
            return self.single_sign_on.caller(given, groups)
        if scheme != "bearer":
            return None
        if _matches(given, self.write_token):
            return Caller(WRITE_TOKEN_RIGHTS, description="the write token")
        if _matches(given, self.read_token):
            return Caller(RIGHTS_OF["viewer"], description="the read token")
        held = self.tokens and self.tokens.holder_of(given)
        return Caller(RIGHTS_OF[held.role], held.name, held.role) if held else None

    def refusal(
        self, method: str, path: str, headers: Headers, caller: Caller | None
    ) -> tuple[int, str] | None:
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
        if caller is None:
            return 401, "a token is needed, as 'Authorization: Bearer TOKEN'"
        return (403, lacking) if (lacking := caller.lacks(rights_for_request(method, path))) else None

    def _is_our_name(self, name: str) -> bool:
        return is_loopback(name) or name in self.allowed_hosts


def _matches(given: str, token: str | None) -> bool:
    # Compare digests, which all have one length, so that the time taken does not reveal the token's length.
    return hmac.compare_digest(digest_of(given), digest_of(token or "")) and bool(token)


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
