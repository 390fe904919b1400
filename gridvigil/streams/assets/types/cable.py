"""Sections of cable, which have one component. Events may name joints or terminations."""

from typing import Annotated, Literal

from msgspec.structs import replace
from pydantic import Field

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.cable import PRESSURISED, CableRecord, CableTables, cable
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.event_use import LOAD_OF_A_PART, Unscored
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import DutyFields, PdTest
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import USUAL_EVIDENCE
from gridvigil.streams.assets.nara.prefilter import UNSCORED, pd_signal
from gridvigil.streams.assets.nara.wording import SEAL_THE_LEAK, Wording
from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.events.fields.quantities import Amount, FieldGroup, OneToThree
from gridvigil.streams.history.records import first_from

PART = "cable"


class CableFields(FieldGroup):
    cable_type: Literal["non_pressurised", "oil", "gas", "submarine"] | None = None
    sheath: Literal["aluminium", "lead"] | None = None
    conductor_metal: Literal["aluminium", "copper"] | None = None
    design_voltage_kv: Annotated[float, Field(ge=0.1, le=2000)] | None = None
    reactive_earthing: bool | None = None
    laid_depth_m: Annotated[float, Field(ge=0, le=1000)] | None = None
    backfill: Literal["cement_bound", "selected_sand", "native_soil"] | None = None
    laying: Literal["flat", "trefoil"] | None = None
    duct: Literal["none", "filled", "unfilled"] | None = None
    ploughed: bool | None = None
    landlocked: bool | None = None
    topography: Literal["low", "medium", "high", "very_high"] | None = None
    seabed: Literal["laid_on", "covered", "buried"] | None = None
    wind_wave: Literal["sheltered", "moderate", "exposed"] | None = None
    current_energy: Literal["low", "moderate", "high"] | None = None


class CableInspection(PdTest):
    sheath_result: OneToThree | None = None
    sheath_crystallised: bool | None = None
    leakage: Literal["negligible", "occasional", "regular", "very_high"] | None = None
    armour: Literal["good", "poor", "critical"] | None = None


class CableFaultFields(FieldGroup):
    fault_in: Literal["cable", "joint", "termination"] | None = None


class TopUpFields(FieldGroup):
    """Fluid added to a pressurised cable."""

    volume_l: Amount | None = None


def _components(inputs: NaraInputs) -> list[Component]:
    tables = inputs.nara.of(CableTables)
    inputs.add_measured_demand()
    _name_contradictions(inputs)
    service = inputs.service(PART, inputs.age_years(PART))
    on_record = inputs.faults("faults", PART).records
    recent = on_record[first_from(on_record, service.years_ago_s(tables.faults.per_km_year.period_years)) :]
    faults = [
        Reading(
            fault.fields.get("fault_in", "cable"), fault.time_s, fault.kind, fault.source, fault.component
        )
        for fault in recent
    ]
    top_ups = [
        r.reading("volume_l")
        for r in inputs.resets.records("top_up", "leaks", PART)
        if "volume_l" in r.fields
    ]
    facts = {**service.facts, **inputs.measured_pd(PART, service, tables.pd_magnitude_pc)}
    known = CableRecord(replace(service, facts=facts), faults, top_ups)
    return [inputs.score(cable, known, tables, inputs.nara)]


def _name_contradictions(inputs: NaraInputs) -> None:
    kind, stated = inputs.kind_of("cable_type", "non_pressurised"), inputs.stated
    if kind not in PRESSURISED and inputs.history.records("top_up"):
        inputs.notes.append(
            f"contradiction: top_up events on a cable whose cable_type is {kind}; they are scored"
        )
    tables = inputs.nara.of(CableTables)
    land = [field for field in vars(tables.land) if field in inputs.registration]
    water = [field for field in vars(tables.submarine) if field in inputs.registration]
    if strays := land if kind == "submarine" else water:
        inputs.notes.append(f"contradiction: {', '.join(strays)} cannot apply to cable_type {kind}")
    operating_kv, design_kv = stated("voltage_kv"), stated("design_voltage_kv")
    if operating_kv and design_kv and operating_kv > design_kv:
        inputs.notes.append(
            f"contradiction: voltage_kv {as_given(operating_kv)} is above "
            f"design_voltage_kv {as_given(design_kv)}"
        )


def _unscored(stated: FieldValues, _: NaraTables) -> list[Unscored]:
    unscored = [
        Unscored(("dga", "oil"), "NARA has no oil test for cables"),
        Unscored(("sf6", "temperature", "bushing")),
        LOAD_OF_A_PART,
    ]
    if stated.get("cable_type") in PRESSURISED:
        unscored.append(Unscored(("interruption",), "a pressurised cable has a leak history instead"))
    return unscored


def _failures(stated: FieldValues) -> FailureBasis:
    construction = f"cable_{stated.get('cable_type', 'non_pressurised')}"
    return FailureBasis(family=construction, reference=construction, per_km=True, may_be_exposed=True)


_WORDING = Wording(
    measured={"weighted litres per √km": ("the fluid topped up", "litres per √km")},
    graded={
        "fault": "a {} has faulted",
        "leakage": "leakage is {}",
        "armour": "the armour is {}",
        "sheath_crystallised": "the lead sheath has crystallised",
    },
    next_steps={
        **dict.fromkeys(("leak history", "leakage", "weighted litres per √km"), SEAL_THE_LEAK),
        **dict.fromkeys(("fault history", "fault"), "Test the section, and review whether to replace it."),
    },
)
DESCRIPTOR = AssetDescriptor(
    name="cable",
    asset_class=NaraAsset(
        inspection=CableInspection,
        components=_components,
        failures=_failures,
        signals={
            "pd": pd_signal(lambda nara, _: nara.of(CableTables).pd_magnitude_pc),
            "oil": UNSCORED,
            "sf6": UNSCORED,
        },
        unscored=_unscored,
        evidence=(*USUAL_EVIDENCE, "leaks", "faults", "metal"),
        wording=_WORDING,
        summed_causes={"weighted litres per √km": "litres_per_root_km"},
        of_metal=("sheath_crystallised",),
        unused={
            "SHE-T": ("average_demand_ratio", "design_voltage_kv"),
            "SPT": ("reactive_earthing", "high_duty"),
        },
    ),
    fields={
        "asset": (DutyFields, CableFields),
        "interruption": (CableFaultFields,),
        "top_up": (TopUpFields,),
    },
    type_words="cbl, cable, cabo, kabel",
    order=5,
)
