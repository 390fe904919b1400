"""Hands a question about the live state to a child process, and waits for its answer."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec

from gridvigil.ingest.progress_reply import ProgressLine, StudyAnswer, StudyProgress
from gridvigil.streams.store.server.connection import RedisSettings
from gridvigil.system.child import child_command, child_options


class StudyJob(msgspec.Struct, frozen=True):
    # Says which question it is.
    route: str
    request_json: bytes
    profile_json: str
    redis: RedisSettings
    as_of_s: float | None = None

    def encode(self) -> bytes:
        return msgspec.json.encode(self, enc_hook=os.fspath) + b"\n"

    @classmethod
    def decode(cls, line: bytes) -> "StudyJob":
        return msgspec.json.decode(line, type=cls, dec_hook=lambda _, text: Path(text))


async def run_in_child(job: StudyJob, on_progress: Callable[[StudyProgress], None]) -> StudyAnswer:
    """Cancelling this ends the child."""
    child = await asyncio.create_subprocess_exec(
        *child_command("gridvigil.studies.own_process.child"), **child_options()
    )
    assert child.stdin and child.stdout
    try:
        # Redis's password goes by the pipe, where no process list shows it.
        child.stdin.write(job.encode())
        head = None
        # A child that is killed may leave half a line.
        while not head and (text := await child.stdout.readline()).endswith(b"\n"):
            line = ProgressLine.decode(text)
            head = line.answer
            if line.progress:
                on_progress(line.progress)
        body = await child.stdout.read()
        if await child.wait() == 0 and head:
            return StudyAnswer(head.status, head.content_type, body)
        return StudyAnswer.error(
            500, f"the study ended with status {child.returncode}: see the service's log"
        )
    finally:
        child.stdin.close()
        with suppress(ProcessLookupError):
            child.kill()
