"""Gives events to assets as they happen, as the service does."""

import json

from gridvigil.calibration.loader import load_profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.asset import Asset

START_S = seconds("2024-01-01")


def parsed(sent):
    """An event of asset A, unless it names another. It has a `day` in place of a time."""
    fields = {"asset": "A", **sent}
    time_s = START_S + fields.pop("day") * DAY_S
    event = Parser().parse(json.dumps(fields | {"time": iso(time_s)}).encode(), time_s)
    assert hasattr(event, "time_s"), event
    return event


class LiveAssets:
    """Asset A, and any others as the units of its site."""

    def __init__(self):
        self.main, self._others = Asset.new("A", load_profile()), {}

    def send(self, events):
        """A's alerts that these events fired."""
        released = []
        for event in map(parsed, events):
            asset = self.main
            if event.asset != "A":
                asset = self._others.setdefault(event.asset, Asset.new(event.asset, asset.profile))
            asset.take(event, event.time_s)
            changes = asset.settle(event.time_s)
            if asset is not self.main:
                peers = self.main.state.peers | {event.asset: asset.state.summary.figures.for_site}
                changes = self.main.tick(event.time_s, peers)
            released += changes.alerts
        return [alert for alert in released if alert.state == "firing" and not alert.rule.startswith("feed_")]

    def standing(self, rules):
        return [each.shown() for each in self.main.state.alerts.active.values() if each.alert.rule in rules]
