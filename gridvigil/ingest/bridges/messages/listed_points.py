"""Finds the values of listed points in a record, whatever a gateway's JSON looks like."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gridvigil.ingest.bridges.core.bridge import Bridge, PointValue
from gridvigil.ingest.bridges.messages.payloads import (
    TIME_KEYS,
    WRAPPERS,
    Record,
    holds_value,
    quality_of,
    value_of,
)
from gridvigil.ingest.files.cells.dates import LocalClock, read_moment
from gridvigil.ingest.files.cells.grid import BadCell, shown
from gridvigil.ingest.files.meaning.points import is_good
from gridvigil.streams.events.limits import MAX_NESTING

_TIME_NAMES = frozenset({*TIME_KEYS, "datetime", "sourcetimestamp", "event_time", "eventtime"})
_IDS = ("id", "device")


@dataclass(frozen=True, slots=True)
class _Scope:
    """What an object and those around it say of the values in it."""

    path: str
    time: Any
    fault: str | None
    # The topic, the key and every word in those objects. Any may name a device.
    senders: tuple[str, ...]


class ListedPoints:
    def __init__(self, bridge: Bridge) -> None:
        self._bridge, self._notation = bridge, bridge.options.notation
        self._zone = self._notation.zone()

    def values(
        self, record: Record, names: Sequence[str], arrived_s: float | None
    ) -> Iterator[PointValue | BadCell]:
        """`names` are the topic and the key. A value with no time at all is left out."""
        for scope, candidates, raw in _leaves(record, _Scope("", None, None, tuple(names)), 0):
            points = next(
                filter(None, (self._bridge.points.named(each, scope.senders) for each in candidates)), []
            )
            if not points and self._bridge.dry_run and isinstance(raw, int | float):
                self._bridge.dry_run.show_unlisted(candidates[0], raw)
            try:
                if points and (time_s := self._time_s(scope.time) or arrived_s):
                    yield from (PointValue(point, raw, time_s, scope.fault) for point in points)
            except BadCell as error:
                yield error

    def _time_s(self, cell: Any) -> float | None:
        moment = read_moment(cell, self._notation.day_first)
        return LocalClock(self._zone).to_utc(moment).timestamp() if moment else None


def _leaves(node: Any, outer: _Scope, depth: int) -> Iterator[tuple[_Scope, list[str], Any]]:
    """Each value, with the names that it may be listed under, the most exact first."""
    if depth > MAX_NESTING:
        raise BadCell("the payload is nested too deep")
    if isinstance(node, list):
        for each in node:
            yield from _leaves(each, outer, depth + 1)
    if not isinstance(node, dict):
        return
    items = list(_unwrapped(node))
    flat, path = dict(items), outer.path
    words = [
        str(each) for name, each in items if isinstance(each, str) or (name in _IDS and type(each) is int)
    ]
    time_name = next(
        (name for name in flat if name.lower() in _TIME_NAMES and not isinstance(flat[name], dict)), None
    )
    quality = quality_of(flat)
    fault = outer.fault if is_good(quality) else f"its quality is {shown(quality)}"
    scope = _Scope(path, flat[time_name] if time_name else outer.time, fault, (*outer.senders, *words))
    if holds_value(flat):
        tags = [word for word in words if word != value_of(flat) and word not in (scope.time, quality)]
        names = [path, *tags] if path else [*tags, *(outer.senders if not depth else ())]
        yield scope, names or ["value"], value_of(flat)
    for name, inner in items:
        within = ".".join(filter(None, (path, name)))
        if isinstance(inner, dict | list):
            is_wrapper = name.lower() in WRAPPERS or isinstance(inner, list)
            yield from _leaves(inner, replace(scope, path=path if is_wrapper else within), depth + 1)
        elif name != time_name:
            yield (
                scope,
                [within, *(f"{word}{mark}{within}" for word in scope.senders for mark in "./")],
                inner,
            )


def _unwrapped(node: Record) -> Iterator[tuple[str, Any]]:
    """Telegraf's tags and fields, and the like, count as the object's own."""
    for name, inner in node.items():
        if name.lower() in WRAPPERS and isinstance(inner, dict):
            yield from inner.items()
        else:
            yield name, inner
