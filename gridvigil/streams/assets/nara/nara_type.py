"""What sets one of NARA's types apart from the others."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import get_args

from gridvigil.calibration.profile import Profile
from gridvigil.models.causes import CauseQuantity
from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.event_use import EventUse, Unscored, no_component
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.prefilter import Signal
from gridvigil.streams.assets.nara.wording import Wording
from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.history.history import History

# What every type scores, but for conductors and fittings.
USUAL_EVIDENCE: tuple[EvidenceKind, ...] = ("age", "inspection", "tests", "defects", "restrictions")


@dataclass(frozen=True, kw_only=True)
class NaraType:
    # The fields of its inspections. Another type's field is noted, and not scored.
    inspection: type[FieldGroup]
    # Gives the asset's history to its model, and returns the scored components.
    components: Callable[[NaraInputs], list[Component]]
    # A function of the registration, if that chooses between tables.
    failures: FailureBasis | Callable[[FieldValues], FailureBasis]
    # By kind of series. A kind that is not listed has no bands, and each of its readings is evaluated.
    signals: Mapping[str, Signal] = field(default_factory=dict)

    # The events that it does not score. A function of the registration, if that decides.
    unscored: Sequence[Unscored] | Callable[[FieldValues, NaraTables], Sequence[Unscored]] = ()
    # The evidence that it scores. Work that resets none of it is reported as having no effect.
    evidence: Collection[EvidenceKind] = get_args(EvidenceKind)

    # How its alerts name its own evidence.
    wording: Wording = field(default_factory=Wording)
    # The steps of its score whose reading is a sum over the record, each with the cause that it measures.
    summed_causes: Mapping[str, CauseQuantity] = field(default_factory=dict)

    # The factors whose evidence another rule reports, each with that evidence. Such a rule's origin is the
    # component and the factor, as in "main_tank gas", and then perhaps a colon and a pole.
    has_own_rule: Mapping[str, EvidenceKind] = field(default_factory=dict)

    # The inspection fields that describe the metal along its whole length, which no local repair renews.
    of_metal: tuple[str, ...] = ()
    # By variant, the registered fields that only the other licensee's equations use.
    unused: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether it is part of an overhead line, and so cannot be indoors.
    overhead: bool = False
    # Whether the gas of its bushings is judged, apart from NARA's score.
    has_bushings: bool = False
    # Further assumptions, which are worked out only when they are shown.
    assumptions: Callable[[NaraInputs], Iterable[str]] | None = None

    def inputs(self, history: History, context: EvaluationContext) -> NaraInputs:
        return NaraInputs(history, context, self.inspection, self.of_metal)

    def event_use(self, history: History, profile: Profile) -> EventUse:
        def parts() -> list[str]:
            inputs = self.inputs(history, EvaluationContext(profile, history.newest_s() or 0.0))
            return [part.name for part in self.components(inputs)]

        unscored = (
            self.unscored(history.registration, profile.nara) if callable(self.unscored) else self.unscored
        )
        is_bushing = history.is_bushing if self.has_bushings else no_component
        return EventUse(unscored, self.inspection.model_fields, self.evidence, parts, is_bushing)

    def failure_basis(self, registration: FieldValues) -> FailureBasis:
        return self.failures(registration) if callable(self.failures) else self.failures
