"""The API's results that several routes, or the command line, share. Importing them does not load FastAPI."""

from typing import Any, Generic, Literal, TypeVar

from msgspec import UNSET, Struct, UnsetType

ItemT = TypeVar("ItemT")
AlertCommand = Literal["acknowledge", "shelve", "unshelve"]


class Listing(Struct, Generic[ItemT], frozen=True):
    """A page of a list, and the length of the whole list."""

    items: list[ItemT]
    total: int


class ErrorDetail(Struct, frozen=True):
    """Why a request failed."""

    detail: str


class AlertCommandEvent(Struct, frozen=True, kw_only=True):
    """The event that records an operator's command about an alert."""

    by: str
    reason: str | UnsetType = UNSET
    until: str | UnsetType = UNSET
    asset: str
    kind: AlertCommand
    time: str
    rule: str
    subject: str
    alert: str


class SentEvents(Struct, frozen=True):
    """The events that record a change. The event schema describes them."""

    events: list[dict[str, Any]]
