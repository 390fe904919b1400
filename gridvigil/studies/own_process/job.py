"""Hands a question about the live state to a child process, and waits for its answer."""

import asyncio
import os
import sys
from contextlib import suppress
from pathlib import Path

import msgspec

from gridvigil.streams.store.server.connection import RedisSettings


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


async def run_in_child(job: StudyJob) -> tuple[int, bytes]:
    """An HTTP status and a JSON body. Cancelling this ends the child."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "gridvigil.studies.own_process.child"),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        # A separate group keeps Ctrl-C from the child. A separate session would too, but Linux schedules
        # sessions equally, which would undo the child's low priority.
        process_group=0,
    )
    assert child.stdin and child.stdout
    try:
        # Redis's password goes by the pipe, where no process list shows it.
        child.stdin.write(job.encode())
        status, _, body = (await child.stdout.read()).partition(b"\n")
        if await child.wait() == 0:
            return int(status), body
        detail = f"the study ended with status {child.returncode}: see the service's log"
        return 500, msgspec.json.encode({"detail": detail})
    finally:
        child.stdin.close()
        with suppress(ProcessLookupError):
            child.kill()
