"""The overload answer in words, for the command and the console alike."""

from collections.abc import Iterator

from gridvigil.models.heat.overload import Limit
from gridvigil.models.heat.parameters import Loading
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.words import day_and_time, duration
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.studies.overload.result import OverloadLimits, OverloadResult, OverloadStart

_LOADINGS: dict[Loading, str] = {
    "normal": "normal loading",
    "long_emergency": "a long-time emergency",
    "short_emergency": "a short-time emergency",
}
_AMBIENTS = {"measured": "measured", "site": "the site's", "assumed": "assumed", "given": "as given"}


def percent(load: float) -> str:
    return f"{number(100 * load, 4)} %"


def span(hours: float) -> str:
    count, unit = (number(60 * hours), "minute") if hours < 1 else (number(hours), "hour")
    return f"{count} {unit}{'s' * (count != '1')}"


def verdict(result: OverloadResult) -> str:
    asked = f"{percent(result.load)} ({number(result.load_mva, 4)} MVA) for {span(result.hours)}"
    if not result.allowed:
        return f"No. {result.asset} cannot take {asked}."
    if result.has_active_fault:
        return f"Yes by heat alone, but it has an active fault. If sound, {result.asset} could take {asked}."
    return f"Yes. {result.asset} can take {asked}."


def reasons(result: OverloadResult) -> Iterator[str]:
    limits = result.limits
    if sentence := _time_to_limit(result):
        yield sentence
    if result.most_load:
        yield (
            f"The most that it could carry for that long is {percent(result.most_load)} "
            f"({number(result.most_load_mva, 4)} MVA), set by {_named(result.limit, limits)}."
        )
    yield (
        f"The hot spot would peak at {result.peak_hot_spot_c:.0f} °C and the top oil at "
        f"{result.peak_top_oil_c:.0f} °C. The limits for {_LOADINGS[limits.loading]} are "
        f"{as_given(limits.hot_spot_c)} °C{' (above which bubbles could form)' * limits.by_bubbling}, "
        f"{as_given(limits.top_oil_c)} °C and {percent(limits.load)} load."
    )
    yield f"It would use {number(float(f'{result.life_used_hours:.2g}'))} hours of the paper's life."
    yield _start(result.start)


def _time_to_limit(result: OverloadResult) -> str | None:
    passed, minutes, limits, start = result.first_passed, result.minutes_to_limit, result.limits, result.start
    if start.hot_spot_c > limits.hot_spot_c or start.top_oil_c > limits.top_oil_c:
        return f"It is already past {_named(result.limit, limits)}, and must cool first."
    # The short-time limits say nothing of a longer time.
    if passed is None or minutes is None or (result.allowed and limits.loading == "short_emergency"):
        return None
    if passed == "current":
        return f"That is over {_named(passed, limits)}."
    when = "within a minute or two" if minutes < 2 else f"after about {_rounded_down(minutes)}"
    return f"{'If that went on, it' if result.allowed else 'It'} would pass {_named(passed, limits)} {when}."


def _rounded_down(minutes: float) -> str:
    hours = minutes / 60
    return span(minutes * 10 // 60 / 10) if 2 <= hours < 48 else duration(60 * int(minutes))


def _named(limit: Limit, limits: OverloadLimits) -> str:
    return {
        "hot_spot": f"the hot spot's limit of {as_given(limits.hot_spot_c)} °C",
        "bubbling": f"the bubbling limit of {as_given(limits.hot_spot_c)} °C at the hot spot",
        "top_oil": f"the top oil's limit of {as_given(limits.top_oil_c)} °C",
        "current": f"the current limit of {percent(limits.load)}",
    }[limit]


def _start(start: OverloadStart) -> str:
    load = "" if start.load is None else f", at {100 * start.load:.0f} % load"
    when = f", on {day_and_time(seconds(start.time))}" if start.time else ""
    return (
        f"It starts with the top oil at {start.top_oil_c:z.0f} °C "
        f"and the hot spot at {start.hot_spot_c:z.0f} °C{load}{when}. "
        f"The ambient is {number(start.ambient_c)} °C ({_AMBIENTS[start.ambient_source]})."
    )
