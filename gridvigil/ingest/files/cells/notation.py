"""What a user can say about how a file is written, where the file itself does not show it."""

from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from gridvigil.ingest.files.cells.grid import Unreadable, shown


@dataclass(frozen=True, kw_only=True)
class Notation:
    day_first: bool | None = None
    decimal: Literal["point", "comma"] | None = None
    timezone: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        self.zone()
        try:
            b"text".decode(self.encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise Unreadable(f"{shown(self.encoding)} is not an encoding. Try cp1252 or utf-8.") from None

    def zone(self) -> ZoneInfo | None:
        try:
            return ZoneInfo(self.timezone) if self.timezone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise Unreadable(
                f"{shown(self.timezone)} is not a time zone. Give a name such as Europe/London."
            ) from None
