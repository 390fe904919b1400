"""Warns of query parameters that a route does not have. A misspelt one would otherwise pass unseen."""

from collections.abc import Callable, Coroutine, Iterator
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from gridvigil.web.replies import JsonReply, StreamedListing

_MOST_NAMED, _NAME_CHARACTERS = 10, 60


class WarningRoute(APIRoute):
    """The reply gets a Warning header, and `warnings` too if it is a JSON object that has room for them."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), set(_query_names(self.dependant))

        async def handle_and_warn(request: Request) -> Response:
            reply = await handle(request)
            unknown = [name[:_NAME_CHARACTERS] for name in request.query_params if name not in known]
            warnings = [
                f"the unknown query parameter {quote(name)} was ignored" for name in unknown[:_MOST_NAMED]
            ]
            for warning in warnings:
                reply.headers.append("Warning", f'299 gridvigil "{warning}"')
            if warnings and isinstance(reply, JsonReply | StreamedListing):
                reply.add_warnings(warnings)
            return reply

        return handle_and_warn


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (field.alias for field in dependant.query_params)
    for each in dependant.dependencies:
        yield from _query_names(each)
