"""Which of a monitor's readings may move a score."""

import numpy as np
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.memo import remembered
from gridvigil.models.samples import Samples
from gridvigil.models.signals.feed import dead_rows
from gridvigil.models.signals.repeats import repeated_rows
from gridvigil.streams.history.series import TOP_UP


@remembered
def live_readings(online: Samples, profile: Profile) -> Samples:
    """Without the zeros that a dead monitor sends, or the analyses that a gateway has sent again."""
    online = without_dead_zeros(online, profile)
    if online.kind != "dga" or len(online) < 2:
        return online
    repeated = repeated_rows(online, profile.feeds.repeats)
    return online.rows(~repeated) if repeated.any() else online


def without_dead_zeros(online: Samples, profile: Profile) -> Samples:
    if not len(online):
        return online
    dead = dead_rows(online, profile.feeds.zeros)
    return online.rows(~dead) if dead.any() else online


@remembered
def trusted_readings(online: Samples, profile: Profile) -> Samples:
    """The live readings, each confirmed by those before it. Top-ups need no confirming."""
    online = live_readings(online, profile)
    if TOP_UP not in online.fields:
        return online.confirmed(profile.dga.alerts.agreement_ratio if online.kind == "dga" else None)
    is_top_up = np.array([field == TOP_UP for field in online.fields])
    measured = replace(online, values=np.where(is_top_up, np.nan, online.values))
    top_ups = replace(online, values=np.where(is_top_up, online.values, np.nan))
    return top_ups.rows(online.column(TOP_UP) > 0).merged(measured.confirmed())
