"""The towers of an overhead line: their steelwork and their foundation."""

from msgspec.structs import replace

from gridvigil.models.ages import age_years
from gridvigil.models.nara.classes.tower import TowerRecord, TowerTables, tower
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.event_use import Unscored
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import WearGrade
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import USUAL_EVIDENCE
from gridvigil.streams.assets.nara.overhead_lines import NO_SIGNALS, NOT_ON_A_LINE, OverheadLineFields
from gridvigil.streams.assets.nara.wording import Wording
from gridvigil.streams.events.fields.quantities import FieldGroup, OneToFive, OneToThree, Percent

STEELWORK, FOUNDATION = "steelwork", "foundation"


class TowerInspection(FieldGroup):
    legs_wear: WearGrade | None = None
    bracing_wear: WearGrade | None = None
    crossarms_wear: WearGrade | None = None
    peak_wear: WearGrade | None = None
    step_bolts_wear: WearGrade | None = None
    rusted_area_pct: Percent | None = None
    foundation_wear: WearGrade | None = None
    excavated_rating: OneToFive | None = None
    foundation_result: OneToThree | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    steelwork = inputs.service(STEELWORK, inputs.age_years(STEELWORK))
    foundation = inputs.service(FOUNDATION, inputs.age_years(FOUNDATION, main_part=STEELWORK))
    defects = [defect for defect in foundation.defects if defect.component == FOUNDATION]
    repair = inputs.resets.latest(FOUNDATION, ("repair", "refurbishment"))
    if repair and repair.time_s <= inputs.resets.since_s("age", FOUNDATION):
        repair = None
    known = TowerRecord(steelwork, replace(foundation, defects=defects), _paint_age_years(inputs), repair)
    return list(inputs.score(tower, known, inputs.nara.of(TowerTables), inputs.nara))


def _paint_age_years(inputs: NaraInputs) -> float | None:
    """New steelwork is galvanised, whatever paint the old had."""
    painted_s = inputs.dated_s("paint", STEELWORK, "paint_installed")
    built_s = inputs.dated_s("age", STEELWORK, "installed")
    if painted_s is None or (built_s is not None and painted_s <= built_s):
        return None
    return age_years(painted_s, inputs.as_of_s)


DESCRIPTOR = AssetDescriptor(
    name="tower",
    asset_class=NaraAsset(
        inspection=TowerInspection,
        components=_components,
        failures=FailureBasis(family="tower", reference="tower"),
        signals=NO_SIGNALS,
        unscored=(
            Unscored(
                ("defect",),
                "steelwork scores by inspection, so only those of the foundation count",
                lambda name: name != FOUNDATION,
            ),
            NOT_ON_A_LINE,
        ),
        evidence=(*USUAL_EVIDENCE, "paint"),
        wording=Wording(
            measured={"rusted_area_pct": ("the rusted area", "%")},
            graded={"excavated_rating": "an excavation rated it {} of 5", "repair": "its last {} has aged"},
        ),
        overhead=True,
    ),
    fields={"asset": (OverheadLineFields,)},
    order=8,
)
