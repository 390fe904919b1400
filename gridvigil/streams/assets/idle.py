"""Whether an asset supplies nobody: it is a spare, or its outage is too long to be expected to end."""

import math

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History
from gridvigil.streams.history.registrations import is_dated, statements_of


def idle_reason(history: History, as_of_s: float, profile: Profile) -> str | None:
    """Words that follow "it is", or None for an asset that is in use or in a recent outage."""
    if history.registration.get("spare") and not _is_spare_in_use(history):
        return "a spare"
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
    # The time of each statement, what it says, and whether it can be the change itself.
    statements = [
        (record.time_s, in_service, from_s > -math.inf, False)
        for record, (from_s, in_service) in zip(
            stated, statements_of("in_service", registrations), strict=True
        )
    ]
    statements += [
        (record.time_s, bool(record.fields["in_service"]), is_dated(record), True)
        for record in history.records("service")
        if "in_service" in record.fields
    ]
    since_s: float | None = None
    for time_s, in_service, is_change, is_service_event in sorted(statements, key=lambda s: (s[0], s[3])):
        if in_service:
            since_s = None
        elif since_s is None:
            since_s = time_s if is_change else -math.inf
        # A register that is loaded again only repeats itself, but a service event dates the outage.
        elif since_s == -math.inf and is_service_event and is_change:
            since_s = time_s
    return since_s


def _is_spare_in_use(history: History) -> bool:
    """Whether a later event than the one that made it a spare has put it in service."""
    spare_s = history.latest("asset")["spare"].time_s
    records = *history.records("service"), *history.records("asset")
    return any(record.fields.get("in_service") and record.time_s > spare_s for record in records)
