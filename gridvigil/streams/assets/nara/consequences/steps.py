"""The steps that every cost's explanation is made of: a table's number, or a registered one."""

from collections.abc import Mapping
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.pof import MODES
from gridvigil.models.tables import Sourced
from gridvigil.models.working.sheet import Sheet, Working
from gridvigil.models.working.terms import Term

Readings = Mapping[str, Reading[Any]]


def from_table(
    table: Sourced,
    name: str,
    value: float,
    *parts: Factor,
    note: str | None = None,
    working: Working | None = None,
) -> Factor:
    return Factor(name, value, None, None, table.source, table.basis, note=note, parts=parts, working=working)


def registered(readings: Readings, *fields: str) -> list[Factor]:
    return [Factor(field, None, readings[field]) for field in fields if field in readings]


def registered_for_mode(readings: Readings, field: str, mode: int) -> Factor | None:
    whole = readings.get(field)
    if whole is None or (value := whole.value.get(MODES[mode])) is None:
        return None
    return Factor(field, value, Reading(value, whole.time_s, whole.kind, whole.source, whole.component))


def in_currency(sheet: Sheet, pounds: Term, profile: Profile) -> Term:
    gbp = profile.money.gbp
    return pounds if gbp.rate == 1 else pounds * sheet.given("value of a pound", gbp.rate, gbp)
