"""Which evidence each kind of work on an asset makes out of date (NARA §10.1)."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from gridvigil.models.tables import Sourced

InterventionAction = Literal[
    "maintenance", "oil_treatment", "painting", "repair", "refurbishment", "replacement"
]
# Work on an asset's gas monitor. It can be recorded, but it is no job to plan.
MonitorAction = Literal["monitor_replacement", "monitor_calibration"]
# Reclaiming or replacing SF6. It too is recorded, but not planned.
GasAction = Literal["sf6_treatment"]
RecordedAction = Literal[InterventionAction, MonitorAction, GasAction]
EvidenceKind = Literal[
    "age",
    "paint",
    "inspection",
    "tests",
    "defects",
    "minor_defects",
    "restrictions",
    "oil",
    "gas",
    "furan",
    "metal",
    "sf6",
    "leaks",
    "faults",
    "after_fault",
    "monitor",
]


class InterventionResets(Sourced):
    spare_registered_days: NonNegativeFloat
    # The most severe of the `minor_defects`.
    minor_severity: int = Field(ge=1, le=5)
    resets: dict[RecordedAction, tuple[EvidenceKind, ...]]
