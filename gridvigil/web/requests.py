"""Reads what many requests have in common: a body, and the page of a list."""

from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Query, Request
from pydantic import BaseModel, ConfigDict, ValidationError

from gridvigil.streams.events.fields.quantities import Name, Text
from gridvigil.streams.events.limits import MAX_BODY_BYTES
from gridvigil.web.results import ItemT, Listing

ModelT = TypeVar("ModelT", bound=BaseModel)


class SignedRequest(BaseModel):
    """Who does something, and why."""

    model_config = ConfigDict(extra="forbid")

    by: Name
    reason: Text | None = None


@dataclass(frozen=True)
class _Paging:
    limit: Annotated[int, Query(ge=0, le=1_000_000)] = 100
    offset: Annotated[int, Query(ge=0, le=1_000_000_000)] = 0

    def page_of(self, items: list[ItemT]) -> Listing[ItemT]:
        return Listing(items[self.offset :][: self.limit], len(items))


async def read_body(request: Request, max_bytes: int) -> bytes:
    too_large = HTTPException(413, f"the body is longer than {max_bytes} bytes: send it in parts")
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > max_bytes:
            raise too_large
    return bytes(body)


async def _body_bytes(request: Request) -> bytes:
    return await read_body(request, MAX_BODY_BYTES)


Paging = Annotated[_Paging, Depends()]
# FastAPI's own reading of a body has no limit on its size, and needs a Content-Type that curl does not send.
BodyBytes = Annotated[bytes, Depends(_body_bytes)]


def parse_body(body: bytes, model: type[ModelT]) -> ModelT:
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        raise HTTPException(422, f"{'.'.join(map(str, fault['loc'])) or 'body'}: {fault['msg']}") from None
