"""What a user can say about a file of events."""

from dataclasses import dataclass, field

from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.meaning.mapping import Mapping
from gridvigil.ingest.files.meaning.points import PointsList
from gridvigil.streams.events.fields.quantities import seconds


@dataclass(frozen=True)
class ReadOptions:
    """A folder bridge stores a digest of this `repr`, and sends every file again if that changes.

    So this class, `Notation` and `Mapping` must keep their names and those of their fields.
    """

    # These four are for rows that name none.
    asset: str | None = None
    source: str | None = None
    component: str | None = None
    date: str | None = None
    notation: Notation = field(default_factory=Notation)
    mapping: Mapping = field(default_factory=Mapping)
    # A date of installation after both this and its row's time is rejected. None means the current time.
    now_s: float | None = field(default=None, repr=False)
    points: PointsList | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        try:
            seconds("2000-01-01" if self.date is None else self.date)
        except ValueError as error:
            raise Unreadable(f"--date {shown(self.date)} {error}") from None

    def unused(self, used: set[str]) -> list[str]:
        """The defaults that were given but that no row needed, as options."""
        given = {"asset": self.asset, "date": self.date, "component": self.component, "source": self.source}
        given["points"] = self.points.points[0].file if self.points else None
        return [f"--{name} '{value}'" for name, value in given.items() if value and name not in used]
