"""Which of an asset's defects are still open (NARA §10.1, Table 9)."""

from collections.abc import Callable, Iterator
from functools import cache

from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord


def open_defects(
    resets: EvidenceResets, part: str, owns: Callable[[str], bool], notes: list[str]
) -> list[EventRecord]:
    """The defects of one scored part that no work has mended, oldest first.

    `notes` is told of those that maintenance could not mend.
    """
    defects = [each for each in resets.records("defect", "defects", part) if owns(each.component)]
    if not defects or not (resets.resets_any("minor_defects") or resets.history.records("intervention")):
        return defects
    nara, mended_s = resets.profile.nara, _mended_s(resets.history)
    maintained_s = cache(lambda component: resets.since_s("minor_defects", component, part))
    found, left_s = [], []
    for defect in defects:
        # A defect that is named may have been found during the work, and so have its time.
        if defect.time_s <= mended_s.get(defect.fields.get("reference"), NEVER_S):
            continue
        if defect.time_s < (work_s := maintained_s(defect.component)):
            if (
                defect.fields.get("severity", nara.unscored_defect.severity)
                <= nara.interventions.minor_severity
            ):
                continue
            left_s.append(work_s)
        found.append(defect)
    if left_s:
        count = f"{len(left_s)} defect{'s' * (len(left_s) > 1)}"
        notes.append(
            f"{part}: the maintenance of {day(max(left_s))} left {count} of severity above "
            f"{nara.interventions.minor_severity} open. If it mended more, name them in its mends"
        )
    return found


def unmatched_references(work_s: float, references: list[str], history: History) -> Iterator[str]:
    """Those that no defect had by the time of the work."""
    known = {each.fields.get("reference") for each in history.records("defect") if each.time_s <= work_s}
    return (each for each in references if each not in known)


def _mended_s(history: History) -> dict[str | None, float]:
    """By a defect's reference, the time of the latest work that names it."""
    works = history.records("intervention")
    return {reference: work.time_s for work in works for reference in work.fields.get("mends", ())}
