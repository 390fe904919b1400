"""The fittings and insulators of an overhead line."""

from gridvigil.models.nara.classes.fittings import FittingsTables, fittings
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.event_use import Unscored
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import WearGrade
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.overhead_lines import (
    LINE_WORDING,
    NO_SIGNALS,
    NOT_ON_A_LINE,
    LineInspection,
    OverheadLineFields,
    age_on_tower_years,
)
from gridvigil.streams.assets.nara.wording import Wording
from gridvigil.streams.events.fields.quantities import SignedAmount


class FittingsInspection(LineInspection):
    tower_fittings_wear: WearGrade | None = None
    conductor_fittings_wear: WearGrade | None = None
    insulator_electrical_wear: WearGrade | None = None
    insulator_mechanical_wear: WearGrade | None = None
    ductor_change_pct: SignedAmount | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    service = inputs.service("fittings", age_on_tower_years(inputs, "fittings"))
    return [inputs.score(fittings, service, inputs.nara.of(FittingsTables), inputs.nara)]


DESCRIPTOR = AssetDescriptor(
    name="fittings",
    asset_class=NaraAsset(
        inspection=FittingsInspection,
        components=_components,
        failures=FailureBasis(family="fittings", reference="fittings"),
        signals=NO_SIGNALS,
        unscored=(
            Unscored(("defect", "restriction"), "fittings score by inspection (NARA Eq 45)"),
            NOT_ON_A_LINE,
        ),
        evidence=("age", "inspection", "tests"),
        wording=Wording(
            measured={**LINE_WORDING.measured, "ductor_change_pct": ("the change in joint resistance", "%")},
            graded={
                **LINE_WORDING.graded,
                "insulator_electrical_wear": "{} wear on the insulators (electrical)",
                "insulator_mechanical_wear": "{} wear on the insulators (mechanical)",
            },
        ),
        unused={"SPT": ("high_damper_replacement",)},
        overhead=True,
    ),
    fields={"asset": (OverheadLineFields,)},
    order=7,
)
