"""A fleet to ask questions of, whether it was read from files or is live."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.processing.assessment import SiteAssessment
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.selection import Selection
from gridvigil.streams.processing.state import AssetState, Summary
from gridvigil.streams.processing.totals import Counters, Group


@dataclass(frozen=True)
class ProfileChanges:
    """Each profile with the time from which it was used, oldest first. The first holds for all before it."""

    changes: Sequence[tuple[float, Profile]]

    @property
    def times_s(self) -> list[float]:
        return [from_s for from_s, _ in self.changes[1:]]

    def at(self, time_s: float) -> Profile:
        return self.changes[bisect_right(self.times_s, time_s)][1]


class Fleet(Protocol):
    """Each `Asset` it gives is a private copy: changing one changes nothing that is kept."""

    @property
    def profile(self) -> Profile: ...

    @property
    def as_of_s(self) -> float: ...

    def profile_changes(self) -> ProfileChanges: ...

    def asset(self, name: str) -> Asset | None: ...

    def assets(self, type: str | None = None, site: str | None = None) -> Iterator[Asset]:
        """Worst first, one at a time, without the retired ones."""

    def summaries(self, type: str | None = None, site: str | None = None) -> Iterator[Summary]:
        """As `assets`, but far quicker."""

    def select(self, wanted: Selection, offset: int, limit: int) -> tuple[list[str], int]:
        """A page of the names of these assets, worst first, and their number."""

    def every_summary(self) -> Iterator[Summary]:
        """With the retired assets."""

    def assets_named(self, names: Sequence[str]) -> Iterator[Asset]: ...

    def totals(self, groups: Sequence[Group]) -> list[Counters]: ...

    def group_names(self, scope: str) -> list[str]: ...

    def summaries_named(self, names: Sequence[str]) -> Iterator[Summary]: ...

    def states_named(self, names: Sequence[str]) -> Iterator[AssetState]:
        """The assets' alerts and summaries, without their histories."""

    def site(self, name: str) -> SiteAssessment | None: ...

    def firing(self) -> Iterator[Alert]:
        """The alerts now firing."""
