"""What the API and `--json` report about imports."""

from msgspec import Raw, Struct

from gridvigil.ingest.comparison import ChangeOutcome, EventChange
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.identity.joining import JoinedId
from gridvigil.ingest.identity.register import LikelyTwins
from gridvigil.streams.events.event import FieldValues, Rejection
from gridvigil.streams.events.imports import ImportSummary, RefusalCause


class PreviewRow(Struct, frozen=True):
    """One of a file's first events, as it was understood."""

    file: str | None
    line: int | None
    asset: str
    kind: str
    component: str | None
    time: str | None
    values: FieldValues


class ImportResult(Struct, frozen=True):
    """How an import's files were read, and what they changed or, in a dry run, would change."""

    id: str
    dry_run: bool
    accepted: int
    rejected_total: int
    # None if the files could not be compared with what the service holds.
    counts: dict[ChangeOutcome, int] | None
    changes: list[EventChange]
    causes: list[RefusalCause]
    warnings: list[str]
    # The options that matched nothing, each with its file's name.
    unmatched: list[str]
    assets: int
    # None if the service's register was not read.
    new_assets: list[str] | None
    joined: list[JoinedId]
    twins: list[LikelyTwins]
    rows: list[PreviewRow]
    # The first events in the order of sending, as they were written.
    sample: list[Raw]
    rejected: list[Rejection]
    unknown_fields: dict[str, int]
    tables: list[TableReport]


class UndoDetails(Struct, frozen=True):
    """Who undid an import, when and why."""

    by: str
    time: str
    reason: str | None


class ListedImport(ImportSummary, tag=False):
    """An import, with when it was last sent and whether it was undone."""

    last_sent: str
    undone: UndoDetails | None


class ImportList(Struct, frozen=True):
    """A page of the imports, newest first."""

    items: list[ListedImport]
    total: int


class UndoResult(Struct, frozen=True):
    """An import that was undone, and the number of assets that had events from it."""

    id: str
    assets: int


class WithdrawalWarning(Struct, frozen=True):
    """A posted event that was taken, but can have no effect, such as a withdrawal that matches no event."""

    line: int | None
    reason: str
