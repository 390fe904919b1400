"""Runs long studies a few at a time, each in its own process, and replies with their progress and answers."""

import asyncio
from collections.abc import AsyncIterator, Callable
from pathlib import PurePosixPath

from fastapi import HTTPException, Request, Response
from fastapi.responses import StreamingResponse
from msgspec import Raw
from starlette.types import Receive, Scope, Send

from gridvigil.ingest.progress_reply import PROGRESS_REPLY_TYPE, ProgressLine, StudyAnswer, StudyProgress
from gridvigil.studies.own_process.job import StudyJob, run_in_child
from gridvigil.web.replies import JSON, FileReply, JsonReply

_MAX_RUNNING = 2
_MAX_WAITING = 8
# A proxy may drop a silent connection, and a solver can be silent for minutes.
_REPEAT_PROGRESS_S = 5


class StudyQueue:
    """Limits how many child processes run at once, and how many questions wait for one."""

    def __init__(self) -> None:
        self._running = asyncio.Semaphore(_MAX_RUNNING)
        self._running_or_waiting: set[asyncio.Task[StudyAnswer]] = set()

    async def answer(self, job: StudyJob, caller: Request) -> Response:
        """The job is cancelled if the caller disconnects. Only a caller that asks for progress gets it."""
        if PROGRESS_REPLY_TYPE in caller.headers.get("accept", ""):
            reports: asyncio.Queue[StudyProgress | None] = asyncio.Queue()
            return _ProgressReply(self._start(job, reports.put_nowait), reports)
        study = self._start(job, lambda _: None)
        try:
            while not study.done():
                await asyncio.wait([study], timeout=0.5)
                if await caller.is_disconnected():
                    return Response(status_code=499)
        finally:
            study.cancel()
        answer = study.result()
        if answer.content_type == JSON:
            return JsonReply(Raw(answer.body), answer.status)
        return FileReply(answer.body, answer.content_type, PurePosixPath(job.route).name)

    def _start(
        self, job: StudyJob, on_progress: Callable[[StudyProgress], None]
    ) -> asyncio.Task[StudyAnswer]:
        if len(self._running_or_waiting) >= _MAX_RUNNING + _MAX_WAITING:
            raise HTTPException(503, "too many studies are waiting: try again shortly", {"Retry-After": "10"})
        study = asyncio.create_task(self._run(job, on_progress))
        self._running_or_waiting.add(study)
        study.add_done_callback(self._running_or_waiting.discard)
        return study

    async def _run(self, job: StudyJob, on_progress: Callable[[StudyProgress], None]) -> StudyAnswer:
        if self._running.locked():
            on_progress(StudyProgress("Waiting for other studies to end"))
        async with self._running:
            on_progress(StudyProgress("Starting"))
            return await run_in_child(job, on_progress)


class _ProgressReply(StreamingResponse):
    """Ends the study when the reply ends, which is early if the caller has gone."""

    def __init__(
        self, study: asyncio.Task[StudyAnswer], reports: asyncio.Queue[StudyProgress | None]
    ) -> None:
        self._study, self._reports = study, reports
        study.add_done_callback(lambda _: reports.put_nowait(None))
        # Without this header, nginx holds back the lines until its buffer is full.
        super().__init__(self._pieces(), headers={"X-Accel-Buffering": "no"}, media_type=PROGRESS_REPLY_TYPE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._study.cancel()

    async def _pieces(self) -> AsyncIterator[bytes]:
        latest = await self._reports.get()
        while latest:
            yield ProgressLine(latest).encode()
            try:
                latest = await asyncio.wait_for(self._reports.get(), _REPEAT_PROGRESS_S)
            except TimeoutError:
                continue
        answer = self._study.result()
        yield answer.head_line()
        yield answer.body
