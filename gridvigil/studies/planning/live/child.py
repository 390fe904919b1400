"""Answers one question about the live state, in a process of its own.

A study can compute for minutes. On a thread it would share the interpreter's lock with ingestion.
"""

import os
import sys
import threading
from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from gridvigil.calibration.profile import Profile
from gridvigil.streams.codec import to_json
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit, connect
from gridvigil.studies.planning import requests
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.live.job import Job
from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.pof import calibrate_pof
from gridvigil.studies.planning.what_if import what_if

_STUDIES: dict[str, tuple[type[requests.Request], Callable[[RedisFleet, Any], Any]]] = {
    "forecast": (requests.ForecastRequest, forecast),
    "plan": (requests.PlanRequest, plan),
    "what-if": (requests.WhatIfRequest, what_if),
    "pof": (requests.PofRequest, calibrate_pof),
}


def answer(job: Job) -> tuple[int, Any]:
    """An HTTP status, and the reply's body."""
    model, study = _STUDIES[job.study]
    try:
        request = model.model_validate_json(job.request or b"{}", strict=True)
    except ValidationError as error:
        return 422, {"detail": requests.faults_of(error)}
    try:
        return 200, study(RedisFleet(connect(job.redis), Profile.model_validate_json(job.profile)), request)
    except requests.Unanswerable as error:
        return 422, {"detail": str(error)}
    except (StoreUnavailable, StoreUnfit) as error:
        return 503, {"detail": str(error)}


def _end_with_the_service() -> None:
    # The service holds this pipe open, so it closes however the service ends.
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    os.nice(15)
    job = Job.decode(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    # HiGHS can print from C++, so the reply takes standard output's place and all else goes to the log.
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)
        status, body = answer(job)
        reply.write(b"%d\n" % status + to_json(body))


if __name__ == "__main__":
    main()
