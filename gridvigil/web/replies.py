"""What routes are given, and how they answer."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel, ConfigDict, ValidationError

from gridvigil.streams.codec import to_json
from gridvigil.streams.delivery.receiver_state import ReceiverStates
from gridvigil.streams.events.fields.quantities import Name, Text
from gridvigil.streams.events.limits import MAX_BODY_BYTES
from gridvigil.streams.store.mappings import Mappings
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import RedisSettings
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.submitters import EventSubmitter

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class Backend:
    live: RedisFleet
    submitter: EventSubmitter
    health: Health
    metrics: PipelineMetrics
    kafka_hosts: str | None
    # For studies that run in a process of their own.
    redis: RedisSettings
    receivers: ReceiverStates
    mappings: Mappings


class SignedRequest(BaseModel):
    """Who does something, and why."""

    model_config = ConfigDict(extra="forbid")

    by: Name
    reason: Text | None = None


@dataclass(frozen=True)
class _Page:
    limit: Annotated[int, Query(ge=0, le=1_000_000)] = 100
    offset: Annotated[int, Query(ge=0, le=1_000_000_000)] = 0


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _live(request: Request) -> RedisFleet:
    return (await _backend(request)).live


async def _body(request: Request) -> bytes:
    return await body_of(request, MAX_BODY_BYTES)


async def body_of(request: Request, most_bytes: int) -> bytes:
    too_large = HTTPException(413, f"the body is longer than {most_bytes} bytes: send it in parts")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise too_large
    return bytes(body)


BackendDependency = Annotated[Backend, Depends(_backend)]
FleetDependency = Annotated[RedisFleet, Depends(_live)]
Page = Annotated[_Page, Depends()]
Body = Annotated[bytes, Depends(_body)]


def parsed(body: bytes, model: type[M]) -> M:
    try:
        return model.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        raise HTTPException(422, f"{'.'.join(map(str, fault['loc'])) or 'body'}: {fault['msg']}") from None


def reply(value: Any, status: int = 200) -> Response:
    return Response(to_json(value), status, media_type="application/json")


def listing(items: list[Any], total: int) -> Response:
    return reply({"items": items, "total": total})
