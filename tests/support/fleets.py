"""Events for tests of the running system, and a live store to put them in."""

import json
import random
from datetime import UTC, datetime, timedelta

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.schedule import Schedule
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine

START = datetime(2024, 1, 1, tzinfo=UTC)
QUIET = {"h2_ppm": 10, "ch4_ppm": 6, "c2h2_ppm": 0.1, "c2h4_ppm": 4, "c2h6_ppm": 5}
HOT_SPOT = QUIET | {"ch4_ppm": 35, "c2h4_ppm": 80}
ARCING = {"h2_ppm": 300, "ch4_ppm": 90, "c2h2_ppm": 120, "c2h4_ppm": 130, "c2h6_ppm": 20}


def at(day):
    return (START + timedelta(days=day)).isoformat().replace("+00:00", "Z")


def event(kind, day, asset="T1", **fields):
    return {"asset": asset, "kind": kind, "time": at(day), **fields}


def transformer(asset="T1", day=0, **fields):
    known = {"type": "transformer", "site": "Beauly", "installed": "2000-01-01", "tap_changer": False}
    return event("asset", day, asset, **(known | {"average_life_years": 50} | fields))


def monitor(gases, days, asset="T1", seed=0):
    """Online readings with 2 % of noise, so that the feed does not look stuck."""
    noise = random.Random(seed)
    return [
        event(
            "dga",
            day,
            asset,
            source="online",
            **{k: round(v * noise.gauss(1, 0.02), 3) for k, v in gases.items()},
        )
        for day in days
    ]


class Bench:
    """The service's engine on a real store, with a clock that the test moves."""

    def __init__(self, client, profile=None):
        self.client, self.profile = client, profile or load_profile()
        self.live, self.alerts = RedisFleet(client, self.profile), []
        self.restart()

    def restart(self):
        self.engine = Engine(self.client, self.profile)
        self.engine.listeners.append(lambda alerts: self.alerts.extend(as_json_values(alerts)))

    def take(self, events, day, mode=Mode.LIVE):
        batch, parser = Batch(_seconds(day), mode), Parser()
        for line, each in enumerate(events, 1):
            batch.read(parser, json.dumps(each).encode(), (None, line, None, None, None))
        return self.engine.take(batch)

    def take_as_they_happen(self, events):
        for each in events:
            day = (datetime.fromisoformat(each["time"]) - START) / timedelta(days=1)
            self.tick(day)
            assert self.take([each], day) == []

    def tick(self, day):
        while names := Schedule(self.client).due([0], _seconds(day), 100):
            self.engine.tick(names, _seconds(day))
        while waiting := Schedule(self.client).next_replay([0]):
            assert self.engine.replay(waiting[0], lambda: _seconds(day))

    def assessment(self, asset="T1"):
        return as_json_values(assessment_of(self.live.asset(asset)))

    def firing(self):
        return {alert["rule"]: alert for alert in as_json_values(list(self.live.firing()))}

    def notified(self):
        """And forgets them."""
        notified, self.alerts[:] = [alert for alert in self.alerts if alert["notify"]], []
        return notified


def _seconds(day):
    return (START + timedelta(days=day)).timestamp()
