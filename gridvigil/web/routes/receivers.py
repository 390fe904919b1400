"""Routes for the receivers of alerts, and the notifications that they refused."""

from fastapi import APIRouter, HTTPException, Response
from msgspec import Struct

from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.web.replies import BackendDependency, Page, listing, reply

router = APIRouter(prefix="/api/v1/receivers")


class RetriedNotifications(Struct, frozen=True):
    """How many refused notifications were put back in the outbox."""

    retried: int


class DroppedNotifications(Struct, frozen=True):
    """How many undelivered notifications were deleted."""

    dropped: int


@router.get("/{name}/refused")
def refused(name: str, backend: BackendDependency, page: Page) -> Response:
    """The notifications that were set aside, oldest first."""
    state = _receiver_state(backend, name)
    notifications = state.refused_notifications(page.offset + page.limit)[page.offset :]
    return listing(notifications, state.status().refused)


@router.post("/{name}/refused/retry")
def retry(name: str, backend: BackendDependency) -> Response:
    """Puts the refused notifications back in the outbox."""
    return reply(RetriedNotifications(_receiver_state(backend, name).retry_refused()))


@router.delete("/{name}/refused")
def drop(name: str, backend: BackendDependency) -> Response:
    """Deletes the refused notifications."""
    return reply(DroppedNotifications(_receiver_state(backend, name).drop_refused()))


@router.delete("/{name}")
def forget(name: str, backend: BackendDependency) -> Response:
    """Deletes the undelivered notifications of a receiver that the workers no longer use."""
    state = _receiver_state(backend, name)
    if name in backend.receivers.names:
        raise HTTPException(409, "this receiver is in use: start the workers without it first")
    return reply(DroppedNotifications(state.delete_all()))


def _receiver_state(backend: BackendDependency, name: str) -> ReceiverState:
    if (state := backend.receivers.named(name)) is None:
        raise HTTPException(404, "no receiver has this name: /api/v1/status lists them")
    return state
