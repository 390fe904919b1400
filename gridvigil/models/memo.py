"""Lets one asset's evaluations share their work. An event changes one input, and time changes few.

Results are kept only inside `remembering`, so they cost no memory between batches. They must not be changed.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
# A long batch leaves many results that are out of date. It is cheapest to forget all at once.
_MOST_RESULTS = 1000
_UNKNOWN = object()
_results: ContextVar[dict[Hashable, object] | None] = ContextVar("results", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    token = _results.set({})
    try:
        yield
    finally:
        _results.reset(token)


def remembered_by(version: Callable[[Any], Hashable] | None) -> Callable[[F], F]:
    """For a function of a first argument that may change. While its `version` stands, so must the result."""

    def decorate(function: F) -> F:
        @wraps(function)
        def call(*arguments: Hashable) -> object:
            if (results := _results.get()) is None:
                return function(*arguments)
            key = function, version and version(arguments[0]), arguments
            if (result := results.get(key, _UNKNOWN)) is _UNKNOWN:
                if len(results) >= _MOST_RESULTS:
                    results.clear()
                result = results[key] = function(*arguments)
            return result

        return cast(F, call)

    return decorate


def remembered(function: F) -> F:
    """For a function of positional arguments that never change, such as `Samples` and a profile's tables."""
    return remembered_by(None)(function)
