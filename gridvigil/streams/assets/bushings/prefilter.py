"""The prefilters of a bushing's feeds."""

from bisect import bisect_left
from collections.abc import Hashable

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.assets.bushings.evidence import gather_evidence, groups_of
from gridvigil.streams.assets.bushings.gas import BushingGas
from gridvigil.streams.assets.bushings.past_days import today_of
from gridvigil.streams.assets.bushings.record import bushing_records
from gridvigil.streams.assets.bushings.sudden import SuddenChanges
from gridvigil.streams.assets.prefilter import ConstantPrefilter, Prefilter
from gridvigil.streams.events.components import bushing_key
from gridvigil.streams.history.history import History
from gridvigil.streams.history.thinning import READINGS


def monitor_prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter:
    monitor = bushing_records(history, profile)[bushing_key(component)].monitor()
    is_judged = monitor is history.series[kind, component, "online"]
    return MonitorPrefilter(history, component, profile) if is_judged else ConstantPrefilter()


class MonitorPrefilter:
    """Counts the readings of this feed that changed something.

    Its sisters' readings come in between, so the state itself would be no digest: each of the three would
    see the same change. It compares the state with and without its own newest reading instead.
    """

    def __init__(self, history: History, component: str, profile: Profile) -> None:
        records = bushing_records(history, profile)
        own = records[bushing_key(component)]
        self._profile, self._name = profile, own.name
        self._series = history.series["bushing", component, "online"]
        self._group = next(group for group in groups_of(records) if any(each is own for each in group))
        self._feeds = {each.name: series for each in self._group if (series := each.monitor())}
        monitors = filter(None, (each.monitor() for each in records.values()))
        self._others = [each for each in monitors if each is not self._series]
        self._seen_s, self._reshapes, self._changes = self._series.times_s[-1], self._series.reshapes, 0
        # The feeds that have yet to make their first readings.
        self._beginning = set(self._feeds)
        self._built_for: Hashable = None
        self._sudden = self._rebuilt(today_of([self._series, *self._others]))

    def digest(self) -> Hashable:
        if self._series.times_s[-1] != self._seen_s:
            self._changes += self._newest_changes_something()
            self._seen_s, self._reshapes = self._series.times_s[-1], self._series.reshapes
        return self._changes

    def _newest_changes_something(self) -> bool:
        series, was_beginning = self._series, self._name in self._beginning
        today_s = today_of([series, *self._others])
        if self._past_of_group(today_s) != self._built_for:
            self._sudden = self._rebuilt(today_s)
        opens_the_day = self._seen_s < today_s and all(each.times_s[-1] < today_s for each in self._others)
        if was_beginning or opens_the_day or series.times_s[-1] < today_s:
            return True
        if series.reshapes != self._reshapes and self._may_have_lost_evidence(today_s):
            return True
        return not self._sudden.are_calm() and self._sudden.found() != self._sudden.found(series)

    def _may_have_lost_evidence(self, today_s: float) -> bool:
        """The daily thinning drops nothing that counts, unless the feed is slow or has been down."""
        series = self._series
        is_slow = series.times_s[-4:][0] < today_s - (READINGS.full_days - 1) * DAY_S
        return self._seen_s >= today_s or is_slow or 0 in series.values[-4 * len(series.fields) :]

    def _past_of_group(self, today_s: float) -> Hashable:
        """Changes when a day ends, and when a reading of a past day or one of the first comes."""
        marks = [today_s]
        for name, series in self._feeds.items():
            times_s = series.times_s
            marks.append(
                times_s[-1 if name in self._beginning else max(bisect_left(times_s, today_s) - 1, 0)]
            )
        return tuple(marks)

    def _rebuilt(self, today_s: float) -> SuddenChanges:
        group = gather_evidence(self._group, today_s, self._profile)
        self._beginning = {name for name, each in group.items() if each.past and not each.past.has_begun}
        self._built_for = self._past_of_group(today_s)
        return SuddenChanges(group, self._profile)


class GasPrefilter:
    """Few bushings have a gas monitor, so this simply judges the gas again."""

    def __init__(self, history: History, component: str, profile: Profile) -> None:
        self._history, self._profile = history, profile
        self._record = bushing_records(history, profile)[bushing_key(component)]

    def digest(self) -> Hashable:
        gas = BushingGas.of(self._record, self._history, self._profile)
        concern = gas and gas.concern()
        return concern and (concern.severity, concern.holds, concern.size)
