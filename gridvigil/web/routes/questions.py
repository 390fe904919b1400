"""A route for each question in `gridvigil.studies.questions`. None of them changes the fleet."""

import inspect
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated

from fastapi import Depends, HTTPException, Request, Response
from pydantic import ValidationError

from gridvigil.ingest.progress_reply import PROGRESS_REPLY_TYPE
from gridvigil.streams.codec import to_json
from gridvigil.studies.own_process.job import StudyJob
from gridvigil.studies.past.fleet import PastFleet
from gridvigil.studies.questions import FORECAST, JSON_QUESTIONS, Question, RequestT, ResultT
from gridvigil.studies.request import describe_faults
from gridvigil.web.backend import Backend, BackendDependency, FleetDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.past import AsOf, AssetAsOf, FleetAsOf
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes
from gridvigil.web.study_queue import StudyQueue

routes = ApiRoutes()
_ERRORS = {422: "The question cannot be answered for this fleet."}
_NAMING_ERRORS = {404: "There is no such asset or site."}
_OWN_PROCESS_ERRORS = _ERRORS | {500: "The study's process failed.", 503: "Too many studies are waiting."}


def request_from_url(request_type: type[RequestT]) -> Callable[..., Awaitable[RequestT]]:
    """A dependency that has a path or query parameter for each of the request's fields."""

    async def build(**values: object) -> RequestT:
        try:
            return request_type(**values)
        except ValidationError as error:
            # FastAPI has checked each field, but not the rules between fields.
            raise HTTPException(422, describe_faults(error)) from None

    # A model has no signature until it is built, and request models are built only when first used.
    request_type.model_rebuild()
    build.__signature__ = inspect.signature(request_type)  # type: ignore[attr-defined]
    return build


async def _in_own_process(
    route: str, body: bytes, caller: Request, backend: Backend, as_of_s: float | None
) -> Response:
    queue: StudyQueue = caller.app.state.study_queue
    job = StudyJob(route, body, backend.fleet.profile.model_dump_json(), backend.redis, as_of_s)
    return await queue.answer(job, caller)


def _post_endpoint(route: str) -> Callable[..., Awaitable[Response]]:
    async def post(caller: Request, backend: BackendDependency, body: BodyBytes, as_of_s: AsOf) -> Response:
        return await _in_own_process(route, body, caller, backend, as_of_s)

    return post


def _quick_post_endpoint(question: Question[RequestT, ResultT]) -> Callable[..., JsonReply[ResultT]]:
    def post(live: FleetDependency, body: BodyBytes, as_of_s: AsOf) -> JsonReply[ResultT]:
        try:
            request = question.request_type.model_validate_json(body or b"{}", strict=True)
        except ValidationError as error:
            raise HTTPException(422, describe_faults(error)) from None
        only = question.only_asset(request) if question.only_asset else None
        return JsonReply(
            question.answer(live if as_of_s is None else PastFleet(live, as_of_s, only), request)
        )

    return post


def _slow_get_endpoint(question: Question[RequestT, ResultT]) -> Callable[..., Awaitable[Response]]:
    async def get(
        request: Annotated[RequestT, Depends(request_from_url(question.request_type))],
        caller: Request,
        backend: BackendDependency,
        as_of_s: AsOf,
    ) -> Response:
        body = request.model_dump_json().encode()
        return await _in_own_process(question.route, body, caller, backend, as_of_s)

    return get


def _get_endpoint(question: Question[RequestT, ResultT]) -> Callable[..., JsonReply[ResultT]]:
    fleet_as_of = AssetAsOf if "{asset:path}" in question.route else FleetAsOf

    def get(
        request: Annotated[RequestT, Depends(request_from_url(question.request_type))],
        fleet: fleet_as_of,  # type: ignore[valid-type]
    ) -> JsonReply[ResultT]:
        return JsonReply(question.answer(fleet, request))

    return get


def _add_route(question: Question[RequestT, ResultT]) -> None:
    add = partial(
        routes.add,
        name=question.name,
        description=question.description,
        tag=question.tag,
        result_type=None if question.file_type else question.result_type,
        file_types=list(filter(None, [question.file_type, PROGRESS_REPLY_TYPE]))
        if question.own_process
        else (),
    )
    if question.is_posted and not question.own_process:
        add("POST", question.route, body=[question.request_type], errors=_NAMING_ERRORS | _ERRORS)(
            _quick_post_endpoint(question)
        )
    elif question.is_posted:
        add(
            "POST", question.route, body=[question.request_type], errors=_NAMING_ERRORS | _OWN_PROCESS_ERRORS
        )(_post_endpoint(question.route))
    elif question.own_process:
        add("GET", question.route, errors=_NAMING_ERRORS | _OWN_PROCESS_ERRORS)(_slow_get_endpoint(question))
    else:
        errors = _NAMING_ERRORS | _ERRORS if "{asset:path}" in question.route else _ERRORS
        add("GET", question.route, errors=errors)(_get_endpoint(question))


@routes.add(
    "GET",
    "/api/v1/forecast",
    tag="planning",
    result_type=FORECAST.result_type,
    file_types=[PROGRESS_REPLY_TYPE],
    errors=_OWN_PROCESS_ERRORS,
)
async def forecast(
    caller: Request,
    backend: BackendDependency,
    as_of_s: AsOf,
    years: int | None = None,
    by: str = "type",
    type: str | None = None,
    site: str | None = None,
) -> Response:
    """Network risk year by year, if nothing is done."""
    body = to_json({"years": years, "by": by, "type": type, "site": site})
    return await _in_own_process(FORECAST.route, body, caller, backend, as_of_s)


for _question in JSON_QUESTIONS:
    _add_route(_question)
