"""Seeded gas monitors, and ways to read the alerts they raise."""

import random
from datetime import UTC, datetime, timedelta

from tests.support.assessing import assess

START = datetime(2020, 1, 1, 3, tzinfo=UTC)
HEALTHY = {
    "h2_ppm": 12.0,
    "ch4_ppm": 8.0,
    "c2h2_ppm": 0.0,
    "c2h4_ppm": 4.0,
    "c2h6_ppm": 6.0,
    "co_ppm": 150.0,
    "co2_ppm": 1200.0,
}
GASSY = HEALTHY | {"ch4_ppm": 85.0, "c2h6_ppm": 420.0}
ARC = {"h2_ppm": 60.0, "ch4_ppm": 12.0, "c2h2_ppm": 25.0, "c2h4_ppm": 15.0}
REGISTRATION = {
    "asset": "T1",
    "kind": "asset",
    "time": "2019-12-01",
    "type": "transformer",
    "installed": "2000-01-01",
}


def at(days):
    return (START + timedelta(days=days)).isoformat().replace("+00:00", "Z")


def monitor(count, levels=HEALTHY, per_day=1, noise=0.05, seed=1, first_day=0, **event):
    chance = random.Random(seed)
    return [
        {"asset": "T1", "kind": "dga", "source": "online", "time": at(first_day + n / per_day), **event}
        | {field: round(max(chance.gauss(level, noise * level), 0), 2) for field, level in levels.items()}
        for n in range(count)
    ]


def lab(day, levels=HEALTHY, **event):
    return {"asset": "T1", "kind": "dga", "time": at(day), **levels, **event}


def add(readings, gases, times=1.0):
    for reading in readings:
        for gas in gases.keys() & reading.keys():
            reading[gas] += times * gases[gas]


def run(events, **options):
    """The result as of the last event."""
    return assess(events, as_of=max(event["time"] for event in events), **options)


def fired(result, rule=None):
    return [a for a in result["alerts"] if a["state"] == "firing" and rule in (None, a["rule"])]


def wakes(result):
    """The times of the notifications: a warning or critical condition alert fired, and joined no other."""
    news = [alert for alert in fired(result) if not alert["joins"]]
    return sorted({a["time"] for a in news if a["severity"] != "info" and a["rule"] != "feed_silent"})
