"""What recorded work on a bay, or on one enclosure, leaves of its evidence and its age."""

from typing import Any

from gridvigil.models.evidence import Reading
from gridvigil.models.gis.failure import Renewal
from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.streams.assets.event_use import EventUse, all_but
from gridvigil.streams.assets.gis.fields import BayFields, BayInspectionFields
from gridvigil.streams.assets.installation import date_of_new_unit_s, installation, stated_dates
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.assets.tallies import latest_inspected
from gridvigil.streams.history.history import History

BAY, ARRESTER = "gis_bay", "arrester"
_ARRESTER_FIELDS = ("arrester_surges", "arrester_hot_spot")
# The evidence that each inspection field belongs to, if that is not just `inspection`.
_EVIDENCE: dict[str, tuple[EvidenceKind, ...]] = {
    **dict.fromkeys(("short_circuits", "short_circuit_total_ka", "operations"), ("faults",)),
    **dict.fromkeys(
        ("contact_resistance_change_pct", "contact_timing_change_pct", "motor_current_change_pct"), ("tests",)
    ),
    "corrosion": ("inspection", "paint"),
    # Cleaning is routine work.
    **dict.fromkeys(("cubicle_dust", "pollution"), ("inspection", "minor_defects")),
}
_SCORED: tuple[EvidenceKind, ...] = (
    "age",
    "inspection",
    "minor_defects",
    "tests",
    "paint",
    "sf6",
    "leaks",
    "faults",
)
_UNSCORED = (all_but("sf6", "pd", "inspection", "interruption"),)


def bay_event_use(history: History) -> EventUse:
    return EventUse(
        _UNSCORED,
        BayInspectionFields.model_fields,
        _SCORED,
        lambda: (BAY, ARRESTER, *history.registration.get("enclosures", ())),
    )


def inspected(resets: EvidenceResets, enclosure: str) -> dict[str, Reading[Any]]:
    """An enclosure's latest result of each field, unless work has since made it out of date."""
    return {
        field: found
        for (field, of), found in latest_inspected(resets.history).items()
        if of == enclosure
        and all(found.time_s >= resets.since_s(e, of, BAY) for e in _EVIDENCE.get(field, ("inspection",)))
    }


def arrester_installed_s(resets: EvidenceResets) -> float | None:
    """A new bay comes with new arresters, as in the thesis's §6.3.1."""
    return installation(resets, ARRESTER, ("arrester_installed",)).time_s


def arrester_inspection(resets: EvidenceResets) -> dict[str, Reading[Any]]:
    """The latest results of the arrester that is now in place. An overhaul of the bay does not renew it."""
    installed_s, repair = arrester_installed_s(resets), resets.latest(ARRESTER, ("repair", "refurbishment"))
    since_s = max(
        NEVER_S if installed_s is None else installed_s,
        resets.since_s("age", ARRESTER),
        repair.time_s if repair else NEVER_S,
    )
    results = sorted(
        (item for item in latest_inspected(resets.history).items() if item[0][0] in _ARRESTER_FIELDS),
        key=lambda item: (item[1].time_s, item[1].source == "manual", item[1].component),
    )
    return {field: found for (field, _), found in results if found.time_s >= since_s}


def overhauled_s(resets: EvidenceResets, registered_s: float | None) -> float | None:
    """The last overhaul of the bay that is now in place, whether registered or recorded as work."""
    replaced_s, work_s = resets.since_s("age", BAY), resets.since_s("faults", BAY)
    if registered_s is not None and registered_s < replaced_s:
        registered_s = date_of_new_unit_s(resets, stated_dates(resets, "overhauled"), replaced_s)
    if work_s > replaced_s:
        return max(work_s, NEVER_S if registered_s is None else registered_s)
    return registered_s


def renewal_of(resets: EvidenceResets, service_years: float | None) -> Renewal | None:
    """Only recorded work counts: a registered date says nothing of what was done."""
    replaced_s, overhaul_s = resets.since_s("age", BAY), resets.since_s("faults", BAY)
    if service_years is None or max(replaced_s, overhaul_s) == NEVER_S:
        return None
    is_overhauled = overhauled_s(resets, resets.history.registered(BayFields).overhauled) is not None
    return Renewal("refurbishment" if is_overhauled else "replacement", service_years)


def has_cleared_readings(resets: EvidenceResets) -> bool:
    """Whether the bay was measured, and has had work that makes readings out of date."""
    return any(map(resets.resets_any, _SCORED)) and bool(resets.history.components("sf6", "pd", "inspection"))
