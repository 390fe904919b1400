"""Events in, and those that were set aside."""

import re
from itertools import islice

from fastapi import APIRouter, HTTPException, Response
from msgspec.structs import replace

from gridvigil.ingest.imports.local_destination import LocalDestination
from gridvigil.streams.events.event import EventPlace, Rejection
from gridvigil.streams.events.limits import MAX_EVENTS_IN_A_BODY
from gridvigil.streams.parsing.split import split_events
from gridvigil.web.replies import BackendDependency, Body, FleetDependency, Page, listing, reply

router = APIRouter(prefix="/api/v1")
_WITHDRAWAL = re.compile(rb'"withdrawn"\s*:\s*true')


@router.post("/events")
def post_events(body: Body, service: BackendDependency) -> Response:
    """One event, a JSON array or JSON Lines. The reply comes once the good events are durable."""
    messages = [
        (raw, EventPlace(line=line)) for raw, line in islice(split_events(body), MAX_EVENTS_IN_A_BODY + 1)
    ]
    if len(messages) > MAX_EVENTS_IN_A_BODY:
        raise HTTPException(413, f"the body holds more than {MAX_EVENTS_IN_A_BODY} events: send it in parts")
    if not messages:
        return reply({"accepted": 0, "rejected": [Rejection("the body holds no event")]}, 400)
    warnings = (
        LocalDestination(service.live, service.submitter).unmatched_withdrawals(messages)
        if _WITHDRAWAL.search(body)
        else []
    )
    receipt = service.submitter.submit(messages)
    rejected = [replace(each, original=None, original_base64=None) for each in receipt.rejected]
    rejected.sort(key=lambda each: each.line or 0)
    answer = {
        "accepted": receipt.accepted,
        "rejected": rejected,
        "unknown_fields": receipt.parser.unknown_fields,
    }
    if warnings:
        answer["warnings"] = warnings
    return reply(answer, 422 if not receipt.accepted else 202 if service.kafka_hosts else 200)


@router.get("/rejected")
def rejected(live: FleetDependency, page: Page) -> Response:
    """The most recent rejections, newest first."""
    recent = live.rejections()
    return listing(recent[page.offset :][: page.limit], len(recent))
