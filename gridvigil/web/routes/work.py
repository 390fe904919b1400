"""The work on an asset: its owner, notes, closing an action, and ending a dead monitor."""

from typing import Annotated

from fastapi import HTTPException
from pydantic import Field

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.past import OPERATORS_CHANGES
from gridvigil.streams.alerts.urgency import by_action, open_alerts
from gridvigil.streams.assets.feeds import ended_s, feed_subject
from gridvigil.streams.events.fields.commands import Outcome
from gridvigil.streams.events.fields.quantities import Name, NameOrNobody, Text, Time, Words, iso
from gridvigil.streams.history.work import WorkEntry, is_same_closing, work_log
from gridvigil.streams.processing.state import AssetState
from gridvigil.web.acting import Actor, next_revision
from gridvigil.web.backend import FleetDependency
from gridvigil.web.operations import SUBMITTED_TO_KAFKA, ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, NamedRequest, Paging, SignedRequest, parse_body
from gridvigil.web.results import Listing, SentEvents
from gridvigil.web.routes.alerts import CHANGED, command_for
from gridvigil.web.routes.assets import NO_SUCH_ASSET, asset_or_404

routes = ApiRoutes(prefix="/api/v1/work")


class AssignRequest(NamedRequest):
    """An empty `owner` or `work_order` clears it. With neither field, both are cleared."""

    asset: Name
    owner: NameOrNobody | None = None
    work_order: NameOrNobody | None = None


class NoteRequest(NamedRequest):
    """A note on an asset."""

    asset: Name
    text: Words
    work_order: Name | None = None


class CloseRequest(NamedRequest):
    """What was found. `rule` and `subject` choose one action, and by default all are closed."""

    asset: Name
    outcome: Outcome
    text: Words | None = None
    rule: Name | None = None
    subject: Text | None = None
    # The ids of the asset's alerts as the sender saw them, so that a later change is not closed unseen.
    alerts: Annotated[list[Name], Field(max_length=1000)] | None = None


class ReopenRequest(SignedRequest):
    """The closing to take back, by its time."""

    asset: Name
    time: Time


class EndFeedRequest(SignedRequest):
    """The feed of a monitor that is gone for good: the subject of its `feed_silent` alert."""

    asset: Name
    feed: Text


@routes.add("GET", "/{asset:path}", errors=NO_SUCH_ASSET)
def work(asset: str, fleet: FleetDependency, paging: Paging) -> JsonReply[Listing[WorkEntry]]:
    """An asset's assignments, notes, planned outages and closed actions, newest first."""
    return JsonReply(paging.page_of(work_log(asset_or_404(fleet, asset).history)))


@routes.add("POST", "/assign", body=[AssignRequest], statuses=SUBMITTED_TO_KAFKA, errors=NO_SUCH_ASSET)
def assign(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Gives an asset's work an owner, or a work order's reference."""
    return _record("assign", parse_body(body, AssignRequest), actor)


@routes.add("POST", "/note", body=[NoteRequest], statuses=SUBMITTED_TO_KAFKA, errors=NO_SUCH_ASSET)
def note(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Adds a note to an asset."""
    return _record("note", parse_body(body, NoteRequest), actor)


def _record(kind: str, request: AssignRequest | NoteRequest, actor: Actor) -> JsonReply[SentEvents]:
    asset_or_404(actor.backend.fleet, request.asset)
    return actor.reply(request.by, [{"kind": kind, **request.model_dump()}])


@routes.add(
    "POST",
    "/close",
    body=[CloseRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "There is no such asset, or it has had no such alert.", 409: CHANGED},
)
def close(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Closes an action with what was found, even one whose alerts have resolved.

    Closing the last open action ends the asset's assignment.
    """
    request = parse_body(body, CloseRequest)
    state = asset_or_404(actor.backend.fleet, request.asset).state
    actions = [
        [each.alert for each in action] for action in by_action(open_alerts(state.alerts.active.values()))
    ]
    chosen = [action for action in actions if any(_is_chosen(each, request) for each in action)]
    alerts = [each for action in chosen for each in action]
    if request.alerts is not None and any(each.id not in request.alerts for each in alerts):
        raise HTTPException(409, CHANGED)
    if not (alerts := alerts or _last_raised(state, request)):
        raise HTTPException(404, f"{request.asset!r} has had no such alert, so there is no action to close")
    events = [command_for(each, "close", outcome=request.outcome, text=request.text) for each in alerts]
    if chosen == actions and state.summary and (state.summary.owner or state.summary.work_order):
        events.append({"asset": request.asset, "kind": "assign"})
    return actor.reply(request.by, events)


def _is_chosen(alert: Alert, request: CloseRequest) -> bool:
    return request.rule in (None, alert.rule) and request.subject in (None, alert.subject)


def _last_raised(state: AssetState, request: CloseRequest) -> list[Alert]:
    """The last firing change of the newest such alert, and of those that were raised with it."""
    # A superseded one counts, as the wrong sample is often withdrawn before the outcome is recorded.
    changes = (each for each in state.alert_history() if each.change not in (*OPERATORS_CHANGES, "resolved"))
    last = {each.episode: each for each in changes}.values()
    since = next((each.since for each in reversed(last) if _is_chosen(each, request)), None)
    still_open = {each.alert.episode for each in open_alerts(state.alerts.active.values())}
    return [each for each in last if each.since == since and each.episode not in still_open]


@routes.add(
    "POST",
    "/reopen",
    body=[ReopenRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "There is no such asset or closing."},
)
def reopen(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Takes a closing back, with its outcome."""
    request = parse_body(body, ReopenRequest)
    history = asset_or_404(actor.backend.fleet, request.asset).history
    events = [
        {
            "asset": request.asset,
            "kind": "close",
            "time": iso(each.time_s),
            "component": each.component or None,
            "source": each.source,
            "revision": next_revision(history, each.identity),
            "withdrawn": True,
            "reason": request.reason,
        }
        for each in history.records("close")
        if is_same_closing(each.time_s, request.time)
    ]
    if not events:
        raise HTTPException(404, f"no action of {request.asset!r} was closed at {iso(request.time)}")
    return actor.reply(request.by, events)


@routes.add(
    "POST",
    "/end-feed",
    body=[EndFeedRequest],
    statuses=SUBMITTED_TO_KAFKA,
    errors={404: "There is no such asset or feed."},
)
def end_feed(body: BodyBytes, actor: Actor) -> JsonReply[SentEvents]:
    """Adds a feed to the asset's `ended_feeds`. A new reading starts it again."""
    request = parse_body(body, EndFeedRequest)
    history = asset_or_404(actor.backend.fleet, request.asset).history
    feeds = {feed_subject(each.kind, each.component): each for each in history.feeds()}
    if request.feed not in feeds:
        raise HTTPException(404, f"{request.asset!r} has no such feed. It has: {', '.join(feeds) or 'none'}.")
    # One that has reported since it was ended must not be ended again by the new list.
    ended = [
        name for name, each in feeds.items() if name == request.feed or ended_s(history, each) is not None
    ]
    return actor.reply(
        request.by,
        [{"asset": request.asset, "kind": "asset", "ended_feeds": ended, "reason": request.reason}],
    )
