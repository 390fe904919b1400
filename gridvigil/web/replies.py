"""Typed JSON replies.

A route's return annotation names one of these with its result's type. mypy checks the route against that
type, and the OpenAPI document describes the same type.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, TypeVar

from fastapi import Response
from fastapi.responses import StreamingResponse

from gridvigil.streams.codec import to_json
from gridvigil.web.results import ItemT

ResultT = TypeVar("ResultT")
JSON = "application/json"


class JsonReply(Response, Generic[ResultT]):
    def __init__(self, result: ResultT, status: int = 200, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(to_json(result), status, headers, JSON)


class StreamedListing(StreamingResponse, Generic[ItemT]):
    """A `Listing` that is sent one item at a time, so that a long one is never whole in memory."""

    def __init__(self, items: Iterable[ItemT], total: int) -> None:
        def pieces() -> Iterator[bytes]:
            yield b'{"items":['
            for number, item in enumerate(items):
                yield b"," * bool(number) + to_json(item)
            yield b'],"total":%d}' % total

        super().__init__(pieces(), media_type=JSON)
