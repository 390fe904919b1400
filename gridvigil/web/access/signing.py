"""Holds the events that a caller sends to their role, and puts their signed-in name on them."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from pydantic_core import from_json

from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace, Rejection
from gridvigil.streams.events.kinds import COMMAND_KINDS, KINDS
from gridvigil.streams.worker.submitters import CATCH_UP_S, EventSubmitter, Messages, Receipt
from gridvigil.web.access.roles import Caller, rights_for_event

_SERVICES_OWN = ("signed_in", "copied_from")
# JSON can spell any letter of a name with an escape.
_MAY_BE_SERVICES_OWN = re.compile(rb"signed_in|copied_from|audit|\\u00")


class SignedSubmitter:
    """An `EventSubmitter` for one request. With `signs_all`, each event goes in the audit trail by itself."""

    def __init__(self, submitter: EventSubmitter, caller: Caller, signs_all: bool = False) -> None:
        self._submitter, self._caller, self._signs_all = submitter, caller, signs_all
        self._imports: set[str] = set()
        # How many events the role did not allow, and how many went on with no entry in the audit trail.
        self.forbidden = self.unaudited = 0

    def submit(self, messages: Messages) -> Receipt:
        refused: list[Rejection] = []
        receipt = self._submitter.submit(self._allowed(messages, refused))
        receipt.rejected += refused
        self.forbidden += len(refused)
        return receipt

    def catch_up(self, within_s: float = CATCH_UP_S) -> bool:
        return self._submitter.catch_up(within_s)

    def _allowed(self, messages: Messages, refused: list[Rejection]) -> Iterator[tuple[bytes, EventPlace]]:
        for raw, place in messages:
            if (self._caller.name or _MAY_BE_SERVICES_OWN.search(raw)) and (event := _as_object(raw)):
                if reason := self._refusal(event["kind"]):
                    refused.append(Rejection.at(place, f"kind: {event['kind']}: {reason}", raw))
                    continue
                if (signed := self._signed(event)) != event:
                    raw = to_json(signed)
            yield raw, place

    def _refusal(self, kind: str) -> str | None:
        return (
            "only the service sends this" if kind == "audit" else self._caller.lacks(rights_for_event(kind))
        )

    def _signed(self, event: dict[str, Any]) -> dict[str, Any]:
        name, summary = self._caller.name, event.get("import_summary")
        signed = {field: value for field, value in event.items() if field not in _SERVICES_OWN}
        if name is None:
            return signed
        if isinstance(summary, dict):
            signed |= {"import_summary": summary | {"by": name}, "signed_in": True}
            self._imports.add(str(event.get("import_id")))
        is_imported = "import_id" in event and str(event["import_id"]) in self._imports
        is_action = event["kind"] in COMMAND_KINDS or "by" in event or "withdrawn" in event
        if is_action or (self._signs_all and not is_imported):
            signed |= {"by": name, "signed_in": True}
        else:
            self.unaudited += not is_imported
        return signed


def _as_object(raw: bytes) -> dict[str, Any] | None:
    """Read as the parser reads it. None for what the parser will reject in any case."""
    try:
        event = from_json(raw.lstrip(codecs.BOM_UTF8))
    except ValueError:
        return None
    return event if isinstance(event, dict) and event.get("kind") in KINDS else None
