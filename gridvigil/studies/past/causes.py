"""What moved a figure, as a kind and in words."""

import math
from collections.abc import Sequence
from typing import Literal

from gridvigil.models.dga.gases import COMPOSITES, NAMES
from gridvigil.models.samples import Samples
from gridvigil.models.wording import as_given
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.kinds import SERIES_KINDS
from gridvigil.streams.history.history import History

ChangeCause = Literal[
    "first",
    "intervention",
    "registration",
    "sample",
    "event",
    "readings",
    "site",
    "profile",
    "age",
    "present",
]
# Where several events come together, the first of these is named.
_PRECEDENCE: tuple[ChangeCause, ...] = ("intervention", "registration", "sample", "event", "readings")
_SERIES_NAMES = {"dga": "DGA", "sf6": "SF6", "pd": "partial discharge"}
_MOST_NAMED = 3


def cause_of(events: Sequence[Event]) -> ChangeCause:
    return min(map(_cause, events), key=_PRECEDENCE.index)


def words_for(events: Sequence[Event], history: History) -> str:
    """`history` has taken the events."""
    newest = {(each.kind, each.component, each.source): each for each in events}
    phrases = [
        _phrase(each, history)
        for each in sorted(newest.values(), key=lambda each: _PRECEDENCE.index(_cause(each)))
    ]
    more = [f"{len(phrases) - _MOST_NAMED} more"] if len(phrases) > _MOST_NAMED else []
    words = listed(phrases[:_MOST_NAMED] + more)
    return words[0].upper() + words[1:]


def _cause(event: Event) -> ChangeCause:
    if event.kind in SERIES_KINDS:
        return "readings" if event.source == "online" or event.kind == "load" else "sample"
    return (
        "registration"
        if event.kind == "asset"
        else "intervention"
        if event.kind == "intervention"
        else "event"
    )


def _phrase(event: Event, history: History) -> str:
    fields, where = event.fields, f" of {event.component}" if event.component else ""
    if event.kind in SERIES_KINDS:
        name = _SERIES_NAMES.get(event.kind, event.kind)
        if _cause(event) == "readings":
            return f"{name} readings{where}"
        moves = _largest_moves(history.series[event.kind, event.component, event.source].samples().results())
        return f"{name} sample{where}" + (f" ({moves})" if moves else "")
    if event.kind == "asset":
        return f"registration of {listed(fields)}"
    if event.kind == "intervention":
        return f"intervention ({fields.get('action', 'unnamed work').replace('_', ' ')}{where})"
    if event.kind == "service" and "in_service" in fields:
        return "return to service" if fields["in_service"] else "removal from service"
    return event.kind.replace("_", "-") + where


def _largest_moves(samples: Samples) -> str:
    """The two results of the newest sample that differ most, as a ratio, from the ones before."""
    moves = []
    # Neither air nor a composite reading moves a score.
    for field in [each for each in samples.fields if each not in ("o2_ppm", "n2_ppm", *COMPOSITES)]:
        *earlier, value = samples.column(field).tolist()
        before = next((each for each in reversed(earlier) if not math.isnan(each)), None)
        if before is not None and not math.isnan(value) and value != before:
            # The added 1 stops a trace that doubles from outranking a large rise.
            size = abs(math.log((abs(value) + 1) / (abs(before) + 1)))
            move = f"{as_given(before)} → {as_given(value)}"
            moves.append((size, f"{NAMES[field]} {move} ppm" if field in NAMES else f"{field} {move}"))
    return ", ".join(words for _, words in sorted(moves, reverse=True)[:2])
