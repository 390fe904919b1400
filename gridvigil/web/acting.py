"""What every route that changes something needs: who is acting, and a way to send their events."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException

from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace, Identity
from gridvigil.streams.events.fields.quantities import iso, microseconds_after
from gridvigil.streams.history.history import History
from gridvigil.streams.store.server.connection import StoreUnavailable
from gridvigil.system import clock
from gridvigil.web.access.signing import SignedSubmitter
from gridvigil.web.backend import BackendDependency, CallerDependency
from gridvigil.web.replies import JsonReply
from gridvigil.web.results import SentEvents

# With Kafka, a reply waits this long for the workers, so that the next request usually shows the change.
_SHOWN_WITHIN_S = 2.0


@dataclass(frozen=True)
class _Actor:
    backend: BackendDependency
    caller: CallerDependency

    def name(self, stated: str | None) -> str:
        """A signed-in name outranks the one in the request."""
        if name := self.caller.name or stated:
            return name
        raise HTTPException(422, "by: is required, unless you sign in with a named token")

    def send(self, by: str | None, events: Sequence[Mapping[str, object]]) -> list[dict[str, object]]:
        """Gives each event as it was sent: signed, dated now unless it has a time, and without its nulls."""
        # An asset's events of one kind and time would be versions of one event.
        now_s, name = clock.now_s(), self.name(by)
        signature = {"by": name, "signed_in": True if self.caller.name else None}
        dated = (
            {"time": iso(microseconds_after(now_s, place)), **each, **signature}
            for place, each in enumerate(events)
        )
        sent = [{field: value for field, value in each.items() if value is not None} for each in dated]
        if rejected := self.backend.submitter.submit((to_json(each), EventPlace()) for each in sent).rejected:
            raise HTTPException(422, rejected[0].reason)
        with suppress(StoreUnavailable):
            self.backend.submitter.catch_up(_SHOWN_WITHIN_S)
        return sent

    def reply(self, by: str | None, events: Sequence[Mapping[str, object]]) -> JsonReply[SentEvents]:
        return JsonReply(SentEvents(self.send(by, events)), self.backend.submitted_status)

    @contextmanager
    def submitting(self, signs_all: bool = False) -> Iterator[SignedSubmitter]:
        """For events that the caller wrote."""
        submitter = SignedSubmitter(self.backend.submitter, self.caller, signs_all and self.caller.is_person)
        try:
            yield submitter
        finally:
            if submitter.unaudited and self.caller.is_person:
                self.audit("send", f"{submitter.unaudited:,} events")

    def audit(self, change: str, text: str) -> None:
        self.backend.audit.record(self.caller, change, text)


Actor = Annotated[_Actor, Depends()]


def next_revision(history: History, identity: Identity) -> int | None:
    """The revision that outranks every version of an event. None if there is no such event."""
    versions = history.versions_of(identity)
    return 1 + max(versions.revisions.values(), default=0) if versions else None
