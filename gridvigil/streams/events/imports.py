"""The entries of the list of imports. They travel in events, so that a rebuild keeps them."""

from collections.abc import Callable

import msgspec
from msgspec import Struct

from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.events.fields.quantities import iso, seconds

MAX_SUMMARY_BYTES = 64 * 1024


class RefusedRow(Struct):
    """One row of an imported file that was refused."""

    line: int | None
    asset: str | None
    reason: str


class RefusalCause(Struct):
    """The refusals of one file that have one cause."""

    reason: str
    file: str | None
    count: int
    # Whether only a cell was lost, and the rest of its row kept.
    cells: bool
    # The first few of the refused rows.
    rows: list[RefusedRow]


class ImportSummary(Struct, tag="import"):
    """What one import sent, and what it refused."""

    id: str
    time: str
    by: str | None
    files: list[str]
    events: int
    assets: int
    # By outcome. None if the sender could not see what the service held.
    counts: dict[str, int] | None
    rejected_total: int
    causes: list[RefusalCause]


class ImportUndone(Struct, tag="undo"):
    """The undoing of the import with this id."""

    id: str
    time: str
    by: str
    reason: str | None


ImportEntry = ImportSummary | ImportUndone
import_entry_from: Callable[[bytes | str], ImportEntry] = msgspec.json.Decoder(ImportEntry).decode


class _EventWithSummary(Struct):
    import_summary: ImportSummary | None = None


def import_entry_in(event: Event, raw: bytes) -> ImportEntry | None:
    """What an event adds to the list of imports. Raises `Refused`."""
    if event.kind == "undo":
        fields = event.fields
        return ImportUndone(fields["undoes"], iso(event.time_s), fields["by"], fields.get("reason"))
    if b'"import_summary"' not in raw:
        return None
    try:
        summary = msgspec.json.decode(raw, type=_EventWithSummary).import_summary
        if summary:
            seconds(summary.time)
    except (msgspec.DecodeError, ValueError) as error:
        raise Refused(f"import_summary: {error}") from None
    return summary
