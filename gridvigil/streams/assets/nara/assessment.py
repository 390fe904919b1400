"""The assessments of NARA's lead assets."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from gridvigil.models.money import Risk
from gridvigil.models.nara.pof import Pof
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.bushings.assessment import BushingAssessment
from gridvigil.streams.assets.gas.assessment import GasDiagnosis
from gridvigil.streams.assets.heat.assessment import Thermal
from gridvigil.streams.assets.interventions import InterventionEntry
from gridvigil.streams.assets.oil.assessment import OilQuality
from gridvigil.streams.assets.sf6.report import Sf6Values
from gridvigil.streams.assets.site.assessment import LifeCycleWithCurves

GapReason = Literal["missing", "stale", "assumed"]


class ComponentAssessment(Struct, frozen=True):
    """One component's end-of-life score, and the stages in working it out."""

    eol: float | None
    eol_initial: float | None
    eol_intermediate: float | None
    eol_dga: float | None
    eol_furan: float | None
    degree_of_polymerisation: float | None
    age_years: float | None
    expected_life_years: float
    ageing_rate: float | None
    years_to_end_of_life: float | None
    driver: str
    # The compartment that sets a tap changer's score, if events name its compartments.
    compartment: str | UnsetType = UNSET


class AssetForecastYear(Struct, frozen=True):
    """An asset's figures in one year, if no work is done on it. The first year is today."""

    eol: float
    pof: Pof | None
    risk: Risk | None


class NarrowingInput(Struct, frozen=True):
    """The one test or group of fields that would narrow the range of an EoL most."""

    what: str
    why: GapReason
    # Null if it is of the whole asset.
    component: str | None
    fields: list[str]
    # What a usual result would leave. For a stale test, that is a repeat of the last result.
    eol_range: tuple[float, float]


class _RangedAssessment(BasicAssessment, frozen=True, kw_only=True):
    # These are worked out on request, so the topic leaves them out. They are null with no EoL or no risk.
    eol_range: tuple[float, float] | UnsetType | None = UNSET
    risk_range: tuple[float, float] | UnsetType | None = UNSET
    narrowed_by: NarrowingInput | UnsetType | None = UNSET


class NaraAssessment(_RangedAssessment, frozen=True):
    """The end-of-life score, PoF and risk of a cable, a conductor, fittings or a tower."""

    eol: float | None
    health_category: int | None
    years_to_end_of_life: float | None
    variant: str
    components: dict[str, ComponentAssessment]
    pof: Pof | None
    failure_probability: float | None
    risk: Risk | None
    criticality: int | None
    high_impact_low_probability: bool
    # The cost of one failure, by mode.
    consequences: dict[str, Risk] | None
    forecast: list[AssetForecastYear] | None
    interventions: list[InterventionEntry]


class BreakerAssessment(NaraAssessment, frozen=True):
    """A circuit breaker's NARA figures, with the SF6 of each pole."""

    sf6: dict[str, Sf6Values]
    # Null if it has no oil results.
    oil_quality: OilQuality | None


class OilFilledAssessment(NaraAssessment, frozen=True):
    """The NARA figures and gas diagnosis of a reactor, or of an asset with oil samples but no type."""

    diagnosis: GasDiagnosis
    next_sample_due: str | None
    oil_quality: OilQuality
    # Null with no load or temperature.
    thermal: Thermal | None
    # By name.
    bushings: dict[str, BushingAssessment]


class TransformerAssessment(OilFilledAssessment, frozen=True):
    """A transformer's NARA figures, gas diagnosis and life-cycle cost."""

    life_cycle: LifeCycleWithCurves | None
