"""A prefilter decides cheaply whether a monitor's new reading needs the asset to be evaluated again.

Each one stands beside the rule or score that it shortcuts, and must change when that does.
"""

from collections.abc import Hashable
from typing import Protocol


class Prefilter(Protocol):
    """Follows one online feed. It is built from the history, and dropped when another event changes it."""

    def digest(self) -> Hashable:
        """Takes in the feed's newest reading, if it has not yet, and sums up what depends on the feed.

        While the digest stays equal, so must the figures, and each finding's `alert_inputs`.
        """


class ConstantPrefilter:
    """For a feed that affects no figure and no finding."""

    def digest(self) -> Hashable:
        return None


def unscored_prefilter(kind: str) -> Prefilter | None:
    """For a kind of feed that the class has no prefilter of its own for. No class scores temperatures."""
    return ConstantPrefilter() if kind == "temperature" else None
