"""What the thermal model found on each day. It outlasts the readings, so life used survives thinning."""

import math

import msgspec
import numpy as np
from numpy.typing import NDArray

from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.kinds import HEAT_KINDS
from gridvigil.streams.history.provenance import SeriesKey
from gridvigil.streams.history.site_ambient import SiteAmbient
from gridvigil.streams.history.thinning import LOAD

_SUMS = ("readings", "left_out", "covered_hours", "life_used_hours")
_PEAKS = ("peak_top_oil_c", "peak_hot_spot_c", "peak_measured_oil_c")
# A row is one day, or 30 once its readings are gone. The layout is part of the stored format.
DAY = np.dtype(
    [
        ("day", "<i4"),
        ("days", "<i4"),
        *((name, "<f4") for name in (*_SUMS, *_PEAKS, "excess_k", "excess_hours")),
        ("fit_sums", "<f4", 6),
    ]
)
Days = NDArray[np.void]
_MERGED_DAYS = 30
# The measured memory of a tracker with its recent states.
_TRACKER_BYTES = 40_000


class StoredHeat(msgspec.Struct):
    days: bytes = b""
    bases: list[tuple[float, int]] = []
    changed_from_s: float = -math.inf
    site_ambient: SiteAmbient | None = None


class HeatLog:
    """`days` are those before the newest reading's, oldest first.

    `bases` has each time from which the model had other numbers, with their checksum. The readings have
    changed from `changed_from_s` since the model last ran.
    """

    __slots__ = ("__weakref__", "bases", "changed_from_s", "days", "site_ambient", "tracker", "with_ahead")

    def __init__(self, stored: StoredHeat | None = None) -> None:
        stored = stored or StoredHeat()
        self.days: Days = np.frombuffer(stored.days, DAY)
        self.bases, self.changed_from_s = stored.bases, stored.changed_from_s
        self.site_ambient = stored.site_ambient
        # What runs the model keeps itself here, while the history is in memory.
        self.tracker: object = None
        # A copy for the history with the events that are dated ahead, which must leave no trace in this one.
        self.with_ahead: HeatLog | None = None

    def stored(self) -> StoredHeat:
        return StoredHeat(self.days.tobytes(), self.bases, self.changed_from_s, self.site_ambient)

    @property
    def size_bytes(self) -> int:
        return self.days.nbytes + _TRACKER_BYTES

    def before(self, time_s: float) -> "HeatLog":
        """A copy for a history that lacks some events from this time on."""
        copy = HeatLog(self.stored())
        copy.days = self.days[(self.days["day"] + self.days["days"]) * DAY_S <= time_s]
        return copy

    def note_change(self, key: SeriesKey, time_s: float) -> None:
        if time_s < self.changed_from_s and key[0] in HEAT_KINDS and key[1] == WHOLE:
            self.changed_from_s = time_s
        if self.with_ahead:
            self.with_ahead.note_change(key, time_s)

    def forget(self, first_s: float, last_s: float) -> None:
        """Has these days worked out again, from whatever readings are left. Merged ones go only whole."""
        starts_s, ends_s = self.days["day"] * DAY_S, (self.days["day"] + self.days["days"]) * DAY_S
        touched = (starts_s <= last_s) & (ends_s > first_s) & (self.days["days"] == 1)
        self.days = self.days[~(touched | ((starts_s >= first_s) & (ends_s <= last_s)))]
        self.changed_from_s = min(self.changed_from_s, first_s)
        self.tracker = self.with_ahead = None

    def rework_from(self, time_s: float) -> None:
        """For other numbers or another ambient. Days whose readings are gone stay as they were."""
        kept_from_s = float(self.days["day"][-1] + 1 - LOAD.full_days) * DAY_S if len(self.days) else time_s
        self.forget(max(time_s, kept_from_s), math.inf)

    def take_site_ambient(self, ambient: SiteAmbient | None) -> bool:
        """Says whether it is another than before."""
        before, self.site_ambient = self.site_ambient, ambient
        if before == ambient:
            return False
        known = ambient or before
        assert known
        self.rework_from(ambient.differs_from_s(before) if ambient and before else known.first_s)
        return True

    def put(self, row: Days, was_thinned: bool) -> None:
        """A day that has lost readings keeps the row that was worked out with more of them."""
        place = int(self.days["day"].searchsorted(row["day"][0]))
        held = place < len(self.days) and self.days["day"][place] == row["day"][0]
        if not (held and was_thinned and self.days["readings"][place] > row["readings"][0]):
            days = np.concatenate([self.days[:place], row, self.days[place + held :]])
            self.days = _merged(days, int(days["day"][-1]))

    def keep_days_of(self, replayed: "HeatLog") -> None:
        """A replay of late history has had the readings that thinning dropped on their arrival."""
        if replayed.bases != self.bases or not len(replayed.days):
            return
        newest = int(np.concatenate([self.days["day"], replayed.days["day"]]).max())
        both = np.concatenate([_merged(each.days, newest) for each in (replayed, self)])
        both = both[np.lexsort((-both["readings"], both["day"]))]
        self.days, self.tracker = both[np.unique(both["day"], return_index=True)[1]], None


def _merged(days: Days, newest: int) -> Days:
    """With the days whose readings are gone merged into rows of 30."""
    # The thermal model never works out a day again that is this old.
    old = int(days["day"].searchsorted((newest - LOAD.full_days) // _MERGED_DAYS * _MERGED_DAYS))
    if (days["days"][:old] == _MERGED_DAYS).all():
        return days
    slots, starts = np.unique(days["day"][:old] // _MERGED_DAYS, return_index=True)
    merged = np.zeros(len(slots), DAY)
    merged["day"], merged["days"] = slots * _MERGED_DAYS, _MERGED_DAYS
    for names, combine in ((_SUMS, np.add), (_PEAKS, np.maximum)):
        for name in names:
            merged[name] = combine.reduceat(days[name][:old].astype(float), starts)
    return np.concatenate([merged, days[old:]])
