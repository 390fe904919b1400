"""Decides which of a monitor's readings need the rules to be evaluated. Most do not."""

from collections.abc import Hashable

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.feeds import FeedHealthPrefilter, ended_s
from gridvigil.streams.assets.prefilter import GaugedPrefilter, Prefilter
from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.history.history import History, SeriesKey
from gridvigil.streams.history.thinning import thinning_of


class FeedPrefilter:
    """A feed's prefilters, of the asset's condition and of the feed's health, with their last digests."""

    __slots__ = ("condition", "digest", "feed", "gauges")

    def __init__(self, condition: Prefilter, feed: FeedHealthPrefilter) -> None:
        self.condition, self.feed = condition, feed
        self.digest: tuple[Hashable, Hashable] = condition.digest(), feed.digest()
        self.gauges = condition.gauges_digest() if isinstance(condition, GaugedPrefilter) else None

    def moved(self, prefilters: "Prefilters") -> bool:
        """If it has, the asset is evaluated, and so the other `prefilters` start from that evaluation too."""
        before, self.digest = self.digest, (self.condition.digest(), self.feed.digest())
        if before == self.digest:
            return False
        for each in prefilters.values():
            if each and each is not self and isinstance(each.condition, GaugedPrefilter):
                each.digest = each.condition.digest(), each.digest[1]
        return True

    def gauges_moved(self) -> bool:
        if not isinstance(self.condition, GaugedPrefilter):
            return False
        before, self.gauges = self.gauges, self.condition.gauges_digest()
        return before != self.gauges


Prefilters = dict[SeriesKey, FeedPrefilter | None]
"""The prefilters made so far for one history. None marks a feed whose every reading is evaluated."""


def add_prefilter(
    prefilters: Prefilters, history: History, key: SeriesKey, profile: Profile
) -> FeedPrefilter | None:
    series = history.series.get(key)
    if key in prefilters or not series or not series.times_s or not thinning_of(key[0], key[2]):
        return None
    series.thin_late_rows()
    if ended_s(history, series) is not None:
        return None  # The reading that revives a feed must set its deadline again.
    asset_class = class_of(history)
    condition = asset_class.prefilter(history, key[0], key[1], profile) if asset_class else None
    prefilters[key] = FeedPrefilter(condition, FeedHealthPrefilter(series, profile)) if condition else None
    return prefilters[key]
