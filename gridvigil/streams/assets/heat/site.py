"""The ambient temperature that a substation or a weather station measures for its site's transformers."""

from collections.abc import Hashable

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, HOUR_S, day_start_s
from gridvigil.streams.assets.heat.inputs import heat_feeds
from gridvigil.streams.assets.prefilter import GaugedPrefilter, Prefilter
from gridvigil.streams.history.history import History
from gridvigil.streams.history.restating import combined
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.history.thinning import LOAD

_FIELD = "ambient_temp_c"


def site_ambient_of(history: History, profile: Profile) -> SiteAmbient | None:
    if not (feeds := _ambient_feeds(history)):
        return None
    samples, rules = combined([each.samples() for each in feeds]), profile.heat.readings
    ambient_c = samples.column(_FIELD)
    possible = np.flatnonzero((ambient_c >= rules.coldest_c) & (ambient_c <= rules.hottest_ambient_c))
    if not len(possible):
        return None
    times_s = samples.times_s[possible]
    kept = times_s >= day_start_s(float(times_s[-1])) - LOAD.full_days * DAY_S
    return SiteAmbient.of(times_s[kept], ambient_c[possible][kept])


def _ambient_feeds(history: History) -> list[Series]:
    return (
        [each for each in heat_feeds(history) if _FIELD in each.fields]
        if "site" in history.registration
        else []
    )


class _AmbientPrefilter(GaugedPrefilter):
    def __init__(self, series: Series, other: Prefilter) -> None:
        self._series, self._other = series, other

    def digest(self) -> Hashable:
        return self._other.digest()

    def gauges_digest(self) -> Hashable:
        return self._series.times_s[-1] // HOUR_S, _FIELD in self._series.row(-1)


def with_ambient_prefilter(other: Prefilter | None, history: History, kind: str) -> Prefilter | None:
    feeds = [each for each in _ambient_feeds(history) if each.kind == kind]
    if other is None or not feeds:
        return other
    return _AmbientPrefilter(feeds[0], other) if len(feeds) == 1 else None
