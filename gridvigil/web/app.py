"""Puts the routes together."""

import sqlite3

from fastapi import FastAPI, Request, Response

from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit
from gridvigil.studies.request import QuestionError
from gridvigil.system.full_disk import explain_full, is_full
from gridvigil.web.access import Access, Guard
from gridvigil.web.replies import Backend, reply
from gridvigil.web.routes import (
    alerts,
    assets,
    console,
    events,
    files,
    groups,
    imports,
    mappings,
    questions,
    receivers,
    register,
    status,
)

_ROUTERS = [
    # Routes are tried in order. The console's come first, as a first visit asks for twenty of its files.
    console.router,
    status.router,
    events.router,
    assets.router,
    groups.router,
    alerts.router,
    receivers.router,
    questions.router,
    files.router,
    imports.router,
    mappings.router,
    register.router,
]


def create_app(backend: Backend, access: Access) -> FastAPI:
    # The interactive pages are left out, as they load their scripts from the internet.
    app = FastAPI(title="gridvigil", openapi_url="/api/v1/openapi.json", docs_url=None, redoc_url=None)
    app.state.backend, app.state.access = backend, access
    app.state.study_queue = questions.StudyQueue()
    app.add_middleware(Guard, access=access)
    for router in _ROUTERS:
        app.include_router(router)
    error: type[Exception]
    for error in (StoreUnavailable, StoreUnfit, KafkaUnavailable):
        app.add_exception_handler(error, _unavailable)
    app.add_exception_handler(QuestionError, _unanswerable)
    for error in (OSError, sqlite3.OperationalError):
        app.add_exception_handler(error, _disk_full)
    return app


def _unanswerable(_: Request, error: Exception) -> Response:
    return reply({"detail": str(error)}, 422)


def _unavailable(_: Request, error: Exception) -> Response:
    response = reply({"detail": str(error)}, 503)
    response.headers["Retry-After"] = "2"
    return response


def _disk_full(request: Request, error: Exception) -> Response:
    """Uploads and workbooks pass through temporary files, so a request can fill the disk."""
    if not is_full(error):
        raise error
    return _unavailable(request, RuntimeError(explain_full(error)))
