"""Routes for the receivers of alerts, and the notifications that they refused."""

from fastapi import HTTPException
from msgspec import Struct

from gridvigil.streams.delivery.receiver_state import ReceiverState, RefusedNotification
from gridvigil.web.acting import Actor
from gridvigil.web.backend import Backend, BackendDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import Paging
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1/receivers")
_NO_SUCH_RECEIVER = {404: "No receiver has this name."}


class RetriedNotifications(Struct, frozen=True):
    """How many refused notifications were put back in the outbox."""

    retried: int


class DroppedNotifications(Struct, frozen=True):
    """How many undelivered notifications were deleted."""

    dropped: int


@routes.add("GET", "/{name}/refused", errors=_NO_SUCH_RECEIVER)
def refused(name: str, backend: BackendDependency, paging: Paging) -> JsonReply[Listing[RefusedNotification]]:
    """The notifications that were set aside, oldest first."""
    state = _receiver_state(backend, name)
    notifications = state.refused_notifications(paging.offset + paging.limit)[paging.offset :]
    return JsonReply(Listing(notifications, state.status().refused))


@routes.add("POST", "/{name}/refused/retry", errors=_NO_SUCH_RECEIVER)
def retry(name: str, actor: Actor) -> JsonReply[RetriedNotifications]:
    """Puts the refused notifications back in the outbox."""
    retried = _receiver_state(actor.backend, name).retry_refused()
    actor.audit("retry_notifications", f"{retried:,} refused by {name}")
    return JsonReply(RetriedNotifications(retried))


@routes.add("DELETE", "/{name}/refused", errors=_NO_SUCH_RECEIVER)
def drop(name: str, actor: Actor) -> JsonReply[DroppedNotifications]:
    """Deletes the refused notifications."""
    dropped = _receiver_state(actor.backend, name).drop_refused()
    actor.audit("drop_notifications", f"{dropped:,} refused by {name}")
    return JsonReply(DroppedNotifications(dropped))


@routes.add("DELETE", "/{name}", errors=_NO_SUCH_RECEIVER | {409: "The receiver is in use."})
def forget(name: str, backend: BackendDependency, actor: Actor) -> JsonReply[DroppedNotifications]:
    """Deletes the undelivered notifications of a receiver that the workers no longer use."""
    state = _receiver_state(backend, name)
    if name in backend.receivers.names:
        raise HTTPException(409, "this receiver is in use: start the workers without it first")
    dropped = state.delete_all()
    actor.audit("drop_notifications", f"{dropped:,} waiting for {name}")
    return JsonReply(DroppedNotifications(dropped))


def _receiver_state(backend: Backend, name: str) -> ReceiverState:
    if (state := backend.receivers.named(name)) is None:
        raise HTTPException(404, "no receiver has this name: /api/v1/status lists them")
    return state
