"""Puts the routes together."""

import sqlite3

from fastapi import FastAPI, Request, Response

from gridvigil.streams.kafka.connection import KafkaUnavailable
from gridvigil.streams.store.server.connection import StoreUnavailable, StoreUnfit
from gridvigil.system.full_disk import explain_full, is_full
from gridvigil.web.access import Access, Guard
from gridvigil.web.replies import Backend, reply
from gridvigil.web.routes import (
    alerts,
    assets,
    console,
    events,
    files,
    gis,
    groups,
    imports,
    mappings,
    planning,
    receivers,
    register,
    reports,
    status,
)

_ROUTERS = [
    # Routes are tried in order, and a first visit asks for twenty of the console's files.
    console.router,
    status.router,
    events.router,
    assets.router,
    groups.router,
    alerts.router,
    receivers.router,
    planning.router,
    gis.router,
    reports.router,
    files.router,
    imports.router,
    mappings.router,
    register.router,
]


def create_app(backend: Backend, access: Access) -> FastAPI:
    # The interactive pages are left out, as they load their scripts from the internet.
    app = FastAPI(title="gridvigil", openapi_url="/api/v1/openapi.json", docs_url=None, redoc_url=None)
    app.state.backend, app.state.access = backend, access
    app.add_middleware(Guard, access=access)
    for router in _ROUTERS:
        app.include_router(router)
    error: type[Exception]
    for error in (StoreUnavailable, StoreUnfit, KafkaUnavailable):
        app.add_exception_handler(error, _unavailable)
    for error in (OSError, sqlite3.OperationalError):
        app.add_exception_handler(error, _out_of_room)
    return app


def _unavailable(_: Request, error: Exception) -> Response:
    response = reply({"detail": str(error)}, 503)
    response.headers["Retry-After"] = "2"
    return response


def _out_of_room(request: Request, error: Exception) -> Response:
    """Uploads and workbooks pass through temporary files."""
    if not is_full(error):
        raise error
    return _unavailable(request, RuntimeError(explain_full(error)))
