"""Reads the two records that are kept in time order: the audit trail, and the journal of alerts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from gridvigil.streams.alerts.journal import JournalEntry, journal_entry_from
from gridvigil.streams.events.audit import AuditEntry, audit_entry_from
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

JOURNAL_LENGTH = 100_000
# A member of the journal that is no entry. It says from when a quiet journal has been kept.
JOURNAL_START = b"start"
_ROWS_PER_READ = 2000


@dataclass(frozen=True)
class AuditFilter:
    """`search` looks in all of an entry's words. None of them minds the case."""

    by: str | None = None
    asset: str | None = None
    change: str | None = None
    search: str | None = None

    def takes(self, entry: AuditEntry) -> bool:
        pairs = (self.by, entry.by), (self.asset, entry.asset), (self.change, entry.change)
        if any(wanted and wanted.casefold() != (value or "").casefold() for wanted, value in pairs):
            return False
        words = entry.by, entry.change, entry.asset or "", entry.reason or "", *entry.details.values()
        return not self.search or any(self.search.casefold() in str(each).casefold() for each in words)


class Trails:
    def __init__(self, client: Redis) -> None:
        self._client = client

    def audit(
        self,
        wanted: AuditFilter,
        since_s: float = -math.inf,
        until_s: float = math.inf,
        offset: int = 0,
        limit: int | None = None,
    ) -> tuple[list[AuditEntry], int]:
        """A page of the matching entries, newest first, and their number."""
        entries = map(audit_entry_from, self._newest_first(keys.AUDIT, since_s, until_s))
        if wanted != AuditFilter():
            matching = list(filter(wanted.takes, entries))
            return matching[offset:][:limit], len(matching)
        with redis_errors():
            total = self._client.zcount(keys.AUDIT, since_s, until_s)
        return list(islice(entries, offset, None if limit is None else offset + limit)), total

    def has_audited(self, time: str, change: str, text: str) -> bool:
        found, _ = self.audit(AuditFilter(change=change), seconds(time), seconds(time))
        return any(each.details.get("text") == text for each in found)

    def journal(self, since_s: float) -> list[JournalEntry]:
        """Oldest first."""
        rows = self._newest_first(keys.JOURNAL, since_s, math.inf)
        return [journal_entry_from(row) for row in rows if row != JOURNAL_START][::-1]

    def journal_start_s(self) -> float | None:
        """From when the journal is whole."""
        with redis_errors():
            return next(
                (score for _, score in self._client.zrange(keys.JOURNAL, 0, 0, withscores=True)), None
            )

    def start_journal(self, time_s: float) -> None:
        with redis_errors():
            self._client.zadd(keys.JOURNAL, {JOURNAL_START: time_s}, nx=True)

    def _newest_first(self, key: str, since_s: float, until_s: float) -> Iterator[bytes]:
        """An entry that is added meanwhile shifts the pages, so a row may be read twice."""
        seen: set[bytes] = set()
        for start in range(0, 2**62, _ROWS_PER_READ):
            with redis_errors():
                rows = self._client.zrange(
                    key, until_s, since_s, desc=True, byscore=True, offset=start, num=_ROWS_PER_READ
                )
            yield from (row for row in rows if row not in seen)
            if len(rows) < _ROWS_PER_READ:
                return
            seen = set(rows)
