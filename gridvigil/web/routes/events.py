"""Takes events, and lists those that were rejected."""

import re
from itertools import islice

from fastapi import HTTPException
from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import replace

from gridvigil.ingest.imports.local_destination import LocalDestination
from gridvigil.ingest.imports.results import WithdrawalWarning
from gridvigil.streams.events.event import EventPlace, Rejection
from gridvigil.streams.events.limits import MAX_EVENTS_IN_A_BODY
from gridvigil.streams.parsing.split import split_events
from gridvigil.web.acting import Actor
from gridvigil.web.backend import BackendDependency, FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes, RawBody
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, Paging
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1")
_MOST_AUDITED_ONE_BY_ONE = 100
_WITHDRAWAL = re.compile(rb'"withdrawn"\s*:\s*true')


class EventsReceipt(Struct, frozen=True):
    """How many of the posted events were accepted, and why the others were not."""

    accepted: int
    rejected: list[Rejection]
    # How often each was ignored, by "kind.field". Absent if the body holds no event.
    unknown_fields: dict[str, int] | UnsetType = UNSET
    warnings: list[WithdrawalWarning] | UnsetType = UNSET


@routes.add(
    "POST",
    "/events",
    body=RawBody.EVENTS,
    statuses=SUBMITTED_TO_KAFKA
    | {
        400: "The body holds no event.",
        403: "The role allows none of the events.",
        422: "Every event was rejected.",
    },
)
def post_events(body: BodyBytes, backend: BackendDependency, actor: Actor) -> JsonReply[EventsReceipt]:
    """One event, a JSON array or JSON Lines. The reply comes once the good events are durable."""
    messages = [
        (raw, EventPlace(line=line)) for raw, line in islice(split_events(body), MAX_EVENTS_IN_A_BODY + 1)
    ]
    if len(messages) > MAX_EVENTS_IN_A_BODY:
        raise HTTPException(413, f"the body holds more than {MAX_EVENTS_IN_A_BODY} events: send it in parts")
    if not messages:
        return JsonReply(EventsReceipt(0, [Rejection("the body holds no event")]), 400)
    destination = LocalDestination(backend.fleet, backend.submitter)
    warnings = destination.unmatched_withdrawals(messages) if _WITHDRAWAL.search(body) else []
    with actor.submitting(signs_all=len(messages) <= _MOST_AUDITED_ONE_BY_ONE) as submitter:
        receipt = submitter.submit(messages)
    rejected = [replace(each, original=None, original_base64=None) for each in receipt.rejected]
    rejected.sort(key=lambda each: each.line or 0)
    # Kafka takes events while Redis is away, and the reply must not wait for Redis then.
    warnings += [] if backend.health.problems else destination.without_effect(messages)
    warnings.sort(key=lambda each: each.line or 0)
    result = EventsReceipt(receipt.accepted, rejected, receipt.parser.unknown_fields, warnings or UNSET)
    return JsonReply(
        result,
        backend.submitted_status
        if receipt.accepted
        else 403
        if submitter.forbidden == len(messages)
        else 422,
    )


@routes.add("GET", "/rejected")
def rejected(fleet: FleetDependency, paging: Paging) -> JsonReply[Listing[Rejection]]:
    """The most recent rejections, newest first."""
    return JsonReply(paging.page_of(fleet.rejections()))
