"""An outage's results arrive one by one. The first must not be judged before its sisters' have come."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.assets.bushings.evidence import CAPACITANCE, TAN_DELTA, BushingEvidence, Track


def without_awaited(
    evidence: BushingEvidence, group: Mapping[str, BushingEvidence], as_of_s: float, profile: Profile
) -> tuple[BushingEvidence, float | None]:
    """The evidence that can be judged now. If that leaves out a test, also when its wait ends."""
    tests, ends_s = dict(evidence.tests), []
    for quantity, track in evidence.tests.items():
        end_s = track.time_s + profile.bushings.sisters.test_wait_days * DAY_S
        if as_of_s >= end_s or is_beyond_weather(evidence, quantity, track, profile):
            continue
        if any(_is_awaited(group[name], track) for name in evidence.sisters):
            ends_s.append(end_s)
            tests[quantity] = replace(track, compared=track.compared.rows(slice(-1)))
    tests = {quantity: track for quantity, track in tests.items() if len(track.compared.times_s)}
    return replace(evidence, tests=tests), min(ends_s, default=None)


def is_beyond_weather(evidence: BushingEvidence, quantity: str, track: Track, profile: Profile) -> bool:
    """Whether the latest site test is too bad for weather or a test set to explain."""
    rules = profile.bushings.sisters
    if track.online:
        return False
    if quantity == TAN_DELTA:
        return track.latest > rules.beyond_weather_times * evidence.tan_delta_limits(track, profile)[1].value
    return quantity == CAPACITANCE and abs(track.change_pct) > rules.beyond_weather_pct


def _is_awaited(sister: BushingEvidence, track: Track) -> bool:
    """One that has been tested before is, and at the first test so is one that is registered."""
    if sister.record.name in track.sisters:
        return bool(np.isnan(track.compared.values[-1, 1 + track.sisters.index(sister.record.name)]))
    return len(track.compared.times_s) == 1 and not sister.tests
