"""Reads what many requests have in common: a body, and the page of a list."""

import re
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from gridvigil.streams.events.fields.quantities import Name, Text, seconds
from gridvigil.streams.events.limits import MAX_BODY_BYTES
from gridvigil.web.results import ItemT, Listing

ModelT = TypeVar("ModelT", bound=BaseModel)
# A plus that was not escaped in the URL arrives as a space.
_BEFORE_ZONE = re.compile(r"(?<=:\d\d) (?=\d\d:?\d\d$)")


def _not_only_spaces(text: str) -> str:
    if text.isspace():
        raise ValueError("must not be only spaces")
    return text.strip()


Reason = Annotated[Text, AfterValidator(_not_only_spaces)]


class NamedRequest(BaseModel):
    """`by` is needed only if the caller has not signed in under a name, and is ignored if they have."""

    model_config = ConfigDict(extra="forbid")

    by: Name | None = None


class SignedRequest(NamedRequest):
    """Who does something, and why."""

    reason: Reason | None = None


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
        raise HTTPException(
            422, f"{'.'.join(map(str, fault['loc'])) or 'body'}: {fault['msg'].removeprefix('Value error, ')}"
        ) from None


def time_in_query(name: str, text: str | None) -> float | None:
    try:
        return seconds(_BEFORE_ZONE.sub("+", text.strip())) if text else None
    except ValueError as error:
        fault = {"type": "value_error", "loc": ("query", name), "msg": str(error), "input": text}
        raise RequestValidationError([fault]) from None
