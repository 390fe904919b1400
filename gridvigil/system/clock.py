"""The time by which events are judged and assets age. Tests replace it to choose the time of day.

Times that are compared with another program's, such as a file's or Alertmanager's, use `time.time`.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_source: Callable[[], float] = time.time


def now_s() -> float:
    return _source()


@contextmanager
def using(source: Callable[[], float]) -> Iterator[None]:
    global _source
    before, _source = _source, source
    try:
        yield
    finally:
        _source = before
