"""An offset with a fingerprint of the record before it, which ties the offset to one log."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol, Self

_POSITION = re.compile(r"(\d{1,19}):([0-9a-f]{16})")


class KafkaRecord(Protocol):
    @property
    def offset(self) -> int: ...

    @property
    def timestamp(self) -> int:
        """Milliseconds since 1970."""

    @property
    def key(self) -> bytes | None: ...

    @property
    def value(self) -> bytes | None: ...


class LogPosition(NamedTuple):
    """If a log has the same record just before `offset`, it is taken to be the same log up to there."""

    offset: int
    # A hash of that record. Empty for offsets from release 1, or from a tool that sets a group's offsets.
    fingerprint: str = ""

    @classmethod
    def after(cls, record: KafkaRecord) -> Self:
        digest = hashlib.blake2b(f"{record.timestamp} {record.key!r} ".encode(), digest_size=8)
        digest.update(record.value or b"")
        return cls(record.offset + 1, digest.hexdigest())


class PartitionCheckpoint(NamedTuple):
    """The stored positions in one partition, which must still match its log."""

    # Newest first. Reading resumes at the first. If the log has lost that, it resumes at an earlier one.
    taken: tuple[LogPosition, ...] = ()
    # Events below this position have notified people before, so replaying them notifies nobody.
    quiet: LogPosition = LogPosition(0)

    @property
    def offset(self) -> int:
        return self.taken[0].offset if self.taken else 0


def advance_positions(taken: Sequence[LogPosition], newest: LogPosition) -> tuple[LogPosition, ...]:
    """Adds `newest`. Keeps one older position per doubling of distance: about 30 for a billion events."""
    oldest = {(newest.offset - each.offset).bit_length(): each for each in taken if each.fingerprint}
    return newest, *oldest.values()


def format_positions(positions: Iterable[LogPosition]) -> str:
    return " ".join(f"{each.offset}:{each.fingerprint}" for each in positions if each.fingerprint)


def parse_positions(offset: int, text: str | None) -> tuple[LogPosition, ...]:
    """`offset` first, with its fingerprint if the text has it, and then the text's earlier positions."""
    known = {int(at): fingerprint for at, fingerprint in _POSITION.findall(text or "")}
    earlier = (LogPosition(at, known[at]) for at in sorted(known, reverse=True) if at < offset)
    return LogPosition(offset, known.get(offset, "")), *earlier
