"""The list of imports, and undoing one."""

from msgspec.structs import asdict

from gridvigil.ingest.imports.results import ListedImport, UndoDetails, UndoResult
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.imports import ImportSummary
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.worker.submitters import EventSubmitter
from gridvigil.system import clock


class NoSuchImport(LookupError):
    def __init__(self, import_id: str) -> None:
        super().__init__(f"no import has the id {import_id!r}")


class CannotUndo(ValueError):
    """The message says why."""


def imports_of(fleet: RedisFleet) -> list[ListedImport]:
    """Newest first. Files that were sent again unchanged are one import, unless it was undone between."""
    listed: list[ListedImport] = []
    latest: dict[str, ListedImport] = {}
    for entry in fleet.import_entries():
        earlier = latest.get(entry.id)
        if not isinstance(entry, ImportSummary):
            if earlier:
                earlier.undone = UndoDetails(entry.by, entry.time, entry.reason)
        elif earlier and not earlier.undone:
            earlier.last_sent = entry.time
        else:
            latest[entry.id] = ListedImport(**asdict(entry), last_sent=entry.time, undone=None)
            listed.append(latest[entry.id])
    return listed[::-1]


def undo(
    fleet: RedisFleet, submitter: EventSubmitter, import_id: str, by: str, reason: str | None
) -> UndoResult:
    """Raises `NoSuchImport` or `CannotUndo`."""
    if not submitter.catch_up():
        raise CannotUndo("the workers are behind. Try again when they have caught up.")
    listed = next((each for each in imports_of(fleet) if each.id == import_id), None)
    assets = fleet.assets_in_import(import_id)
    if not assets and listed is None:
        raise NoSuchImport(import_id)
    if not assets:
        was_undone = listed and listed.undone
        raise CannotUndo(
            "this import has been undone already"
            if was_undone
            else "nothing rests on this import: its events were held before it, or are gone"
        )
    command = {"kind": "undo", "time": iso(clock.now_s()), "undoes": import_id, "by": by, "reason": reason}
    if rejected := submitter.submit(
        (to_json({"asset": asset} | command), EventPlace()) for asset in assets
    ).rejected:
        raise CannotUndo(f"{rejected[0].asset!r} was left as it is: {rejected[0].reason}")
    submitter.catch_up()
    return UndoResult(import_id, len(assets))
