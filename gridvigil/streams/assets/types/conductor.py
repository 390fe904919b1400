"""The conductors of an overhead line."""

from typing import Literal

from gridvigil.models.nara.classes.conductor import ConductorTables, conductor
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.descriptor import AssetDescriptor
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
from gridvigil.streams.events.fields.quantities import Count

SampleGrade = Literal["low", "normal", "end_of_life"]


class ConductorInspection(LineInspection):
    conductor_wear: WearGrade | None = None
    conductor_sample: SampleGrade | None = None
    corrosion_survey: SampleGrade | None = None
    midspan_joints: Count | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    service = inputs.service("conductor", age_on_tower_years(inputs, "conductor"))
    return [inputs.score(conductor, service, inputs.nara.of(ConductorTables), inputs.nara)]


DESCRIPTOR = AssetDescriptor(
    name="conductor",
    asset_class=NaraAsset(
        inspection=ConductorInspection,
        components=_components,
        failures=FailureBasis(family="conductor", reference="conductor", per_km=True),
        signals=NO_SIGNALS,
        unscored=(NOT_ON_A_LINE,),
        evidence=("age", "inspection", "defects", "restrictions", "metal"),
        wording=Wording(
            measured={**LINE_WORDING.measured, "midspan_joints": ("the count of mid-span joints", "")},
            graded={
                **LINE_WORDING.graded,
                "conductor_sample": "a sample is graded {}",
                "corrosion_survey": "a corrosion survey is graded {}",
            },
            next_steps=dict.fromkeys(
                ("sampling", "conductor_sample", "corrosion_survey"), "Plan to replace the conductor."
            ),
        ),
        of_metal=("conductor_sample", "corrosion_survey"),
        overhead=True,
    ),
    fields={"asset": (OverheadLineFields,)},
    order=6,
)
