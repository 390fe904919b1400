"""Declares the API's operations: each is a FastAPI route, with what the OpenAPI document says of it."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypedDict, TypeVar, Unpack, get_args, get_origin, get_type_hints

from fastapi import APIRouter, Response
from pydantic import BaseModel

from gridvigil.web.replies import JsonReply, StreamedListing
from gridvigil.web.results import Listing
from gridvigil.web.unknown_parameters import WarningRoute

Endpoint = Callable[..., Response | Awaitable[Response]]
EndpointT = TypeVar("EndpointT", bound=Endpoint)
SUBMITTED_TO_KAFKA = {202: "Kafka has the events, and a worker will process them in a moment."}


class RawBody(Enum):
    """A request's body that no pydantic model parses."""

    EVENTS = auto()
    FILE = auto()


@dataclass(frozen=True)
class Operation:
    method: str
    # As FastAPI takes it, with any converter such as `:path`.
    path: str
    endpoint: Endpoint
    # The body is one of these models. Empty if there is no body.
    body: Sequence[type[BaseModel]] | RawBody = ()
    # Only for a result whose type the endpoint's return annotation cannot name.
    result_type: object = None
    # The media types of the replies with status 200 that are not JSON.
    file_types: Sequence[str] = ()
    # By status other than 200, the meaning of a reply that holds the result.
    statuses: Mapping[int, str] | None = None
    # By status, the meaning of an `ErrorDetail`. The errors that many operations share are added for it.
    errors: Mapping[int, str] | None = None
    # Whether it fails with 503 while Redis or Kafka is down.
    needs_servers: bool = True

    def result_types(self) -> list[object]:
        """The types of its JSON results. Empty if it replies only with files."""
        if self.result_type is not None:
            return [self.result_type]
        returned = get_type_hints(self.endpoint)["return"]
        replies = [returned] if get_origin(returned) in (JsonReply, StreamedListing) else get_args(returned)
        return [
            get_args(reply)[0] if get_origin(reply) is JsonReply else Listing[get_args(reply)[0]]  # type: ignore[misc]
            for reply in replies
            if reply is not Response
        ]


class OperationOptions(TypedDict, total=False):
    """The optional fields of an `Operation`."""

    body: Sequence[type[BaseModel]] | RawBody
    result_type: object
    file_types: Sequence[str]
    statuses: Mapping[int, str]
    errors: Mapping[int, str]
    needs_servers: bool


class ApiRoutes:
    """A FastAPI router that keeps an `Operation` for each route, as FastAPI cannot describe msgspec types."""

    def __init__(self, prefix: str = "") -> None:
        self.router = APIRouter(prefix=prefix, route_class=WarningRoute)
        self.operations: list[Operation] = []

    def add(
        self,
        method: str,
        path: str,
        name: str | None = None,
        description: str | None = None,
        tag: str | None = None,
        **options: Unpack[OperationOptions],
    ) -> Callable[[EndpointT], EndpointT]:
        """A decorator. The name and description default to the endpoint's name and docstring."""

        def register(endpoint: EndpointT) -> EndpointT:
            self.operations.append(Operation(method, self.router.prefix + path, endpoint, **options))
            self.router.add_api_route(
                path,
                endpoint,
                methods=[method],
                name=name,
                description=description,
                tags=[tag] if tag else None,
                response_model=None,
            )
            return endpoint

        return register
