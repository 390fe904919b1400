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
_results: ContextVar[dict[Hashable, tuple[object, object]] | None] = ContextVar("results", default=None)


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
        def call(first: object, *others: Hashable) -> object:
            if (results := _results.get()) is None:
                return function(first, *others)
            key = function, id(first), version and version(first), others
            if (known := results.get(key)) is None:
                if len(results) >= _MOST_RESULTS:
                    results.clear()
                # `first` is kept, so that no other object can take its id.
                known = results[key] = function(first, *others), first
            return known[0]

        return cast(F, call)

    return decorate


def remembered(function: F) -> F:
    """For a function of positional arguments that never change, such as `Samples` and a profile's tables."""
    return remembered_by(None)(function)
