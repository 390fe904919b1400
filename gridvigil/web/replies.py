"""Typed JSON replies, and files.

A route's return annotation names one of these with its result's type. mypy checks the route against that
type, and the OpenAPI document describes the same type.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, TypeVar

from fastapi import Response
from fastapi.responses import StreamingResponse
from msgspec import Raw, Struct

from gridvigil.streams.codec import to_json
from gridvigil.web.results import ItemT

ResultT = TypeVar("ResultT")
JSON = "application/json"


class JsonReply(Response, Generic[ResultT]):
    def __init__(self, result: ResultT, status: int = 200, headers: Mapping[str, str] | None = None) -> None:
        """A `Raw` result is a struct's JSON."""
        super().__init__(to_json(result), status, headers, JSON)
        # The keys of a dictionary are data, such as the names of tables.
        self._has_room = isinstance(result, Struct) and not hasattr(result, "warnings")
        if isinstance(result, Raw):
            self._has_room = b'"warnings":' not in self.body

    def add_warnings(self, warnings: list[str]) -> None:
        if self._has_room and len(self.body) > len("{}"):
            self.body = bytes(self.body[:-1]) + _warnings_json(warnings) + b"}"
            self.headers["content-length"] = str(len(self.body))


class FileReply(Response):
    """A file for the caller to save. Its `name` is the service's own, and never a user's text."""

    def __init__(self, content: bytes, media_type: str, name: str) -> None:
        headers = {"Content-Disposition": f'attachment; filename="gridvigil-{name}"'}
        super().__init__(content, headers=headers, media_type=media_type)


class StreamedListing(StreamingResponse, Generic[ItemT]):
    """A `Listing` that is sent one item at a time, so that a long one is never whole in memory."""

    def __init__(self, items: Iterable[ItemT], total: int) -> None:
        def pieces() -> Iterator[bytes]:
            yield b'{"items":['
            for number, item in enumerate(items):
                yield b"," * bool(number) + to_json(item)
            yield b'],"total":%d%b}' % (total, self._warnings)

        self._warnings = b""
        super().__init__(pieces(), media_type=JSON)

    def add_warnings(self, warnings: list[str]) -> None:
        self._warnings = _warnings_json(warnings)


def _warnings_json(warnings: list[str]) -> bytes:
    return b',"warnings":' + to_json(warnings)
