"""Whether an asset supplies nobody: it is a spare, or its outage is too long to be expected to end."""

import math
from typing import NamedTuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History
from gridvigil.streams.history.registrations import is_dated, times_holding_from

SPARE = "a spare"


class _Statement(NamedTuple):
    """An event that says whether the asset is in service."""

    time_s: float
    is_service_event: bool
    in_service: bool
    is_dated: bool
    # False for an asset's first entry in a register, which does not say when anything changed.
    may_be_change: bool


def idle_reason(history: History, as_of_s: float, profile: Profile) -> str | None:
    """Words that follow "it is", or None for an asset that is in use or in a recent outage."""
    if history.registration.get("spare") and not _is_spare_in_use(history):
        return SPARE
    if (since_s := out_of_service_since_s(history)) is None:
        return None
    if since_s == -math.inf:
        return "out of service since an unknown date"
    # Whole days, so that the change comes at midnight with the asset's ageing.
    if as_of_s // DAY_S - since_s // DAY_S > profile.consequences.system.long_outage.over_days:
        return f"out of service since {iso(since_s)[:10]}"
    return None


def out_of_service_since_s(history: History) -> float | None:
    """When the present outage began: None if it is in service, and -inf if no event says when."""
    if not (history.records("service") or "in_service" in history.registration) or history.in_service:
        return None
    registrations = history.records("asset")
    stated = [record for record in registrations if "in_service" in record.fields]
    holding_from_s = times_holding_from("in_service", registrations)
    statements = [
        _Statement(record.time_s, False, record.fields["in_service"], is_dated(record), from_s > -math.inf)
        for record, from_s in zip(stated, holding_from_s, strict=True)
    ]
    statements += [
        _Statement(record.time_s, True, record.fields["in_service"], is_dated(record), is_dated(record))
        for record in history.records("service")
        if "in_service" in record.fields
    ]
    # The statements since it was last in service.
    outage: list[_Statement] = []
    for statement in sorted(statements):
        outage = [] if statement.in_service else [*outage, statement]
    # A register that is loaded again only repeats itself, but a service event dates the outage.
    if outage and (
        outage[0].may_be_change or any(each.is_service_event and each.may_be_change for each in outage)
    ):
        return next(each.time_s for each in outage if each.is_dated)
    return -math.inf


def _is_spare_in_use(history: History) -> bool:
    """Whether a later event than the one that made it a spare has put it in service."""
    spare_s = history.latest("asset")["spare"].time_s
    records = *history.records("service"), *history.records("asset")
    return any(record.fields.get("in_service") and record.time_s > spare_s for record in records)
