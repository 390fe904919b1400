"""What a user can say about a file of events."""

from dataclasses import dataclass, field

from gridvigil.ingest.files.meaning.mapping import Mapping
from gridvigil.ingest.files.tables.grid import Unreadable, shown
from gridvigil.ingest.files.tables.spelling.notation import Notation
from gridvigil.streams.events.quantities import seconds


@dataclass(frozen=True)
class ReadOptions:
    """A folder bridge stores a digest of its `repr`, and sends every file again if that changes."""

    # These four are for rows that name none.
    asset: str | None = None
    source: str | None = None
    component: str | None = None
    date: str | None = None
    notation: Notation = field(default_factory=Notation)
    mapping: Mapping = field(default_factory=Mapping)
    # A date of installation after this, and after its row's own time, is a bad cell. None: the clock's.
    now_s: float | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        try:
            seconds("2000-01-01" if self.date is None else self.date)
        except ValueError as error:
            raise Unreadable(f"--date {shown(self.date)} {error}") from None
