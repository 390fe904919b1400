"""What a bushing's capacitance and tan δ show, in words."""

import math
from collections.abc import Callable

from gridvigil.models.bushings.capacitance import Step
from gridvigil.models.bushings.tan_delta import Rise, TanDeltaLimit
from gridvigil.models.wording import number
from gridvigil.streams.alerts.words import day, day_and_time, listed
from gridvigil.streams.assets.bushings.alerts.concern import percent
from gridvigil.streams.assets.bushings.evidence import Track

_REFERENCES = {
    "nameplate": "its nameplate's",
    "first_test": "its first test's",
    "first_readings": "the monitor's first",
}
_MAY_BE_OFFSET = "No site test shows whether that is the monitor's offset."


def step(track: Track, found: Step) -> str:
    return (
        f"its capacitance {_stepped(track, found.change_pct, 2)} between {day(found.before_s)} and "
        f"{day(found.after_s)}, and was {_pf(track.latest)} {_measured(track)}. {_cause(found.change_pct)}"
    )


def sudden_step(track: Track, change_pct: float, reading_pf: float, time_s: float) -> str:
    return (
        f"its capacitance {_stepped(track, change_pct, 1)}, from {_pf(track.latest)} to {_pf(reading_pf)} at "
        f"{day_and_time(time_s)}, confirmed by 3 readings. {_cause(change_pct)}"
    )


def capacitance(track: Track, own_pct: float) -> str:
    start = f"its capacitance was {_pf(track.latest)} {_measured(track)}, {against_reference(track)}."
    if abs(track.change_pct - own_pct) < 0.5:
        return f"{start} {_cause(own_pct)}"
    return f"{start} Its sisters share {number(abs(track.change_pct - own_pct), 2)} % of that."


def against_reference(track: Track) -> str:
    offset = ", allowing for the monitor's offset" * (
        track.online and track.reference_from != "first_readings"
    )
    return f"{_apart(track.change_pct)} {_REFERENCES[track.reference_from]} {_pf(track.reference)}{offset}"


def capacitance_offset(track: Track, apart_pct: float) -> str:
    return (
        f"its capacitance was {_pf(track.latest)} {_measured(track)}, {_apart(apart_pct)} "
        f"{_REFERENCES[track.reference_from]} {_pf(track.reference)}. {_MAY_BE_OFFSET}"
    )


def tan_delta(track: Track, own: float, limit: TanDeltaLimit) -> str:
    start = f"its tan δ was {percent(track.latest)} {_measured(track)}, {_against(track, limit)}"
    words = f"{start}{_sisters(track, percent)}"
    if abs(track.latest - own) < 0.1 * abs(track.latest):
        return f"{words} That fits moisture or ageing in its insulation."
    return f"{words} About {percent(own)} is its own."


def tan_delta_offset(track: Track, limit: TanDeltaLimit) -> str:
    start = f"its tan δ was {percent(track.latest)} {_measured(track)}, {_against(track, limit)}"
    return f"{start}{_sisters(track, percent)} {_MAY_BE_OFFSET}"


def sudden_tan_delta(track: Track, reading: float, limit: TanDeltaLimit, time_s: float) -> str:
    return (
        f"its tan δ reached {percent(reading)} at {day_and_time(time_s)}, confirmed by 3 readings, "
        f"{_against(track, limit)}{' Its sisters do not share that.' * bool(track.sisters)}"
    )


def trend(track: Track, rise: Rise, own: float, limit: TanDeltaLimit) -> str:
    return (
        f"its own tan δ has risen steadily from {percent(rise.from_value)} to {percent(own)} between "
        f"{day(rise.from_s)} and {day(track.time_s)}. The limit is {percent(limit.value)}."
    )


def _against(track: Track, limit: TanDeltaLimit) -> str:
    of_type = "" if limit.times_reference else " for its type"
    reference = f"{_REFERENCES[track.reference_from]} {percent(track.reference)}"
    return f"against {reference} and a limit of {percent(limit.value)}{of_type}."


def _sisters(track: Track, shown: Callable[[float], str]) -> str:
    values = zip(track.sisters, track.compared.values[-1, 1:].tolist(), strict=True)
    known = [f"{name} had {shown(value)}" for name, value in values if not math.isnan(value)]
    return f" {listed(known)}." if known else ""


def _stepped(track: Track, change_pct: float, figures: int) -> str:
    size = f"{'about ' * (figures == 1)}{number(abs(change_pct), figures)} %"
    against = f" against {listed(track.sisters)}" if track.sisters else ""
    return f"stepped {'up' if change_pct > 0 else 'down'} by {size}{against}"


def _cause(change_pct: float) -> str:
    return "That fits shorted foils." if change_pct > 0 else "That fits lost oil or an open test tap."


def _apart(change_pct: float) -> str:
    return f"{number(abs(change_pct), 2)} % {'above' if change_pct > 0 else 'below'}"


def _measured(track: Track) -> str:
    return f"{'by the monitor on' if track.online else 'in the site test of'} {day(track.time_s)}"


def _pf(value: float) -> str:
    return f"{number(value, 4)} pF"
