"""Named tokens, in a file that holds only their digests.

They are not in Redis, so that feeds can still reach Kafka while it is down, and a restore revives none.
"""

import fcntl
import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec.structs import replace

from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.system import clock
from gridvigil.system.atomic_write import atomic_write
from gridvigil.web.access.roles import Role


class TokensFileError(Exception):
    """The file cannot be read or written. The message names it, and says why."""


class TokenRefused(ValueError):
    """The message says why."""


class TokenChange(msgspec.Struct, frozen=True):
    """Who added or revoked a token, and when."""

    by: str
    time: str
    signed_in: bool = False

    def __post_init__(self) -> None:
        # The audit trail needs it, so a file with a spoiled one is refused.
        seconds(self.time)


class NamedToken(msgspec.Struct, frozen=True):
    """What is known of a token, other than its digest."""

    name: Annotated[str, msgspec.Meta(min_length=1)]
    role: Role
    added: TokenChange
    revoked: TokenChange | None = None


class NewToken(msgspec.Struct, frozen=True):
    """A token that was just made. It cannot be shown again."""

    name: str
    role: Role
    token: str


class _Stored(msgspec.Struct):
    # By SHA-256. A token is 256 random bits, so it needs no salt and no slow hash.
    tokens: dict[str, NamedToken]


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


class TokensFile:
    """It is read again whenever it has changed. Its methods raise `TokensFileError`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._read: tuple[object, dict[str, NamedToken]] = None, {}

    def every(self) -> list[NamedToken]:
        """Oldest first, with the revoked ones."""
        return list(self._tokens().values())

    def holder_of(self, token: str) -> NamedToken | None:
        found = self._tokens().get(digest_of(token))
        return None if found is None or found.revoked else found

    def add(self, name: str, role: Role, by: str, signed_in: bool = False) -> NewToken:
        """Makes the file if there is none."""
        token = "gv_" + secrets.token_urlsafe(32)
        with self._changing() as tokens:
            if any(each.name.casefold() == name.casefold() and not each.revoked for each in tokens.values()):
                raise TokenRefused(f"{name!r} already has a token. Revoke it first, or choose another name.")
            tokens[digest_of(token)] = NamedToken(name, role, TokenChange(by, iso(clock.now_s()), signed_in))
        return NewToken(name, role, token)

    def revoke(self, name: str, by: str, signed_in: bool = False) -> NamedToken:
        """Its entry stays, for the record."""
        with self._changing() as tokens:
            found = (key for key, each in tokens.items() if each.name == name and not each.revoked)
            if (key := next(found, None)) is None:
                raise TokenRefused(f"no token in use is called {name!r}")
            tokens[key] = replace(tokens[key], revoked=TokenChange(by, iso(clock.now_s()), signed_in))
        return tokens[key]

    def _tokens(self) -> dict[str, NamedToken]:
        with self._errors():
            found = self._path.stat()
            if (version := (found.st_ino, found.st_ctime_ns, found.st_size)) != self._read[0]:
                content = self._path.read_text("utf-8-sig")
                self._read = version, msgspec.json.decode(content, type=_Stored).tokens
        return self._read[1]

    @contextmanager
    def _changing(self) -> Iterator[dict[str, NamedToken]]:
        with self._errors():
            # The file is replaced at each change, so the lock is on its folder.
            folder = os.open(self._path.resolve().parent, os.O_RDONLY)
            try:
                fcntl.flock(folder, fcntl.LOCK_EX)
                tokens = dict(self._tokens()) if self._path.exists() else {}
                yield tokens
                with atomic_write(self._path) as file:
                    file.write(msgspec.json.format(msgspec.json.encode(_Stored(tokens))) + b"\n")
            finally:
                os.close(folder)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise TokensFileError(f"{self._path}: {error.strerror}") from None
        except (msgspec.DecodeError, UnicodeError) as error:
            raise TokensFileError(
                f"{self._path}: is not a file from `gridvigil tokens add` ({error})"
            ) from None
