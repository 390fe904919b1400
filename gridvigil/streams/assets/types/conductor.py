"""The conductors of an overhead line."""

from msgspec.structs import replace

from gridvigil.models.nara.classes.conductor import SAMPLE_TESTS, ConductorTables, SampleGrade, conductor
from gridvigil.models.nara.method.component import Component
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.circuit_samples import results_for_circuit, results_of_other_spans
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import WearGrade
from gridvigil.streams.assets.nara.inputs import NaraInputs, any_component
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


class ConductorInspection(LineInspection):
    conductor_wear: WearGrade | None = None
    conductor_sample: SampleGrade | None = None
    corrosion_survey: SampleGrade | None = None
    midspan_joints: Count | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    service = inputs.service("conductor", age_on_tower_years(inputs, "conductor"))
    if taken := results_of_other_spans(inputs, service.facts):
        service = replace(service, facts={**service.facts, **taken})
        inputs.services["conductor"] = service, any_component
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
        of_metal=SAMPLE_TESTS,
        overhead=True,
    ),
    fields={"asset": (OverheadLineFields,)},
    for_circuit=results_for_circuit,
    order=6,
)
