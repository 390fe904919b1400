"""Forecasts, plans, what-ifs and the fitting of K, on the live state. None of them changes it."""

import asyncio

from fastapi import APIRouter, HTTPException, Request, Response

from gridvigil.streams.codec import to_json
from gridvigil.studies.planning.live.job import Job, run
from gridvigil.web.replies import Backend, BackendDependency, Body

router = APIRouter(prefix="/api/v1", tags=["planning"])
_AT_ONCE = 2
_MOST_WAITING = 8


class _Turns:
    def __init__(self) -> None:
        self.running = asyncio.Semaphore(_AT_ONCE)
        self.asked = 0


@router.get("/forecast")
async def forecast(
    request: Request,
    service: BackendDependency,
    years: int | None = None,
    by: str = "type",
    type: str | None = None,
    site: str | None = None,
) -> Response:
    """Network risk year by year, if nothing is done."""
    question = to_json({"years": years, "by": by, "type": type, "site": site})
    return await _answer(request, service, "forecast", question)


@router.post("/studies/forecast")
@router.post("/studies/plan")
@router.post("/studies/what-if")
@router.post("/studies/pof")
async def study(request: Request, service: BackendDependency, body: Body) -> Response:
    """The body is the question, as the manual's page on planning gives it."""
    return await _answer(request, service, request.url.path.rpartition("/")[2], body)


async def _answer(request: Request, service: Backend, name: str, question: bytes) -> Response:
    if not hasattr(request.app.state, "turns"):
        request.app.state.turns = _Turns()
    turns: _Turns = request.app.state.turns
    if turns.asked >= _AT_ONCE + _MOST_WAITING:
        raise HTTPException(503, "too many studies are waiting: try again shortly", {"Retry-After": "10"})

    async def in_turn() -> tuple[int, bytes]:
        async with turns.running:
            return await run(Job(name, question, service.live.profile.model_dump_json(), service.redis))

    turns.asked += 1
    task = asyncio.create_task(in_turn())
    try:
        while not task.done():
            await asyncio.wait([task], timeout=0.5)
            if await request.is_disconnected():
                return Response(status_code=499)
        status, reply = task.result()
        return Response(reply, status, media_type="application/json")
    finally:
        turns.asked -= 1
        task.cancel()
