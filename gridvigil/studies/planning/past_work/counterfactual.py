"""The network on the day of some recorded work, with it and without it (NARA §9.1 and §10.1)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.assets.interventions import reset_by
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.restating import history_as_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.streams.processing.state import AssetState, Peers, Summary
from gridvigil.streams.processing.totals import Group


class FiguresOnly(InMemoryFleet):
    """A few assets on one day, with no alerts."""

    def __init__(self, histories: Iterable[History], profile: Profile, as_of_s: float) -> None:
        super().__init__(profile, as_of_s)
        self.hold(Asset(history, AssetState(), profile) for history in histories)

    def _bring_up_to_date(self, asset: Asset, peers: Peers | None) -> None:
        asset.show_as_of(self.as_of_s, peers)


class WithAndWithout(NamedTuple):
    work: EventRecord
    without_work: FiguresOnly
    with_work: FiguresOnly


class Counterfactuals:
    """Each fleet has the asset that was worked on, and those whose figures are linked with its."""

    def __init__(self, fleet: Fleet, summaries: Iterable[Summary]) -> None:
        self._fleet, self._linked = fleet, defaultdict[Group, list[Summary]](list)
        for each in summaries:
            # A retired asset's summary no longer shows what it offered.
            if each.watches_site or each.figures.for_site or each.retired:
                for site in filter(None, (each.site, *each.former_sites)):
                    self._linked["site", site].append(each)
            if each.figures.for_circuit:
                for circuit in filter(None, (each.circuit, *each.former_circuits)):
                    self._linked["circuit", circuit].append(each)

    def of(self, history: History, is_wanted: Callable[[EventRecord], bool]) -> Iterator[WithAndWithout]:
        """Pieces of work with the same time are taken in turn, so that no benefit is counted twice."""
        profile, by_time = self._fleet.profile, defaultdict[float, list[EventRecord]](list)
        for work in filter(is_wanted, history.records("intervention")):
            by_time[work.time_s].append(work)
        for time_s, works in by_time.items():
            stages = _stages(history, works, profile)
            others = [history_as_of(each.counted, time_s) for each in self._linked_to(stages[-1])]
            fleets = [FiguresOnly([stage, *others], profile, time_s) for stage in stages]
            yield from map(WithAndWithout, works, fleets, fleets[1:])

    def _linked_to(self, history: History) -> Iterator[Asset]:
        registration = history.registration
        at_site = self._linked.get(("site", registration.get("site", "")), [])
        is_linked = any(each.asset == history.asset for each in at_site)
        linked = at_site if is_linked and any(each.watches_site for each in at_site) else []
        linked = [*linked, *self._linked.get(("circuit", registration.get("circuit", "")), [])]
        return self._fleet.assets_named(sorted({each.asset for each in linked} - {history.asset}))


def _stages(history: History, works: list[EventRecord], profile: Profile) -> list[History]:
    """The history before these pieces of work, which have one time, and after each.

    Other evidence of that time counts as coming after the work, so it goes with the last.
    """
    time_s = works[0].time_s
    before, after = history_as_of(history, math.nextafter(time_s, -math.inf)), history_as_of(history, time_s)
    earlier = list(before.store.by_identity.values())
    if any("age" in reset_by(work.fields, profile) for work in works):
        # What is registered within days of a replacement is the new unit's: a used spare's date, for one.
        margin_s = profile.nara.interventions.spare_registered_days * DAY_S
        old_unit = history_as_of(history, math.nextafter(time_s - margin_s, -math.inf)).records("asset")
        earlier = [*(each for each in earlier if each.kind != "asset"), *old_unit]
        new_unit = history_as_of(history, time_s + margin_s).records("asset")
        after = _with([*(r for r in after.store.by_identity.values() if r.kind != "asset"), *new_unit], after)
    return [*(_with([*earlier, *works[:done]], before) for done in range(len(works))), after]


def _with(records: list[EventRecord], readings: History) -> History:
    history = History(readings.asset, records)
    history.series, history.heat, history.events = readings.series, readings.heat, readings.events
    return history
