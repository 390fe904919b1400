"""Times, spans and lists as an alert's message gives them."""

from collections.abc import Iterable

from gridvigil.models.ages import DAY_S, HOUR_S, YEAR_S
from gridvigil.streams.events.fields.quantities import iso

# Why an alert is resolved, unless an event was taken back.
NO_LONGER_HOLDS = "it no longer holds"
RETIRED = "the asset was retired"
NOT_HOLDING = "the records, taken in time order, show that it does not hold"


def day(time_s: float) -> str:
    return iso(time_s)[:10]


def day_and_time(time_s: float) -> str:
    return f"{day(time_s)} {iso(time_s)[11:16]} UTC"


def duration(span_s: float) -> str:
    units = (("year", YEAR_S), ("day", DAY_S), ("hour", HOUR_S), ("minute", 60.0))
    name, unit_s = next((unit for unit in units if span_s >= 2 * unit[1]), ("second", 1.0))
    count = max(round(span_s / unit_s), 1)
    return f"{count} {name}{'s' * (count != 1)}"


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def with_name(asset: str, message: str) -> str:
    return message if message.startswith(asset) else f"{asset}: {message}"


def without_name(asset: str, message: str) -> str:
    prefix = next((each for each in (f"{asset}: ", f"{asset} ") if message.startswith(each)), "")
    return message.removeprefix(prefix)
