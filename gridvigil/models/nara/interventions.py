"""Which evidence each kind of work on an asset makes out of date (NARA §10.1)."""

from typing import Literal

from gridvigil.models.tables import Sourced

InterventionAction = Literal[
    "maintenance", "oil_treatment", "painting", "repair", "refurbishment", "replacement"
]
EvidenceKind = Literal[
    "age",
    "paint",
    "inspection",
    "tests",
    "defects",
    "restrictions",
    "oil",
    "gas",
    "furan",
    "metal",
    "sf6",
    "leaks",
    "faults",
    "after_fault",
]


class InterventionResets(Sourced):
    resets: dict[InterventionAction, tuple[EvidenceKind, ...]]
