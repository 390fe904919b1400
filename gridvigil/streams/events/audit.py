"""The entries of the audit trail. Each is worked out from an event, so a rebuild gives the same trail."""

import codecs
from collections.abc import Callable

import msgspec
from msgspec import Struct
from pydantic_core import from_json

from gridvigil.streams.events.event import Event, FieldValues
from gridvigil.streams.events.fields.quantities import EARLIEST_S, iso
from gridvigil.streams.events.imports import ImportEntry, ImportSummary
from gridvigil.streams.events.kinds import COMMAND_KINDS

# The `asset` of an `audit` event, which is about none.
SERVICE = "gridvigil"
# A registration may be far longer.
_MOST_DETAIL_BYTES = 8000


class AuditEntry(Struct, frozen=True):
    """One change that a person made."""

    # When the service took it.
    time: str
    by: str
    # Whether `by` is the name that they signed in with. If not, it is what the sender said.
    signed_in: bool
    # The event's kind, or one of: register, withdraw, correct, move, import, and the service's own changes.
    change: str
    asset: str | None
    reason: str | None
    details: FieldValues


audit_entry_from: Callable[[bytes | str], AuditEntry] = msgspec.json.Decoder(AuditEntry).decode


class _Signature(Struct):
    by: str | None = None
    reason: str | None = None
    signed_in: bool | None = None
    copied_from: str | None = None


def entry_for(event: Event, raw: bytes, sent_s: float) -> AuditEntry | None:
    """None for an event that names nobody, and for a step of a change that has an entry of its own."""
    signature, fields = _signature_in(raw), event.fields
    is_marker = event.kind == "delete" and fields.get("through") == iso(EARLIEST_S)
    if not signature.by or signature.copied_from or is_marker or event.kind == "undo":
        return None
    by, signed_in = signature.by.strip(), bool(signature.signed_in)
    if event.kind == "audit":
        return AuditEntry(
            iso(event.time_s), by, signed_in, fields["audited"], None, None, {"text": fields["text"]}
        )
    details = {
        name: value
        for name, value in fields.items()
        if name not in ("by", "reason") and not name.startswith("withdrawn")
    }
    if len(msgspec.json.encode(details)) > _MOST_DETAIL_BYTES:
        details = {"fields": list(details)}
    change = _change_of(event)
    if change not in COMMAND_KINDS - {"outage"} | {"move"}:
        details = {"time": iso(event.time_s)} | details
    if change in ("withdraw", "correct"):
        details = {"kind": event.kind} | details
    if event.component:
        details = {"component": event.component} | details
    return AuditEntry(iso(round(sent_s, 3)), by, signed_in, change, event.asset, signature.reason, details)


def entry_for_import(listed: ImportEntry, raw: bytes) -> AuditEntry | None:
    """`raw` is the event that carried it. Every asset's `undo` event gives the same entry."""
    if not listed.by:
        return None
    signed_in = bool(_signature_in(raw).signed_in)
    if isinstance(listed, ImportSummary):
        details = {
            "import": listed.id,
            "files": listed.files,
            "events": listed.events,
            "assets": listed.assets,
        }
        return AuditEntry(listed.time, listed.by, signed_in, "import", None, None, details)
    return AuditEntry(listed.time, listed.by, signed_in, "undo", None, listed.reason, {"import": listed.id})


def _signature_in(raw: bytes) -> _Signature:
    # The parser takes some JSON that msgspec would not, such as that with a byte order mark.
    return msgspec.convert(from_json(raw.lstrip(codecs.BOM_UTF8)), _Signature)


def _change_of(event: Event) -> str:
    if event.fields.get("withdrawn"):
        return "withdraw"
    if event.revision:
        return "correct"
    return "move" if "moved_to" in event.fields else "register" if event.kind == "asset" else event.kind
