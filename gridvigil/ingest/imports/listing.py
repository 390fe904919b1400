"""The list of imports, and undoing one."""

from typing import Any

from msgspec.structs import asdict

from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Place
from gridvigil.streams.events.imports import ImportSummary
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.worker.submitters import EventSubmitter
from gridvigil.system import clock


class CannotUndo(ValueError):
    """The message says why."""


def imports_of(live: RedisFleet) -> list[dict[str, Any]]:
    """Newest first. Files that were sent again unchanged are one import, unless it was undone between."""
    listed: list[dict[str, Any]] = []
    latest: dict[str, dict[str, Any]] = {}
    for entry in live.import_entries():
        earlier = latest.get(entry.id)
        if not isinstance(entry, ImportSummary):
            if earlier:
                earlier["undone"] = {"by": entry.by, "time": entry.time, "reason": entry.reason}
        elif earlier and not earlier["undone"]:
            earlier["last_sent"] = entry.time
        else:
            latest[entry.id] = asdict(entry) | {"last_sent": entry.time, "undone": None}
            listed.append(latest[entry.id])
    return listed[::-1]


def undo(live: RedisFleet, submitter: EventSubmitter, import_id: str, by: str, reason: str | None) -> int:
    """Gives the number of assets that held something of the import. Raises `LookupError`."""
    if not submitter.catch_up():
        raise CannotUndo("the workers are behind. Try again when they have caught up.")
    listed = next((each for each in imports_of(live) if each["id"] == import_id), None)
    assets = live.assets_in_import(import_id)
    if not assets and listed is None:
        raise LookupError(f"no import has the id {import_id!r}")
    if not assets:
        was_undone = listed and listed["undone"]
        raise CannotUndo(
            "this import has been undone already"
            if was_undone
            else "nothing rests on this import: its events were held before it, or are gone"
        )
    command = {"kind": "undo", "time": iso(clock.now_s()), "undoes": import_id, "by": by, "reason": reason}
    if rejected := submitter.submit(
        (to_json({"asset": asset} | command), Place()) for asset in assets
    ).rejected:
        raise CannotUndo(f"{rejected[0].asset!r} was left as it is: {rejected[0].reason}")
    submitter.catch_up()
    return len(assets)
