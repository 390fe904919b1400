"""The conductors, fittings and towers of an overhead line, from their history to their components."""

from dataclasses import replace

from gridvigil.models.ages import age_years
from gridvigil.models.nara.classes.conductor import conductor
from gridvigil.models.nara.classes.fittings import fittings
from gridvigil.models.nara.classes.tower import TowerRecord, tower
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.nara.inputs import NaraInputs, any_component

STEELWORK, FOUNDATION = "steelwork", "foundation"


def conductor_components(inputs: NaraInputs) -> list[Component]:
    service = inputs.service("conductor", _age_years(inputs, "conductor"))
    return [conductor(service, inputs.nara.conductor, inputs.nara)]


def fittings_components(inputs: NaraInputs) -> list[Component]:
    inputs.not_scored(("defect", "restriction"), any_component, "fittings score by inspection (NARA Eq 45)")
    service = inputs.service("fittings", _age_years(inputs, "fittings"))
    return [fittings(service, inputs.nara.fittings, inputs.nara)]


def tower_components(inputs: NaraInputs) -> list[Component]:
    inputs.not_scored(
        ("defect",),
        lambda name: name != FOUNDATION,
        "steelwork scores by inspection, so only those of the foundation count",
    )
    steelwork = inputs.service(STEELWORK, inputs.age_years(STEELWORK))
    foundation = inputs.service(FOUNDATION, inputs.age_years(FOUNDATION))
    defects = [defect for defect in foundation.defects if defect.component == FOUNDATION]
    repair = inputs.resets.latest(FOUNDATION, ("repair", "refurbishment"))
    if repair and repair.time_s <= inputs.resets.since_s("age", FOUNDATION):
        repair = None
    known = TowerRecord(steelwork, replace(foundation, defects=defects), _paint_age_years(inputs), repair)
    return list(tower(known, inputs.nara.tower, inputs.nara))


def _paint_age_years(inputs: NaraInputs) -> float | None:
    """New steelwork is galvanised, whatever paint the old had."""
    painted_s = inputs.dated_s("paint", STEELWORK, "paint_installed")
    built_s = inputs.dated_s("age", STEELWORK, "installed")
    if painted_s is None or (built_s is not None and painted_s <= built_s):
        return None
    return age_years(painted_s, inputs.as_of_s)


def _age_years(inputs: NaraInputs, part: str) -> float | None:
    """With no date of its own, it is as old as its tower (§6.1.1, §6.2.1)."""
    if inputs.dated_s("age", part, "installed") is None and inputs.stated("tower_installed"):
        inputs.notes.append("as old as the tower, as installed is not registered")
    return inputs.age_years(part, "installed", "tower_installed")
