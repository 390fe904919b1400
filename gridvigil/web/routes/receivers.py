"""Where alerts are delivered, and what a receiver would not take."""

from fastapi import APIRouter, HTTPException, Response

from gridvigil.streams.delivery.receiver_state import ReceiverState
from gridvigil.web.replies import BackendDependency, Page, listing, reply

router = APIRouter(prefix="/api/v1/receivers")


@router.get("/{name}/refused")
def refused(name: str, service: BackendDependency, page: Page) -> Response:
    """The notifications that were set aside, oldest first."""
    account = _account(service, name)
    return listing(account.refused(page.offset + page.limit)[page.offset :], account.status()["refused"])


@router.post("/{name}/refused/retry")
def retry(name: str, service: BackendDependency) -> Response:
    """Puts them back in the outbox."""
    return reply({"retried": _account(service, name).retry_refused()})


@router.delete("/{name}/refused")
def drop(name: str, service: BackendDependency) -> Response:
    return reply({"dropped": _account(service, name).drop_refused()})


@router.delete("/{name}")
def forget(name: str, service: BackendDependency) -> Response:
    """Drops all that is owed to a receiver which the workers are no longer given."""
    account = _account(service, name)
    if name in service.receivers.names:
        raise HTTPException(409, "this receiver is in use: start the workers without it first")
    return reply({"dropped": account.close()})


def _account(service: BackendDependency, name: str) -> ReceiverState:
    if (account := service.receivers.named(name)) is None:
        raise HTTPException(404, "no receiver has this name: /api/v1/status lists them")
    return account
