"""From condition codes to a bay's health index (Purnomoadi 2020, §4.4.2-4.4.4 and §4.6)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from gridvigil.models.evidence import Reading
from gridvigil.models.gis.indicators import (
    CODES,
    INDICATORS,
    SUBSYSTEMS,
    SWITCHING_SUBSYSTEMS,
    EnclosureRole,
    Subsystem,
)
from gridvigil.models.tables import Bands, Sourced

HealthIndex = Literal[1, 2, 3, 4, 5]


@dataclass(slots=True)
class CodedIndicator:
    """One indicator of one enclosure, with its condition code and the reading that gave it."""

    enclosure: str
    indicator: str
    code: int
    reading: Reading[float | str | bool]
    table: Sourced
    # The index of the reading's band, when `table` has bands.
    band: int | None = None
    note: str | None = None
    # The code allowing for the deadband of a monitor's reading, when that is higher.
    held: int = 0
    # For moisture: whether liquid water can form.
    condenses: bool = False

    @property
    def subsystem(self) -> Subsystem:
        return INDICATORS[self.indicator].subsystem


@dataclass(frozen=True, slots=True)
class BayHealth:
    """A bay's health index, and the worst condition code of each subsystem."""

    subsystems: dict[Subsystem, int | None]
    condition_code: float | None
    index: int | None
    # The bay's subsystems that have no measurement. If there are any, the index is a lower bound.
    unmeasured: tuple[Subsystem, ...]


def worst_by_subsystem(codes: Iterable[tuple[Subsystem, int]]) -> dict[Subsystem, int | None]:
    worst: dict[Subsystem, int | None] = dict.fromkeys(SUBSYSTEMS)
    for subsystem, code in codes:
        worst[subsystem] = max(code, worst[subsystem] or 0)
    return worst


def health(codes: Iterable[tuple[Subsystem, int]], switching: bool, index: Bands[HealthIndex]) -> BayHealth:
    """Eq 4.24-4.25 and Table 4.11. A subsystem with no data counts as the lowest code."""
    worst = worst_by_subsystem(codes)
    present = [name for name in SUBSYSTEMS if switching or name not in SWITCHING_SUBSYSTEMS]
    unmeasured = tuple(name for name in present if worst[name] is None)
    if len(unmeasured) == len(present):
        return BayHealth(worst, None, None, unmeasured)
    total: float = sum(worst[name] or CODES[0] for name in present)
    if not switching:
        total = total * len(SUBSYSTEMS) / len(present)
    return BayHealth(worst, total, index.lookup(total), unmeasured)


def applicable(role: EnclosureRole | None, spring_drive: bool) -> frozenset[str]:
    """The indicators that an enclosure can have. A spring drive has no compressor."""
    return _APPLICABLE[role] - {"compressor"} if spring_drive else _APPLICABLE[role]


def confidence(known: set[str], roles: Mapping[str, EnclosureRole | None], spring_drive: bool) -> float:
    """Eq 4.26: the share of the bay's indicators that is known for at least one enclosure."""
    possible = known.union(*(applicable(role, spring_drive) for role in set(roles.values()) or {None}))
    return len(known) / len(possible)


_ROLES: tuple[EnclosureRole | None, ...] = ("breaker", "switch", "passive", None)
_APPLICABLE = {
    role: frozenset(name for name, each in INDICATORS.items() if role is None or role in each.roles)
    for role in _ROLES
}
