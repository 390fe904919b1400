"""Fills in a link's assessment and its explanation."""

from functools import partial

from msgspec.structs import asdict

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.evidence import Factor
from gridvigil.models.hvdc.achieved import AvailabilityOutlook
from gridvigil.models.hvdc.target import YEAR_HOURS, ElementUnavailability, TargetAvailability
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, max_of, total
from gridvigil.streams.assets.hvdc.assessment import AvailabilityYear, LinkAvailability
from gridvigil.streams.assets.hvdc.outages import OutageLog
from gridvigil.streams.events.fields.quantities import iso

_YEARS_SHOWN = 25


def availability(
    goal: TargetAvailability | None, log: OutageLog | None, projection: AvailabilityOutlook | None
) -> LinkAvailability:
    years = _years(goal, log) if log else []
    return LinkAvailability(
        **(asdict(goal) if goal else dict.fromkeys(TargetAvailability.__struct_fields__)),
        achieved_pct=years[0].availability_pct if log else None,
        last_365_days_pct=_last_365_days_pct(log) if log else None,
        outlook=projection,
        years=years,
    )


def _years(goal: TargetAvailability | None, log: OutageLog) -> list[AvailabilityYear]:
    """Newest first."""
    years = []
    for back in range(_YEARS_SHOWN):
        start_s, end_s = log.year(-back)
        if start_s >= end_s:
            break
        year, met = log.achieved_in(start_s, end_s), None
        if goal and back and year.availability_pct is not None:
            met = year.availability_pct >= goal.target_pct
        years.append(AvailabilityYear(iso(start_s), iso(end_s), **asdict(year), met=met))
    return years


def _last_365_days_pct(log: OutageLog) -> float | None:
    """None with less than 365 days of records, which would be mistaken for a whole year."""
    rolling = log.achieved_in(log.today_s - 365 * DAY_S, log.today_s)
    return rolling.availability_pct if rolling.hours >= 365 * DAY_S / HOUR_S else None


def explanation(goal: TargetAvailability | None) -> list[Factor]:
    if goal is None:
        return []
    parts = [
        Factor(
            each.name,
            each.unavailability_pct,
            source=each.source,
            basis=each.basis,
            note=f"{number(each.failures_per_year, 4)} faults a year × {number(each.repair_days, 4)} days "
            f"× {each.capacity_lost:.0%} of capacity",
            working=partial(_element_working, each),
        )
        for each in goal.elements
    ]
    maintenance = Factor(
        "maintenance",
        goal.maintenance_pct,
        note=f"{as_given(goal.maintenance_hours)} hours a year",
        working=lambda sheet: 100 * sheet.given("hours a year", goal.maintenance_hours) / YEAR_HOURS,
    )
    target = Factor(
        "target availability, %",
        goal.target_pct,
        note="100 less each part",
        parts=(*parts, maintenance),
        working=lambda sheet: max_of(100 - sheet.line("unavailability, %", total(sheet.parts)), 0),
    )
    return [target]


def _element_working(element: ElementUnavailability, sheet: Sheet) -> Term:
    faults = sheet.given("faults a year", element.failures_per_year)
    hours = sheet.line("hours out a year", faults * sheet.given("days to repair", element.repair_days) * 24)
    return 100 * hours * sheet.given("share of capacity", element.capacity_lost) / YEAR_HOURS
