"""A prefilter decides cheaply whether a monitor's new reading needs the asset to be evaluated again.

Each one stands beside the rule or score that it shortcuts, and must change when that does.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Protocol

from gridvigil.models.ages import DAY_S
from gridvigil.streams.history.history import History, SeriesKey


class Prefilter(Protocol):
    """Follows one online feed. It is built from the history, and dropped when another event changes it."""

    def digest(self) -> Hashable:
        """Takes in the feed's newest reading, if it has not yet, and sums up what depends on the feed.

        While the digest stays equal, so must the figures, and each finding's `alert_inputs`.
        """


class GaugedPrefilter(ABC):
    """A `Prefilter` of a feed whose gauges move with nearly every reading, though no finding does.

    They are left out of its digest, and worked out once for a batch. Its digest may also follow other feeds.
    """

    @abstractmethod
    def digest(self) -> Hashable: ...

    @abstractmethod
    def gauges_digest(self) -> Hashable:
        """While this and the digest stay equal, so must all the figures."""


class ConstantPrefilter:
    """For a feed that affects no figure and no finding."""

    def digest(self) -> Hashable:
        return None


class AfterInterventionPrefilter:
    """Bypasses a prefilter for some days after an intervention, while it would use earlier readings."""

    def __init__(self, inner: Prefilter, history: History, key: SeriesKey, days: float) -> None:
        self._inner, self._series = inner, history.series[key]
        work = history.records("intervention")
        self._from_s = work[-1].time_s + days * DAY_S if work else -math.inf

    def digest(self) -> Hashable:
        newest_s = self._series.times_s[-1]
        return self._inner.digest() if newest_s > self._from_s else newest_s


def unscored_prefilter(kind: str) -> Prefilter | None:
    """For a kind of feed that the class has no prefilter of its own for."""
    return ConstantPrefilter() if kind in ("temperature", "bushing") else None
