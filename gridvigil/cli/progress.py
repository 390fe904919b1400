"""Shows a long study's progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from gridvigil.cli.output import note, printable
from gridvigil.studies.progress import progress_to

# A study that ends sooner shows nothing.
BAR_AFTER_S = 2.0
LINE_EVERY_S = 5.0
_REDRAW_S = 0.1


@contextmanager
def showing_progress() -> Iterator[None]:
    display = _Display()
    # A thread, because a solver reports only when it starts.
    thread = threading.Thread(target=display.bar if sys.stderr.isatty() else display.lines, daemon=True)
    thread.start()
    try:
        with progress_to(display.update):
            yield
    finally:
        display.ended.set()
        thread.join()


class _Display:
    def __init__(self) -> None:
        self.ended = threading.Event()
        self._latest: tuple[str, int, int | None] | None = None

    def update(self, step: str, done: int, total: int | None) -> None:
        self._latest = step, done, total

    def lines(self) -> None:
        shown = None
        while not self.ended.wait(LINE_EVERY_S):
            if (latest := self._latest) and latest != shown:
                note(_words(*latest))
                shown = latest

    def bar(self) -> None:
        if self.ended.wait(BAR_AFTER_S):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
            task, shown = bars.add_task("Working", total=None), None
            while not self.ended.wait(_REDRAW_S):
                if not (latest := self._latest):
                    continue
                step, done, total = latest
                if (step, total) != shown:
                    # Each step has its own estimate of the time left.
                    bars.remove_task(task)
                    task, shown = bars.add_task("", total=total, completed=done), (step, total)
                bars.update(task, description=printable(_words(*latest)), completed=done)


def _words(step: str, done: int, total: int | None) -> str:
    if total:
        return f"{step}: {done:,} of {total:,}"
    return f"{step}: {done:,}" if done else f"{step}..."
