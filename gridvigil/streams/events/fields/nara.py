"""The fields of NARA's lead assets: registration, inspection, defects, restrictions and interventions."""

from typing import Annotated, Literal

from pydantic import Field

from gridvigil.models.nara.interventions import EvidenceKind, InterventionAction
from gridvigil.streams.events.fields.quantities import (
    Amount,
    Celsius,
    Cost,
    Count,
    FieldGroup,
    Name,
    Percent,
    Positive,
    SignedAmount,
    Text,
    Time,
    WholeNumber,
)

OneToThree = Annotated[WholeNumber, Field(ge=1, le=3)]
OneToFour = Annotated[WholeNumber, Field(ge=1, le=4)]
OneToFive = Annotated[WholeNumber, Field(ge=1, le=5)]
# Of the rating. The limit catches a percentage sent as a ratio.
Ratio = Annotated[float, Field(ge=0, le=5)]
Kiloamps = Annotated[float, Field(gt=0.001, le=1000)]
DutyLevel = Literal["normal", "high", "very_high"]
WearGrade = Literal["none", "superficial", "some", "substantial"]
SampleGrade = Literal["low", "normal", "end_of_life"]


class DutyFields(FieldGroup):
    max_demand_ratio: Ratio | None = None
    average_demand_ratio: Ratio | None = None
    high_duty: bool | None = None


class TransformerFields(FieldGroup):
    max_temp_c: Celsius | None = None
    through_faults: DutyLevel | None = None
    pd_rating: OneToFour | None = None
    ductor_rating: OneToFour | None = None
    ir_rating: OneToFour | None = None
    tap_changer: bool | None = None
    tap_changer_type: Literal["vacuum", "slow", "other"] | None = None
    tap_changer_installed: Time | None = None
    tap_changer_life_years: Annotated[float, Field(ge=1, le=500)] | None = None
    taps_per_year: Amount | None = None
    tap_wear: DutyLevel | None = None


class BreakerFields(FieldGroup):
    interrupter: Literal["air_blast", "oil", "sf6", "vacuum"] | None = None
    gas_insulated: bool | None = None
    feeder_protection: bool | None = None
    auto_reclose: bool | None = None
    fault_level_ka: Kiloamps | None = None
    fault_rating_ka: Kiloamps | None = None
    fault_clearances: Count | None = None
    sf6_mass_kg: Positive | None = None
    poor_leak_history: bool | None = None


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


class OverheadLineFields(FieldGroup):
    tower_installed: Time | None = None
    conductor_type: (
        Literal["acsr_greased", "acsr_ungreased", "aaac", "cadmium_copper", "copper", "other"] | None
    ) = None
    insulator: Literal["glass", "porcelain", "polymeric"] | None = None
    high_damper_replacement: bool | None = None
    paint_installed: Time | None = None
    foundation_type: Literal["concrete", "grillage"] | None = None
    soil: Literal["benign", "normal", "aggressive"] | None = None
    soil_ph: Annotated[float, Field(ge=0, le=14)] | None = None
    soil_resistivity_ohm_m: Amount | None = None
    soil_redox_mv: SignedAmount | None = None


# In an inspection, grades are listed best first; a larger number is worse, and so is true.
# A result is 1 (pass), 2 (suspect) or 3 (fail).
class PdTest(FieldGroup):
    pd_result: OneToThree | None = None


class ElectricalTests(PdTest):
    ductor_result: OneToThree | None = None
    ir_result: OneToThree | None = None


class TransformerInspection(ElectricalTests):
    pd_classification: OneToFive | None = None
    ductor_classification: OneToFive | None = None
    ir_classification: OneToFive | None = None
    tank_condition: OneToFive | None = None
    motor_drive_condition: OneToFive | None = None
    hv_connections_condition: OneToFive | None = None
    lv_connections_condition: OneToFive | None = None
    ancillary_condition: OneToFive | None = None
    cooling_condition: OneToFive | None = None


class BreakerInspection(ElectricalTests):
    external_wear: WearGrade | None = None
    mechanism_wear: WearGrade | None = None
    seal_wear: WearGrade | None = None
    support_wear: WearGrade | None = None
    air_system_wear: WearGrade | None = None
    cable_box_wear: WearGrade | None = None
    thermography: Literal["ambient", "above_ambient", "over_limit"] | None = None
    indoor_environment: Literal["air_conditioned", "as_expected", "deteriorated", "severe"] | None = None
    trip_test_failed: bool | None = None


class CableInspection(PdTest):
    sheath_result: OneToThree | None = None
    sheath_crystallised: bool | None = None
    leakage: Literal["negligible", "occasional", "regular", "very_high"] | None = None
    armour: Literal["good", "poor", "critical"] | None = None


class LineInspection(FieldGroup):
    hot_joint_rise_c: SignedAmount | None = None
    flashover_marks: bool | None = None


class ConductorInspection(LineInspection):
    conductor_wear: WearGrade | None = None
    conductor_sample: SampleGrade | None = None
    corrosion_survey: SampleGrade | None = None
    midspan_joints: Count | None = None


class FittingsInspection(LineInspection):
    tower_fittings_wear: WearGrade | None = None
    conductor_fittings_wear: WearGrade | None = None
    insulator_electrical_wear: WearGrade | None = None
    insulator_mechanical_wear: WearGrade | None = None
    ductor_change_pct: SignedAmount | None = None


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


class NaraInspectionFields(
    TransformerInspection,
    BreakerInspection,
    CableInspection,
    ConductorInspection,
    FittingsInspection,
    TowerInspection,
):
    pass


INSPECTED: dict[str, type[FieldGroup]] = {
    "transformer": TransformerInspection,
    "reactor": TransformerInspection,
    "circuit_breaker": BreakerInspection,
    "cable": CableInspection,
    "conductor": ConductorInspection,
    "fittings": FittingsInspection,
    "tower": TowerInspection,
}


class DefectFields(FieldGroup):
    severity: OneToFive | None = None
    description: Text | None = None


class RestrictionFields(FieldGroup):
    """In force until another with the same `reference` changes or lifts it."""

    severity: OneToFour | None = None
    reference: Name | None = None
    lifted: bool | None = None
    description: Text | None = None


class InterventionFields(FieldGroup):
    """Work on an asset. With no component, it applies to the whole asset."""

    action: InterventionAction | None = None
    # In place of what the profile says that the action resets.
    resets: Annotated[list[EvidenceKind], Field(max_length=20)] | None = None
    cost: Cost | None = None
    description: Text | None = None


class CableFaultFields(FieldGroup):
    fault_in: Literal["cable", "joint", "termination"] | None = None


class TopUpFields(FieldGroup):
    """Fluid added to a pressurised cable."""

    volume_l: Amount | None = None
