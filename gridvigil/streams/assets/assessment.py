"""The fields that every asset's assessment has. Each asset class adds its own in a subclass.

Field order is the JSON's key order. msgspec puts keyword-only fields last, so a subclass's fields go between
the asset's identity and its explanation.
"""

from msgspec import UNSET, Struct, UnsetType

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.tables import Basis
from gridvigil.models.working.sheet import Line, Sheet
from gridvigil.models.working.terms import Term
from gridvigil.streams.alerts.urgency import AssetAction, Urgency
from gridvigil.streams.assets.risk_basis import RiskBasis
from gridvigil.streams.events.event import MAIN_TANK, FieldValues
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.work import PlannedOutage


class TotalPof(Struct, frozen=True):
    """Failures a year, of all modes together."""

    total: float


class EventReference(Struct, frozen=True):
    """The event that supplied an input."""

    kind: str
    time: str
    source: str
    component: str | UnsetType = UNSET
    # Only if the event is of another asset, as a sample of another span of the circuit is.
    asset: str | UnsetType = UNSET


class WorkingLine(Struct, frozen=True):
    """A number on the way to a step's value. With no formula, it is a reading or a constant."""

    name: str
    value: float
    formula: str | UnsetType = UNSET
    band: str | UnsetType = UNSET
    event: EventReference | UnsetType = UNSET
    # Left out where they are the step's own.
    source: str | UnsetType = UNSET
    basis: Basis | UnsetType = UNSET


class ExplanationStep(Struct, frozen=True):
    """One step in working out a figure, with its input, its table and the steps beneath it."""

    name: str
    value: float | str | None
    input: float | str | bool | UnsetType | None = UNSET
    # Of the input, where the name does not give it.
    unit: str | UnsetType = UNSET
    event: EventReference | UnsetType = UNSET
    band: str | UnsetType = UNSET
    source: str | UnsetType = UNSET
    basis: Basis | UnsetType = UNSET
    minimum: float | UnsetType = UNSET
    cap: float | UnsetType = UNSET
    note: str | UnsetType = UNSET
    # Arithmetic that gives the value. It names numbers by their place, as in `parts[0] * working[1]`.
    formula: str | UnsetType = UNSET
    working: list[WorkingLine] | UnsetType = UNSET
    # Why the formula takes this course, or leaves out a part.
    because: str | UnsetType = UNSET
    parts: list["ExplanationStep"] | UnsetType = UNSET


class _LeadingFields(Struct, frozen=True):
    asset: str
    type: str | None
    site: str | None
    circuit: str | None
    retired: bool
    in_service: bool
    urgency: Urgency
    actions: list[AssetAction]
    as_of: str
    profile: str
    currency: str
    events: int
    missing: list[str]


class Assessment(_LeadingFields, frozen=True, kw_only=True):
    """The assessment of an asset of any class. It has either an `explanation` or an `error`."""

    # Who has its work, under which reference, and the planned outages that are under way or ahead.
    owner: str | None = None
    work_order: str | None = None
    outages: list[PlannedOutage] = []
    explanation: list[ExplanationStep] | UnsetType = UNSET
    error: str | UnsetType = UNSET
    # The time of the latest replacement of the whole asset.
    replaced: str | UnsetType = UNSET
    # What its risk rests on. Only a request works it out, and only for an asset with a risk.
    risk_basis: RiskBasis | UnsetType = UNSET
    # These two hold events' fields as they were sent. The event schema describes them.
    registration: FieldValues
    latest: dict[str, FieldValues]


# Unknown fields are forbidden so that, in a JSON Schema, one class's assessment cannot pass as another's.
class FailedAssessment(Assessment, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The assessment of an asset whose model raised an error."""

    error: str


class BasicAssessment(Assessment, frozen=True, forbid_unknown_fields=True):
    """An assessment with no figures: the asset is retired, or its events do not show its class."""

    assumed: list[str]


def explanation_step(factor: Factor, parent: Sheet | None = None) -> ExplanationStep:
    reading, sheet = factor.reading, Sheet(factor, parent)
    result: Term | None = factor.working(sheet) if factor.working else None
    parts = *factor.parts, *sheet.added
    return ExplanationStep(
        factor.name,
        factor.value,
        reading.value if reading else UNSET,
        factor.unit or UNSET,
        _event_of(reading) if reading else UNSET,
        factor.band or UNSET,
        factor.source or UNSET,
        factor.basis or UNSET,
        UNSET if factor.minimum is None else factor.minimum,
        UNSET if factor.cap is None else factor.cap,
        factor.note or UNSET,
        result.formula if result else UNSET,
        [_working_line(line, factor) for line in sheet.lines] if sheet.lines else UNSET,
        sheet.because or UNSET,
        [explanation_step(part, sheet) for part in parts] if parts else UNSET,
    )


def _working_line(line: Line, step: Factor) -> WorkingLine:
    table = line.table if line.table and line.table.source != step.source else None
    return WorkingLine(
        line.name,
        float(line.value),
        line.formula or UNSET,
        line.band or UNSET,
        _event_of(line.reading) if line.reading else UNSET,
        table.source if table else UNSET,
        table.basis if table else UNSET,
    )


def _event_of(reading: Reading[float | str | bool]) -> EventReference:
    component = reading.component or (MAIN_TANK if reading.kind in ("dga", "oil") else UNSET)
    return EventReference(
        reading.kind, iso(reading.time_s), reading.source, component, reading.asset or UNSET
    )
