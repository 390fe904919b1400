"""Answers one question about the live state, in a process of its own.

A study can compute for minutes. On a thread it would share the interpreter's lock with ingestion.
"""

import os
import sys
import threading
import time
from typing import BinaryIO

from pydantic import ValidationError

from gridvigil.calibration.profile import Profile
from gridvigil.ingest.progress_reply import ProgressLine, StudyAnswer, StudyProgress
from gridvigil.streams.codec import to_json
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit, connect
from gridvigil.studies.own_process.job import StudyJob
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.studies.progress import progress_to
from gridvigil.studies.questions import JSON_QUESTIONS
from gridvigil.studies.request import QuestionError, describe_faults

_REPORT_EVERY_S = 0.2


class _ProgressWriter:
    """Writes each new step at once, and a step's count a few times a second."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._step, self._due_s = pipe, "", 0.0

    def __call__(self, step: str, done: int, total: int | None) -> None:
        if step != self._step or time.monotonic() >= self._due_s:
            self._step, self._due_s = step, time.monotonic() + _REPORT_EVERY_S
            # A study may count with numpy's integers, which are not JSON.
            progress = StudyProgress(step, int(done), None if total is None else int(total))
            self._pipe.write(ProgressLine(progress).encode())
            self._pipe.flush()


def _answer(job: StudyJob) -> StudyAnswer:
    (question,) = (each for each in JSON_QUESTIONS if each.route == job.route)
    try:
        request = question.request_type.model_validate_json(job.request_json or b"{}", strict=True)
    except ValidationError as error:
        return StudyAnswer.error(422, describe_faults(error))
    try:
        fleet = RedisFleet(connect(job.redis), Profile.model_validate_json(job.profile_json))
        result = question.answer(fleet if job.as_of_s is None else PastFleet(fleet, job.as_of_s), request)
    except QuestionError as error:
        return StudyAnswer.error(error.status, str(error))
    except (StoreUnavailable, StoreUnfit) as error:
        return StudyAnswer.error(503, str(error))
    if question.file_type:
        return StudyAnswer(200, question.file_type, result)
    return StudyAnswer(200, "application/json", to_json(result))


def _end_with_the_service() -> None:
    # The service holds this pipe open, so it closes however the service ends.
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    os.nice(15)
    job = StudyJob.decode(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    # The HiGHS solver can print from C++. Keep the pipe for the reply, and send all else to the log.
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)
        with progress_to(_ProgressWriter(reply)):
            answer = _answer(job)
        reply.writelines([answer.head_line(), answer.body])


if __name__ == "__main__":
    main()
