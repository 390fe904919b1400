"""How old the unit in place is. A replacement is new, unless a date was registered for it: a used spare."""

from collections.abc import Sequence
from typing import NamedTuple

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.fields.quantities import seconds

_INSTALLED = "installed"


class StatedDate(NamedTuple):
    stated_s: float
    date_s: float


class Installation(NamedTuple):
    # When the unit's age counts from. None if that is unknown.
    time_s: float | None
    # How a replacement was read, if a registered date is older than it.
    note: str | None = None


def installation(
    resets: EvidenceResets, part: str, fields: Sequence[str] = (_INSTALLED,), main_part: str | None = None
) -> Installation:
    """From the first of `fields` that is registered.

    A part that only borrows `installed` names the `main_part`, whose date that is.
    """
    work = resets.newest_work("age", part)
    main_work = resets.newest_work("age", main_part) if main_part else None
    if not (work or main_work):
        registration = resets.history.registration
        return Installation(next((seconds(registration[f]) for f in fields if f in registration), None))
    stated = {field: stated_dates(resets, field) for field in fields}
    if main_work and main_work.component != WHOLE:
        # The date of a new main part says nothing of a part that stayed.
        dates, before_s = stated[_INSTALLED], main_work.time_s - _margin_s(resets)
        stated[_INSTALLED] = [each for each in dates if each.stated_s < before_s] or dates[:1]
    registered_s = next((dates[-1].date_s for dates in stated.values() if dates), None)
    if work is None:
        return Installation(registered_s)
    own = [field for field in fields[:1] if not (main_part and field == _INSTALLED)]
    if work.component == WHOLE and _INSTALLED in fields:
        own.append(_INSTALLED)
    for field in own:
        if (date_s := date_of_new_unit_s(resets, stated[field], work.time_s)) is not None:
            note = f"{part}: the unit put in on {day(work.time_s)} keeps its own age, from {day(date_s)}"
            return Installation(date_s, note if date_s < day_start_s(work.time_s) else None)
    if registered_s is None or registered_s >= day_start_s(work.time_s):
        return Installation(max(registered_s or NEVER_S, work.time_s))
    note = f"{part}: new on {day(work.time_s)}, when it was replaced"
    if own:
        note += f". If it is a used spare, register its {own[0]} in an asset event of that day"
    return Installation(work.time_s, note)


def stated_dates(resets: EvidenceResets, field: str) -> list[StatedDate]:
    records = resets.history.records("asset")
    return [StatedDate(r.time_s, seconds(r.fields[field])) for r in records if field in r.fields]


def date_of_new_unit_s(
    resets: EvidenceResets, stated: Sequence[StatedDate], replaced_s: float
) -> float | None:
    """The date that was registered for the unit put in at `replaced_s`, if one was.

    A register that is loaded later, or again, may still have an earlier unit's date.
    """
    if resets.is_supposed(replaced_s):
        return None
    margin_s = _margin_s(resets)
    earlier = [each for each in stated if each.stated_s < replaced_s - margin_s]
    if not earlier and stated and stated[0].stated_s != replaced_s:
        earlier = [stated[0]]  # A first statement holds for all of the past.
    old_days = [day_start_s(each.date_s) for each in earlier]
    for each in reversed(stated[len(earlier) :]):
        # A unit that stood here before may come back, but only a registration of that time shows it.
        is_timely = each.stated_s <= replaced_s + margin_s
        if day_start_s(each.date_s) not in (old_days[-1:] if is_timely else old_days):
            return each.date_s
    return None


def _margin_s(resets: EvidenceResets) -> float:
    return resets.profile.nara.interventions.spare_registered_days * DAY_S
