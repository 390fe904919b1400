"""Which events a type of asset makes use of, so that one that can have no effect says so."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.streams.assets.defects import unmatched_references
from gridvigil.streams.assets.interventions import reset_by
from gridvigil.streams.events.event import WHOLE, Event
from gridvigil.streams.events.kinds import COMMAND_KINDS, HEAT_KINDS, KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord

# The kinds that report on an asset's condition or duty.
EVIDENCE_KINDS = tuple(k for k in KINDS if k not in {"asset", "service", "intervention", *COMMAND_KINDS})
NO_ACTION = "an intervention resets nothing, as it has no action"


def any_component(_: str) -> bool:
    return True


def no_component(_: str) -> bool:
    return False


class Unscored(NamedTuple):
    """Kinds of event that a type does not score, on the components that `of` accepts."""

    kinds: Collection[str]
    why: str = "this type of asset has no use for them"
    of: Callable[[str], bool] = any_component

    def reason(self, kind: str) -> str:
        return f"{kind} events are not scored: {self.why}"


def all_but(*kinds: str) -> Unscored:
    return Unscored([kind for kind in EVIDENCE_KINDS if kind not in kinds])


LOAD_OF_A_PART = Unscored(("load",), "only those with no component count", lambda name: name != WHOLE)
HEAT_OF_A_PART = LOAD_OF_A_PART._replace(kinds=HEAT_KINDS)


@dataclass(frozen=True, slots=True)
class EventUse:
    """For one asset. Where several of `unscored` fit an event, the first gives the reason."""

    unscored: Sequence[Unscored]
    # The inspection fields that it scores.
    inspected: Collection[str]
    # The evidence whose reset changes something.
    evidence: Collection[EvidenceKind]
    # The components that it has even if no event names them.
    parts: Callable[[], Collection[str]] = tuple
    # The components that are bushings, whose gas is judged whatever `unscored` says.
    is_bushing: Callable[[str], bool] = no_component

    def reasons(self, event: Event | EventRecord, history: History, profile: Profile) -> list[str]:
        """Why this event, or a field of it, can have no effect."""
        if event.kind == "intervention":
            reason = self._of_work(event, history, profile)
        else:
            reason = self._of_kind(event.kind, event.component)
        if reason is None and event.kind == "inspection":
            return self._of_fields(event.fields)
        return [reason] if reason else []

    def reasons_in(self, history: History, profile: Profile) -> dict[str, list[float]]:
        """Every reason that the history's events have, with the times of those that are interventions."""
        found: defaultdict[str, list[float]] = defaultdict(list)
        for kind, component in sorted(_evidence_in(history)):
            if reason := self._of_kind(kind, component):
                found[reason] = []
        if self._of_kind("inspection", WHOLE) is None:
            sent = {field for record in history.records("inspection") for field in record.fields}
            found.update((reason, []) for reason in self._of_fields(sent))
        for work in history.records("intervention"):
            if reason := self._of_work(work, history, profile):
                found[reason].append(work.time_s)
        return found

    def _of_kind(self, kind: str, component: str) -> str | None:
        if kind == "dga" and self.is_bushing(component):
            return None
        for each in self.unscored:
            if kind in each.kinds and each.of(component):
                return each.reason(kind)
        return None

    def _of_fields(self, fields: Collection[str]) -> list[str]:
        strays = sorted(f for f in fields if f not in self.inspected and not f.startswith("withdrawn"))
        return [f"{field} is not inspected on this class of asset, so not scored" for field in strays]

    def _of_work(self, work: Event | EventRecord, history: History, profile: Profile) -> str | None:
        if lacks_action(work):
            return NO_ACTION
        scored = {*self.evidence, "minor_defects"} if "defects" in self.evidence else set(self.evidence)
        if (references := work.fields.get("mends")) and "defects" in scored:
            unmatched = next(unmatched_references(work.time_s, references, history), None)
            if unmatched is not None:
                return f"an intervention cannot mend {unmatched}, as no earlier defect has that reference"
        elif scored.isdisjoint(reset_by(work.fields, profile)):
            listed = "resets" if "resets" in work.fields else "mends" if "mends" in work.fields else None
            what = f"its list of {listed}" if listed else f"its action, {work.fields['action']},"
            return f"an intervention has no effect, as {what} resets nothing that this type of asset scores"
        name = work.component
        is_known = (
            name == WHOLE or self.is_bushing(name) or any(name == of for _, of in _evidence_in(history))
        )
        if not is_known and name not in self.parts():
            return f"an intervention has no effect, as it names an unknown component, {name}"
        return None


@runtime_checkable
class DeclaresUse(Protocol):
    """An `AssetClass` that says which events it uses."""

    def event_use(self, history: History, profile: Profile) -> EventUse: ...


def lacks_action(work: Event | EventRecord) -> bool:
    return not work.fields.keys() & {"action", "resets", "mends"}


def _evidence_in(history: History) -> Iterator[tuple[str, str]]:
    """Each kind of evidence that it has, with each component."""
    yield from ((each.kind, each.component) for each in history.series.values() if each.times_s)
    for kind in history.store.by_kind.keys() & EVIDENCE_KINDS:
        yield from ((kind, component) for component in history.store.components(kind))
