"""Puts the routes together."""

import sqlite3
from functools import cache

from fastapi import FastAPI, Request, Response

from gridvigil.streams.codec import to_json
from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit
from gridvigil.studies.request import QuestionError
from gridvigil.system.full_disk import explain_full, is_full
from gridvigil.web.access.middleware import AccessMiddleware
from gridvigil.web.access.rules import Access
from gridvigil.web.access.tokens import TokensFileError
from gridvigil.web.backend import Backend
from gridvigil.web.openapi import openapi_document
from gridvigil.web.past import PastFleets
from gridvigil.web.replies import JSON, JsonReply
from gridvigil.web.results import ErrorDetail
from gridvigil.web.routes import (
    alerts,
    assets,
    audit,
    bridges,
    console,
    events,
    files,
    groups,
    imports,
    mappings,
    outages,
    questions,
    receivers,
    register,
    registrations,
    shift,
    status,
    timeline,
    tokens,
    work,
)
from gridvigil.web.study_queue import StudyQueue

_API_ROUTES = [
    status.routes,
    events.routes,
    assets.routes,
    timeline.routes,
    groups.routes,
    alerts.routes,
    receivers.routes,
    questions.routes,
    files.routes,
    imports.routes,
    mappings.routes,
    bridges.routes,
    # Before /register/{action}.
    registrations.routes,
    register.routes,
    work.routes,
    outages.routes,
    shift.routes,
    audit.routes,
    tokens.routes,
]


def create_app(backend: Backend, access: Access) -> FastAPI:
    # This also leaves out FastAPI's interactive pages, which load their scripts from the internet.
    app = FastAPI(title="gridvigil", openapi_url=None)
    app.state.backend, app.state.access = backend, access
    app.state.study_queue = StudyQueue()
    app.state.past_fleets = PastFleets()
    app.add_middleware(AccessMiddleware, access=access)
    # Routes are tried in order. The console's come first, as a first visit asks for twenty of its files.
    app.include_router(console.router)
    for routes in _API_ROUTES:
        app.include_router(routes.router)
    # FastAPI's own route for this would build the document on the event loop, and hold up other requests.
    app.add_route("/api/v1/openapi.json", _openapi, include_in_schema=False)
    error: type[Exception]
    for error in (StoreUnavailable, StoreUnfit, KafkaUnavailable, TokensFileError):
        app.add_exception_handler(error, _unavailable)
    app.add_exception_handler(QuestionError, _unanswerable)
    for error in (OSError, sqlite3.OperationalError):
        app.add_exception_handler(error, _disk_full)
    return app


def _openapi(request: Request) -> Response:
    return Response(_openapi_json(request.app), media_type=JSON)


@cache
def _openapi_json(app: FastAPI) -> bytes:
    """Built at the first request for it, so that the service starts no later."""
    return to_json(openapi_document(app, [each for routes in _API_ROUTES for each in routes.operations]))


def _unanswerable(_: Request, error: Exception) -> Response:
    return JsonReply(ErrorDetail(str(error)), getattr(error, "status", 422))


def _unavailable(_: Request, error: Exception) -> Response:
    return JsonReply(ErrorDetail(str(error)), 503, {"Retry-After": "2"})


def _disk_full(request: Request, error: Exception) -> Response:
    """Uploads and workbooks pass through temporary files, so a request can fill the disk."""
    if not is_full(error):
        raise error
    return _unavailable(request, RuntimeError(explain_full(error)))
