"""Answers one question about the live state, in a process of its own.

A study can compute for minutes. On a thread it would share the interpreter's lock with ingestion.
"""

import os
import sys
import threading

from pydantic import ValidationError

from gridvigil.calibration.profile import Profile
from gridvigil.streams.codec import to_json
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit, connect
from gridvigil.studies.own_process.job import StudyJob
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.studies.questions import JSON_QUESTIONS
from gridvigil.studies.request import QuestionError, describe_faults


def _answer(job: StudyJob) -> tuple[int, object]:
    """An HTTP status, and the reply's body."""
    (question,) = (each for each in JSON_QUESTIONS if each.route == job.route)
    try:
        request = question.request_type.model_validate_json(job.request_json or b"{}", strict=True)
    except ValidationError as error:
        return 422, {"detail": describe_faults(error)}
    try:
        fleet = RedisFleet(connect(job.redis), Profile.model_validate_json(job.profile_json))
        return 200, question.answer(fleet if job.as_of_s is None else PastFleet(fleet, job.as_of_s), request)
    except QuestionError as error:
        return error.status, {"detail": str(error)}
    except (StoreUnavailable, StoreUnfit) as error:
        return 503, {"detail": str(error)}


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
        status, body = _answer(job)
        reply.write(b"%d\n" % status + to_json(body))


if __name__ == "__main__":
    main()
