"""Load and temperature events, and IEC 60076-7 integrated in small steps to compare with."""

import math
import random

from tests.support.assessing import assess
from tests.support.fleets import at, event, transformer

# x, y, k11, k21, k22, the oil's and the winding's time constants, the two rises, and the loss ratio.
CONSTANTS = {
    "ONAN": (0.8, 1.3, 0.5, 2, 2, 210, 10, 52, 26, 6),
    "ONAF": (0.8, 1.3, 0.5, 2, 2, 150, 7, 52, 26, 6),
    "OF": (1, 1.3, 1, 1.3, 1, 90, 7, 56, 22, 6),
    "OD": (1, 2, 1, 1, 1, 90, 7, 49, 29, 6),
}


def unit(asset="T1", **fields):
    """Of 100 MVA, so that its load in MVA is in percent."""
    return transformer(asset, **{"rating_mva": 100, "cooling": "ONAF"} | fields)


def load(hour, mva, ambient_c=None, asset="T1", **fields):
    ambient = {} if ambient_c is None else {"ambient_temp_c": ambient_c}
    return event("load", hour / 24, asset, **{"source": "online", "demand_mva": mva} | ambient | fields)


def temperature(hour, top_oil_c=None, asset="T1", **fields):
    top_oil = {} if top_oil_c is None else {"top_oil_c": top_oil_c}
    return event("temperature", hour / 24, asset, **{"source": "online"} | top_oil | fields)


def loads(mvas, ambient_c=20, first_hour=0, step_hours=1, **fields):
    return [load(first_hour + n * step_hours, mva, ambient_c, **fields) for n, mva in enumerate(mvas)]


def assessed(events, profile=None):
    """As of the last event."""
    as_of = max((each["time"] for each in events), key=lambda time: time.replace("Z", "."))
    return assess(events, as_of=as_of, **({"profile": profile} if profile else {}))


def thermal(events, profile=None):
    return assessed(events, profile)["assets"]["T1"]["thermal"]


def changes(events):
    """Those of the `temperature` rule, each as its hour, subject, change and severity."""
    hours = {at(quarter / 96): quarter / 4 for quarter in range(96 * 40)}
    return [
        (hours.get(each["time"]), each["subject"], each["change"], each["severity"])
        for each in assessed(events)["alerts"]
        if each["rule"] == "temperature"
    ]


def integrated(rows, cooling="ONAF", paper="normal", step_min=0.25):
    """For each row of hour, load and ambient: the top oil, the hot spot and the hours of life used so far."""
    x, y, k11, k21, k22, oil_min, winding_min, rise, gradient, ratio = CONSTANTS[cooling]

    def settled(k, air):
        return air + rise * ((1 + ratio * k * k) / (1 + ratio)) ** x, gradient * k**y

    oil, hot = settled(*rows[0][1:])
    h1, h2, life, before, found = k21 * hot, (k21 - 1) * hot, 0.0, rows[0][0], []
    for hour, k, air in rows:
        steps, (to_oil, to_hot) = math.ceil(60 * (hour - before) / step_min), settled(k, air)
        for _ in range(steps):
            dt = 60 * (hour - before) / steps
            oil += dt / (k11 * oil_min) * (to_oil - oil)
            h1 += dt / (k22 * winding_min) * (k21 * to_hot - h1)
            h2 += dt * k22 / oil_min * ((k21 - 1) * to_hot - h2)
            spot = oil + h1 - h2
            rate = (
                2 ** ((spot - 98) / 6) if paper == "normal" else math.exp(15000 / 383 - 15000 / (spot + 273))
            )
            life += rate * dt / 60
        before = hour
        found.append((oil, oil + h1 - h2, life))
    return found


def daily_cycle(days, step_hours=1, mean=0.7, seed=0):
    """Rows of hour, load and ambient."""
    noise, rows = random.Random(seed), []
    for n in range(round(24 * days / step_hours)):
        hour = n * step_hours
        swing = math.sin(hour / 24 * 2 * math.pi)
        air = 12 + 5 * swing + 6 * math.sin(hour / 150)
        rows.append((hour, round(mean + 0.2 * swing + noise.gauss(0, 0.01), 4), round(air, 1)))
    return rows


def as_loads(rows, **fields):
    return [load(hour, round(100 * k, 2), air, **fields) for hour, k, air in rows]
