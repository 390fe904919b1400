"""Field names, numbers and dates as a manager would read them."""

import re
from collections.abc import Container
from datetime import date

from gridvigil.models.wording import money, number
from gridvigil.studies.fleet_report.document import Cell, CellKind

HEALTH = {1: "As new", 2: "Good", 3: "Ageing", 4: "Poor", 5: "Very poor"}
POOR_HEALTH = (4, 5)
CRITICALITY = {4: "Very high", 3: "High", 2: "Medium", 1: "Low"}
URGENCY = {"now": "Act today", "soon": "Within a month", "watch": "Watch", "routine": "Routine"}

_NAMES = {
    "installed": "installation date",
    "type": "type of asset",
    "unregistered": "not registered",
    "indoor": "indoor or outdoor",
    "coast_km": "distance from the coast",
    "water_course_m": "distance from a water course",
    "max_temp_c": "highest temperature",
    "max_demand_ratio": "highest loading",
    "oil_temp_c": "oil temperature",
    "breakdown_kv": "breakdown voltage",
    "moisture_pct": "water saturation",
    "moisture_ppm": "water content",
    "ift_mn_m": "interfacial tension",
    "by_products_ppmv": "by-products",
    "short_circuit_limit_ka": "rated short-circuit limit",
    "tan_delta": "tan δ",
    "travel_ok": "contact travel",
    "foundation_ok": "foundation's state",
    "lightning_per_km2_year": "lightning density",
}
_SPELLINGS = {
    word.lower(): word
    for word in ("GIS", "HVDC", "DGA", "PD", "SF6", "SO2", "CF4", "EoL", "PoF", "NARA", "AIS", "XLPE")
}
_UNIT = re.compile(r"_(mg_koh_g|kg_m3|ppmv|ppm|ppb|pct|bar|mva|mwh|mw|kv|ka|kg|km|pf|litres|tonnes|c|k|m)$")
_FIELD_NAME = re.compile(r"(?<![\w./-])[a-z][a-z0-9]*(?:_[a-z0-9]+)+(?![\w/-])")
# A last sentence that is only for someone at the command line.
_ON_OPTIONS = re.compile(r"(?<=\.) [^.]*\bgive --[a-z-]+[^.]*\.$", re.IGNORECASE)
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905


def in_words(field: str) -> str:
    """`gis_bay` is "GIS bay", and `rating_mva` is "rating". Not for the names that users gave."""
    return _NAMES.get(field) or " ".join(
        _SPELLINGS.get(word, word) for word in _UNIT.sub("", field).split("_")
    )


def label(field: str) -> str:
    return capitalised(in_words(field))


def work_in_words(action: str, component: str | None) -> str:
    return label(action) + (f" of {in_words(component)}" if component else "")


def reworded(note: str, names: Container[str]) -> str:
    """One of gridvigil's own notes, with words in place of its field names. `names` are left as they are."""
    note = _ON_OPTIONS.sub("", note)
    words = _FIELD_NAME.sub(lambda match: match[0] if match[0] in names else in_words(match[0]), note)
    return words if note.partition(" ")[0].rstrip(":,") in names else capitalised(words)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def day_of(time: str) -> date:
    return date.fromisoformat(time[:10])


def long_date(day: date) -> str:
    """In English whatever the locale, as the rest of the report is."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def short_month(day: date) -> str:
    return f"{_MONTHS[day.month - 1][:3]} {day.year}"


def percent(share: float) -> str:
    """Never 0 % for some, nor 100 % for nearly all."""
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "under 1\u00a0%" if share < 0.5 else "over 99\u00a0%"
    return f"{share * 100:,.0f}\u00a0%"


def between(ends: tuple[float, float] | None, kind: CellKind) -> str | None:
    return " to ".join(dict.fromkeys(shown(end, kind) for end in ends)) if ends else None


def shown(value: Cell, kind: CellKind) -> str:
    if value is None:
        return "–"
    if isinstance(value, str):
        return value
    if isinstance(value, date):
        return f"{value.day} {short_month(value)}"
    match kind:
        case "money":
            return money(value).replace("-", "−")
        case "change":
            return ("+" if round(value) > 0 else "") + shown(value, "money")
        case "share":
            return percent(value)
        case "score":
            return f"{value:,.1f}"
        case "ratio":
            return f"{value:,.2f}"
        case "rate":
            return number(value, 2)
        case "year":
            return f"{value:.0f}"
    return f"{value:,.0f}"
