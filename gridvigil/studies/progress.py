"""How far a long study has got. Studies report it, and the command line and the service listen."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

ItemT = TypeVar("ItemT")
ProgressListener = Callable[[str, int, int | None], None]

_listener: ContextVar[ProgressListener | None] = ContextVar("progress_listener", default=None)


def report_progress(step: str, done: int, total: int | None) -> None:
    """`step` is for people, as in "Appraising work". `total` is None if it is not known.

    It may be called for every asset: a listener shows only a few reports a second.
    """
    if listener := _listener.get():
        listener(step, done, total)


def with_progress(step: str, items: Iterable[ItemT], total: int | None) -> Iterator[ItemT]:
    """The items. Each is reported as done once the next is asked for."""
    report_progress(step, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        report_progress(step, done, total)


@contextmanager
def progress_to(listener: ProgressListener) -> Iterator[None]:
    """Only this thread's studies are heard, so that two requests never share their progress."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
