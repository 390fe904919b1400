"""A receiver of alerts. Its URL may hold a secret, so logs, metrics and Redis use its name instead."""

import hashlib
import re
from dataclasses import dataclass, field
from typing import Literal

from gridvigil.system.http_client import usable_url

ReceiverKind = Literal["alertmanager", "webhook"]
_NAMED = re.compile(r"([A-Za-z0-9_-]{1,40})=(.*)", re.DOTALL)


@dataclass(frozen=True)
class Receiver:
    kind: ReceiverKind
    name: str
    url: str = field(repr=False)
    # How long a critical alert may go unanswered before each reminder, and whether floods are summarised.
    remind_after_s: float | None = None
    summarises_floods: bool = False


def receiver_from(kind: ReceiverKind, text: str) -> Receiver:
    """Reads `URL` or `NAME=URL`. Raises ValueError, whose message repeats none of the text."""
    named = _NAMED.fullmatch(text := text.strip())
    address = named[2] if named else text
    url = usable_url(address)
    if url is None or any(character.isspace() for character in address):
        raise ValueError("must be http://HOST… or https://HOST…, with no spaces, or NAME= and then that")
    if kind == "alertmanager":
        url = url.copy_with(path=url.path.rstrip("/").removesuffix("/api/v2/alerts") or "/")
    # The digest leaves out the login, so that a receiver keeps its outbox when its password changes.
    digest = hashlib.sha256(str(url.copy_with(userinfo=b"")).encode()).hexdigest()[:8]
    return Receiver(kind, f"{kind}-{named[1] if named else digest}", str(url))
