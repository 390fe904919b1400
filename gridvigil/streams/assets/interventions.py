"""Which of an asset's evidence its interventions have made out of date. Nothing is deleted."""

import math
from collections.abc import Iterator
from typing import NamedTuple, NotRequired, TypedDict, TypeVar, cast

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.interventions import EvidenceKind, RecordedAction
from gridvigil.models.samples import Samples
from gridvigil.streams.assets.tallies import CountingRecords
from gridvigil.streams.events.components import TAP_CHANGER, bushing_component, bushing_name, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE, FieldValues
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.trusted_readings import trusted_readings

NEVER_S = -math.inf
C = TypeVar("C", bound=CountingRecords)
# The kinds of event that describe the equipment itself. Load belongs to its place in the network.
EVIDENCE_OF_KIND: dict[str, EvidenceKind] = {
    "dga": "gas",
    "oil": "oil",
    "sf6": "sf6",
    "pd": "tests",
    "bushing": "age",
    "temperature": "age",
    "inspection": "inspection",
    "defect": "defects",
    "restriction": "restrictions",
    "interruption": "faults",
    "top_up": "leaks",
}


# Not a Struct, because its keys keep the order that the event and its corrections gave them.
class InterventionEntry(TypedDict):
    """Work that was done on the asset, and the evidence that it made out of date."""

    time: str
    component: str | None
    action: NotRequired[RecordedAction]
    mends: NotRequired[list[str]]
    cost: NotRequired[float]
    description: NotRequired[str]
    resets: list[EvidenceKind]


def reset_by(work: FieldValues, profile: Profile) -> list[EvidenceKind]:
    if "resets" in work:
        return list(work["resets"])
    usual = profile.nara.interventions.resets.get(work.get("action", ""), ())
    return [each for each in usual if each != "minor_defects" or "mends" not in work]


def _reach(component: str, part: str | None) -> tuple[str | None, ...]:
    """The components whose work covers this one."""
    if component == WHOLE:
        return WHOLE, MAIN_TANK, part
    if is_tap_changer(component):
        return WHOLE, component, part, TAP_CHANGER
    return WHOLE, component, part, bushing_name(component), bushing_component(component)


class _CountsFrom(NamedTuple):
    """When one kind of evidence starts to count, for any component. Equal ones count alike."""

    reset_s: dict[str | None, float]
    part: str | None

    def __call__(self, component: str) -> float:
        if not self.reset_s:
            return NEVER_S
        return max(self.reset_s.get(name, NEVER_S) for name in _reach(component, self.part))


class EvidenceResets:
    """Work on the whole asset resets all its components; work on one, only that one and its compartments."""

    def __init__(self, history: History, profile: Profile) -> None:
        self.history, self.profile = history, profile
        self._work = [(work, reset_by(work.fields, profile)) for work in history.records("intervention")]
        self._supposed_s: float | None = None

    def suppose(self, action: str, component: str, time_s: float) -> None:
        """Adds planned work, for a forecast. It must be later than all the recorded work."""
        record = EventRecord("intervention", time_s, component, "manual", {"action": action})
        self._work.append((record, reset_by(record.fields, self.profile)))
        self._supposed_s = time_s

    def is_supposed(self, time_s: float) -> bool:
        return time_s == self._supposed_s

    def set_aside(self, evidence: list[EvidenceKind], time_s: float) -> None:
        """Leaves out this evidence up to a time, which must be later than all the recorded work."""
        self._work.append((EventRecord("intervention", time_s, WHOLE, "manual", {}), evidence))

    def since_s(self, evidence: EvidenceKind, component: str = WHOLE, part: str | None = None) -> float:
        """When this evidence starts to count. `part` is the scored part that `component` belongs to."""
        return next(self.times_s(evidence, component, part), NEVER_S) if self._work else NEVER_S

    def resets_any(self, evidence: EvidenceKind) -> bool:
        """Whether any work, on any component, has reset this evidence."""
        return any(evidence in reset for _, reset in self._work)

    def times_s(self, evidence: EvidenceKind, component: str, part: str | None = None) -> Iterator[float]:
        """Each time that this evidence was reset, the newest first."""
        return (work.time_s for work in self._resetting(evidence, component, part))

    def newest_work(self, evidence: EvidenceKind, component: str) -> EventRecord | None:
        return next(self._resetting(evidence, component, None), None) if self._work else None

    def replaced_s(self) -> float | None:
        """When the whole asset was last replaced."""
        found = (self.latest(name, ("replacement",)) for name in (WHOLE, self.history.type or WHOLE))
        return max((each.time_s for each in found if each), default=None)

    def is_present(self, kind: str, component: str, time_s: float) -> bool:
        """Whether an event is of the equipment now in place, and not of some that has been replaced."""
        if not self._work or kind not in EVIDENCE_OF_KIND:
            return True
        done = self._resetting(EVIDENCE_OF_KIND[kind], component, self.history.type)
        return not any(work.time_s > time_s and work.fields.get("action") == "replacement" for work in done)

    def present_series(self, kind: str, component: str, source: str) -> Series | None:
        """The series, if its newest reading is of the equipment now in place."""
        series = self.history.series.get((kind, component, source))
        return (
            series
            if series and series.times_s and self.is_present(kind, component, series.times_s[-1])
            else None
        )

    def components(self, *kinds: str) -> list[str]:
        """The components with events of these kinds that are of the equipment now in place, sorted."""
        named = {key[1] for key in self.history.series if key[0] in kinds and self.present_series(*key)}
        for kind in kinds:
            newest_s = self.history.store.components(kind)
            named.update(name for name in newest_s if self.is_present(kind, name, newest_s[name]))
        return sorted(named)

    def records(self, kind: str, evidence: EvidenceKind, part: str | None = None) -> list[EventRecord]:
        """The events of a kind that still count, oldest first."""
        if not self.history.records(kind):
            return []
        return self.tally(kind, CountingRecords, evidence, part).records

    def tally(self, kind: str, make: type[C], evidence: EvidenceKind, part: str | None) -> C:
        """A tally of the events of a kind that still count."""
        counts_from = _CountsFrom(
            {r.component: r.time_s for r, reset in self._work if evidence in reset}, part
        )
        since_s = counts_from.reset_s.get(WHOLE, NEVER_S)
        return self.history.store.tally(kind, make, counts_from, use=(evidence, part), since_s=since_s)

    def samples(
        self, kind: str, evidence: EvidenceKind, component: str = WHOLE, part: str | None = None
    ) -> Samples:
        """The trusted samples that still count. Readings from before the work confirm none after it."""
        history, start_s = self.history, self.since_s(evidence, component, part)
        manual, online = history.manual(kind, component), history.online(kind, component)
        if start_s != NEVER_S:
            manual, online = manual.since(start_s), online.since(start_s)
        if not len(online):
            return manual
        return trusted_readings(online, self.profile).merged(manual)

    def view(self, kind: str, evidence: EvidenceKind, component: str, part: str) -> History:
        """A history that has only the measurements of this kind and component that still count."""
        history, start_s = self.history, self.since_s(evidence, component, part)
        if start_s == NEVER_S:
            return history
        view = History(history.asset)
        for source, samples in (("manual", history.manual), ("online", history.online)):
            if len(kept := samples(kind, component).since(start_s)):
                series = view.series[kind, component, source] = Series(kind, component, source)
                series.restore(kept.fields, kept.times_s.tobytes(), kept.values.tobytes())
        return view

    def latest(self, component: str, actions: tuple[str, ...]) -> Reading[str] | None:
        """The newest work with one of these actions that named exactly this component."""
        done = [r for r, _ in self._work if r.component == component and r.fields.get("action") in actions]
        return done[-1].reading("action") if done else None

    def _resetting(self, evidence: EvidenceKind, component: str, part: str | None) -> Iterator[EventRecord]:
        reach = _reach(component, part)
        return (work for work, reset in reversed(self._work) if evidence in reset and work.component in reach)

    def entries(self) -> list[InterventionEntry]:
        entries = [
            {
                "time": iso(record.time_s),
                "component": record.component or None,
                **record.fields,
                "resets": reset,
            }
            for record, reset in self._work
        ]
        return cast(list[InterventionEntry], entries)
