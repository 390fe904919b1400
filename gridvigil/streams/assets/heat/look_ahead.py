"""Runs the thermal model over readings that have yet to be added, as far as they change no level."""

import math
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from gridvigil.models.heat.tracking import HeatReading, HeatState
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.events.event import Event

# With the model's own movement, a load cannot take the temperatures this far from where they were.
_NEAR_K = 10


def take_ahead(heat: HeatAnalysis, events: Sequence[Event]) -> int:
    """The events are loads and temperatures in time order. The caller must then add as many as this says."""
    state, tracker = heat.state, heat.tracker
    if (
        not state.model
        or heat.follows_probe(replace(state, time_s=events[-1].time_s))
        or heat.follows_probe(state)
    ):
        return 0
    if heat.critical_excess_k(heat.confirmed()):
        return 0
    oil_low_c, oil_high_c = _band_c(state.confirmed_top_oil_c, heat, "top_oil_c")
    low_c, high_c = _band_c(state.confirmed_hot_spot_c, heat, "hot_spot_c")
    steady_hours, is_cool = heat.tables.failed_cooling.steady_hours, oil_low_c == low_c == -math.inf
    has_failed, taken, states = state.excess_hours >= steady_hours, 0, []

    def is_alike(new: HeatState) -> bool:
        return (
            oil_low_c < new.confirmed_top_oil_c <= oil_high_c
            and low_c < new.confirmed_hot_spot_c <= high_c
            and (new.excess_hours >= steady_hours) == has_failed
        )

    for reading, load_alone in _readings(events):
        if (new := tracker.next_state(state, reading)) is None or not (new.model and is_alike(new)):
            break
        if load_alone and state.model:
            # One by one, the rules would also have seen the load before its temperature came.
            near_k = _NEAR_K + abs(new.model.hot_spot_c - state.model.hot_spot_c)
            oil_c, hot_spot_c = state.with_load_c
            is_far = is_cool and oil_c + near_k < oil_high_c and hot_spot_c + near_k < high_c
            if not (is_far or is_alike(tracker.next_state(state, load_alone) or new)):
                break
        states.append(state := new)
        taken += 2 if load_alone else 1
    tracker.keep(states)
    return taken


def _readings(events: Sequence[Event]) -> Iterator[tuple[HeatReading, HeatReading | None]]:
    """Each time's reading. If it is a load and then a temperature, also the load alone."""
    place, last = 0, len(events) - 1
    while place <= last:
        event = events[place]
        reading = HeatReading(event.time_s, event.source == "manual", **event.fields)
        if place == last or (second := events[place + 1]).time_s != event.time_s:
            yield reading, None
            place += 1
        elif second.kind == "temperature" and second.source == event.source:
            yield replace(reading, **second.fields), reading
            place += 2
        else:
            return


def _band_c(value_c: float, heat: HeatAnalysis, name: str) -> tuple[float, float]:
    """The nearest edges below and above, at which a level trips or stops holding."""
    limits_c = getattr(heat.warning, name), getattr(heat.critical, name)
    edges_c = [limit_c - by_k for limit_c in limits_c for by_k in (0, heat.tables.alerts.deadband_k)]
    below_c = max((each for each in edges_c if each < value_c), default=-math.inf)
    return below_c, min((each for each in edges_c if each >= value_c), default=math.inf)
