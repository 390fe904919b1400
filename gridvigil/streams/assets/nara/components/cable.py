"""A section of cable, from its history to its one component. Events may name joints or terminations."""

from dataclasses import replace

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.cable import PRESSURISED, CableRecord, cable
from gridvigil.models.nara.method.component import Component
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.nara.inputs import NaraInputs, any_component

PART = "cable"


def components(inputs: NaraInputs) -> list[Component]:
    tables = inputs.nara.cable
    inputs.add_measured_demand()
    _name_contradictions(inputs)
    service = inputs.service(PART, inputs.age_years(PART))
    faults = [
        Reading(
            fault.fields.get("fault_in", "cable"), fault.time_s, fault.kind, fault.source, fault.component
        )
        for fault in inputs.faults("faults", PART)
    ]
    top_ups = [
        r.reading("volume_l")
        for r in inputs.resets.records("top_up", "leaks", PART)
        if "volume_l" in r.fields
    ]
    facts = {**service.facts, **inputs.measured_pd(PART, service, tables.pd_magnitude_pc)}
    return [cable(CableRecord(replace(service, facts=facts), faults, top_ups), tables, inputs.nara)]


def _name_contradictions(inputs: NaraInputs) -> None:
    kind, stated = inputs.kind_of("cable_type", "non_pressurised"), inputs.stated
    inputs.not_scored(("dga", "oil"), any_component, "NARA has no oil test for cables")
    if kind in PRESSURISED:
        inputs.not_scored(("interruption",), any_component, "a pressurised cable has a leak history instead")
    elif inputs.history.records("top_up"):
        inputs.notes.append(
            f"contradiction: top_up events on a cable whose cable_type is {kind}; they are scored"
        )
    land = [field for field in vars(inputs.nara.cable.land) if field in inputs.registration]
    water = [field for field in vars(inputs.nara.cable.submarine) if field in inputs.registration]
    if strays := land if kind == "submarine" else water:
        inputs.notes.append(f"contradiction: {', '.join(strays)} cannot apply to cable_type {kind}")
    operating_kv, design_kv = stated("voltage_kv"), stated("design_voltage_kv")
    if operating_kv and design_kv and operating_kv > design_kv:
        inputs.notes.append(
            f"contradiction: voltage_kv {as_given(operating_kv)} is above "
            f"design_voltage_kv {as_given(design_kv)}"
        )
