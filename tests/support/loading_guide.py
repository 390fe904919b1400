"""IEC 60076-7's equations, integrated in small steps, and events for a transformer that has settled."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

NOW = datetime(2025, 7, 1, 12, tzinfo=UTC)
AS_OF = NOW.isoformat()
# Tables 5 and E.1: x, y, k11, k21, k22, the two time constants, and the two rises. The loss ratio is 6.
CONSTANTS = {
    "ONAN": (0.8, 1.3, 0.5, 2, 2, 210, 10, 52, 26),
    "ONAF": (0.8, 1.3, 0.5, 2, 2, 150, 7, 52, 26),
    "OF": (1, 1.3, 1, 1.3, 1, 90, 7, 56, 22),
    "OD": (1, 2, 1, 1, 1, 90, 7, 49, 29),
}
_STEP_MIN = 0.05


class Run(NamedTuple):
    peak_top_oil_c: float
    peak_hot_spot_c: float
    life_used_hours: float
    minutes_to_140_c: float | None


def settled_c(load, ambient_c=20, cooling="ONAF"):
    """The top oil and the hot spot."""
    x, y, *_, oil_rise_k, gradient_k = CONSTANTS[cooling]
    oil_c = ambient_c + oil_rise_k * ((1 + 6 * load**2) / 7) ** x
    return oil_c, oil_c + gradient_k * load**y


def step_of_load(before, load, hours, ambient_c=20, cooling="ONAF", later_ambient_c=None):
    """For paper that is not upgraded."""
    _, y, k11, k21, k22, oil_min, winding_min, _, gradient_k = CONSTANTS[cooling]
    oil_c, hot_spot_c = settled_c(before, ambient_c, cooling)
    h1_k, h2_k = k21 * gradient_k * before**y, (k21 - 1) * gradient_k * before**y
    final_oil_c = settled_c(load, ambient_c if later_ambient_c is None else later_ambient_c, cooling)[0]
    peak_oil_c, peak_c, life_min, passed_min = oil_c, hot_spot_c, 0, None
    for step in range(round(60 * hours / _STEP_MIN)):
        oil_c += _STEP_MIN * (final_oil_c - oil_c) / (k11 * oil_min)
        h1_k += _STEP_MIN * (k21 * gradient_k * load**y - h1_k) / (k22 * winding_min)
        h2_k += _STEP_MIN * ((k21 - 1) * gradient_k * load**y - h2_k) / (oil_min / k22)
        hot_spot_c = oil_c + h1_k - h2_k
        life_min += _STEP_MIN * 2 ** ((hot_spot_c - 98) / 6)
        peak_oil_c, peak_c = max(peak_oil_c, oil_c), max(peak_c, hot_spot_c)
        if hot_spot_c > 140 and passed_min is None:
            passed_min = step * _STEP_MIN
    return Run(peak_oil_c, peak_c, life_min / 60, passed_min)


def reading(asset, kind, hours_ago=0, now=NOW, **fields):
    return {"asset": asset, "kind": kind, "time": (now - timedelta(hours=hours_ago)).isoformat(), **fields}


def loaded(asset, load, ambient_c=20, hours_ago=0, now=NOW, rating_mva=60, **registered):
    """A transformer at the site S, with three hourly readings. None is not measured."""
    fields = {"type": "transformer", "site": "S", "installed": "2010-01-01", "rating_mva": rating_mva}
    stated = {name: value for name, value in (fields | registered).items() if value is not None}
    events = [{"asset": asset, "kind": "asset", "time": "2020-01-01", **stated}]
    for ago in (hours_ago + 2, hours_ago + 1, hours_ago) if load is not None else ():
        events.append(reading(asset, "load", ago, now, source="online", demand_mva=load * rating_mva))
        if ambient_c is not None:
            events.append(reading(asset, "temperature", ago, now, source="online", ambient_temp_c=ambient_c))
    return events
