"""A dry run prints what a bridge reads and would send."""

from collections.abc import Sequence

from gridvigil.ingest.bridges.core.errors import one_line
from gridvigil.ingest.files.cells.grid import shown
from gridvigil.ingest.files.meaning.points import TIME, Point
from gridvigil.streams.events.fields.quantities import iso

_MOST_UNLISTED = 1000


class DryRun:
    """It stands in for the service, as a `Sender`."""

    def __init__(self) -> None:
        self._shown: dict[Point, str] = {}
        self._unlisted: set[str] = set()

    def send(self, events: Sequence[tuple[str, bytes]]) -> dict[int, str]:
        for _, raw in events:
            _print(f"would send {raw.decode(errors='replace')}")
        return {}

    def close(self) -> None:
        """There is nothing to close."""

    def show(self, point: Point, raw: object, value: float | None, time_s: float, fault: str | None) -> None:
        """A point is printed when it changes."""
        if value is None:
            meant = f"{point.meaning} has no value: {fault}"
        else:
            meant = f"{point.meaning} = {iso(value) if point.field == TIME else _plain(value)}"
        line = f"{point.label}: {'nothing' if raw is None else _plain(raw)} -> {meant}"
        if self._shown.get(point) != line:
            self._shown[point] = line
            _print(f"{iso(round(time_s))}  {line}")

    def show_unlisted(self, name: str, raw: object) -> None:
        if name not in self._unlisted and len(self._unlisted) < _MOST_UNLISTED:
            self._unlisted.add(name)
            _print(f"not in the points list: {name}: {_plain(raw)}")


def _plain(value: object) -> str:
    if isinstance(value, int | float):
        return str(value).lower().removesuffix(".0")
    return shown(value)


def _print(line: str) -> None:
    print(one_line(line) + "\n", end="", flush=True)
