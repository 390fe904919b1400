"""The assessment of an HVDC link."""

from msgspec import Struct, field

from gridvigil.models.hvdc.achieved import AvailabilityOutlook
from gridvigil.models.hvdc.target import ElementUnavailability, TargetSensitivities
from gridvigil.streams.assets.assessment import BasicAssessment


class AvailabilityYear(Struct, frozen=True):
    """What a link achieved in one reporting year. `met` is null until the year is over."""

    start: str = field(name="from")
    end: str = field(name="to")
    hours: float
    availability_pct: float | None
    forced_hours: float
    planned_hours: float
    met: bool | None


class LinkAvailability(Struct, frozen=True):
    """A link's target, which needs its `elements`, and what it achieved, which needs its outages."""

    target_pct: float | None
    forced_pct: float | None
    maintenance_pct: float | None
    maintenance_hours: float | None
    sensitivities: TargetSensitivities | None
    elements: tuple[ElementUnavailability, ...] | None
    achieved_pct: float | None
    last_365_days_pct: float | None
    outlook: AvailabilityOutlook | None
    years: list[AvailabilityYear]


class HvdcLinkAssessment(BasicAssessment, frozen=True):
    """An HVDC link's availability against its target."""

    availability: LinkAvailability
