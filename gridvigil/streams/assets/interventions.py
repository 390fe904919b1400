"""Which of an asset's evidence its interventions have made out of date. Nothing is deleted."""

import math
from collections.abc import Iterator
from typing import NamedTuple, NotRequired, TypedDict, TypeVar, cast

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.interventions import EvidenceKind, RecordedAction
from gridvigil.models.samples import Samples
from gridvigil.streams.assets.tallies import CountingRecords
from gridvigil.streams.events.components import TAP_CHANGER, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.trusted_readings import trusted_readings

NEVER_S = -math.inf
C = TypeVar("C", bound=CountingRecords)


# Not a Struct, because its keys keep the order that the event and its corrections gave them.
class InterventionEntry(TypedDict):
    """Work that was done on the asset, and the evidence that it made out of date."""

    time: str
    component: str | None
    action: NotRequired[RecordedAction]
    cost: NotRequired[float]
    description: NotRequired[str]
    resets: list[EvidenceKind]


def _reach(component: str, part: str | None) -> tuple[str | None, ...]:
    """The components whose work covers this one."""
    return WHOLE, component or MAIN_TANK, part, TAP_CHANGER if is_tap_changer(component) else None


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
        self._history, self._profile = history, profile
        self._defaults = profile.nara.interventions.resets
        self._work = [(record, self._reset_by(record)) for record in history.records("intervention")]

    def suppose(self, action: str, component: str, time_s: float) -> None:
        """Adds planned work, for a forecast. It must be later than all the recorded work."""
        record = EventRecord("intervention", time_s, component, "manual", {"action": action})
        self._work.append((record, self._reset_by(record)))

    def set_aside(self, evidence: list[EvidenceKind], time_s: float) -> None:
        """Leaves out this evidence up to a time, which must be later than all the recorded work."""
        self._work.append((EventRecord("intervention", time_s, WHOLE, "manual", {}), evidence))

    def since_s(self, evidence: EvidenceKind, component: str = WHOLE, part: str | None = None) -> float:
        """When this evidence starts to count. `part` is the scored part that `component` belongs to."""
        return next(self.times_s(evidence, component, part), NEVER_S) if self._work else NEVER_S

    def times_s(self, evidence: EvidenceKind, component: str, part: str | None = None) -> Iterator[float]:
        """Each time that this evidence was reset, the newest first."""
        reach = _reach(component, part)
        for record, reset in reversed(self._work):
            if evidence in reset and record.component in reach:
                yield record.time_s

    def records(self, kind: str, evidence: EvidenceKind, part: str | None = None) -> list[EventRecord]:
        """The events of a kind that still count, oldest first."""
        return self.tally(kind, CountingRecords, evidence, part).records

    def tally(self, kind: str, make: type[C], evidence: EvidenceKind, part: str | None) -> C:
        """A tally of the events of a kind that still count."""
        counts_from = _CountsFrom(
            {r.component: r.time_s for r, reset in self._work if evidence in reset}, part
        )
        since_s = counts_from.reset_s.get(WHOLE, NEVER_S)
        return self._history.store.tally(kind, make, counts_from, use=(evidence, part), since_s=since_s)

    def samples(
        self, kind: str, evidence: EvidenceKind, component: str = WHOLE, part: str | None = None
    ) -> Samples:
        """The trusted samples that still count. Readings from before the work confirm none after it."""
        history, start_s = self._history, self.since_s(evidence, component, part)
        manual, online = history.manual(kind, component), history.online(kind, component)
        if start_s != NEVER_S:
            manual, online = manual.since(start_s), online.since(start_s)
        if not len(online):
            return manual
        return trusted_readings(online, self._profile).merged(manual)

    def view(self, kind: str, evidence: EvidenceKind, component: str, part: str) -> History:
        """A history that has only the measurements of this kind and component that still count."""
        history, start_s = self._history, self.since_s(evidence, component, part)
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

    def _reset_by(self, work: EventRecord) -> list[EvidenceKind]:
        return list(work.fields.get("resets", self._defaults.get(work.fields.get("action", ""), ())))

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
