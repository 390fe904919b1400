"""What a row gives: events, or the reason why the row or one of its cells was rejected."""

from msgspec import Struct
from pydantic import JsonValue

from gridvigil.ingest.files.cells.grid import BadCell


class RowEvent(Struct, gc=False):
    asset: str
    kind: str
    time: str
    # The rest of its JSON. The order counts, because an import's id is a digest of its events.
    fields: dict[str, JsonValue]

    def as_json(self) -> dict[str, JsonValue]:
        return {"asset": self.asset, "kind": self.kind, "time": self.time, **self.fields}


class RowEnvelope(Struct, gc=False):
    """What all the events of one row share."""

    asset: str
    time: str
    # The source, revision and withdrawal, where the row has them.
    fields: dict[str, JsonValue]

    def event(self, kind: str, fields: dict[str, JsonValue]) -> RowEvent:
        return RowEvent(self.asset, kind, self.time, self.fields | fields)


class RejectedInput(BadCell):
    """A row that was rejected or, with `column`, one rejected cell of a row that was kept."""

    def __init__(self, reason: str, asset: str | None = None, column: str | None = None) -> None:
        super().__init__(reason)
        self.asset, self.column = asset, column
