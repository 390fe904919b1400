"""The assessment of a GIS bay."""

from collections.abc import Mapping

from msgspec import Struct

from gridvigil.models.gis.fmeca import RankedMode
from gridvigil.models.gis.indicators import EnclosureRole, Subsystem
from gridvigil.models.gis.risk import BusinessValue, ConsequenceSeverity, RiskLevel, RiskLevels, TotalRiskCode
from gridvigil.models.gis.susceptibility import ArresterCondition, FsiLevel
from gridvigil.models.gis.treatment import RankedTreatment, SensitivityCase
from gridvigil.models.money import Risk
from gridvigil.streams.assets.assessment import BasicAssessment, TotalPof
from gridvigil.streams.assets.sf6.report import Sf6AndPdValues


class EnclosureAssessment(Struct, frozen=True):
    """One enclosure's condition codes, by subsystem and by indicator. Null is not measured."""

    role: EnclosureRole | None
    subsystems: dict[Subsystem, int | None]
    indicators: dict[str, int | None]
    confidence: float
    signals: Sf6AndPdValues


class GisNormsAssessment(BasicAssessment, frozen=True):
    """The fields of any asset that is judged by the norms of GIS, whether or not it is a registered bay."""

    health_index: int | None
    health_index_is_lower_bound: bool
    health_category: int | None
    condition_code: float | None
    confidence: float
    subsystems: dict[Subsystem, int | None]
    enclosures: dict[str, EnclosureAssessment]
    fsi: Mapping[str, FsiLevel | None] | None
    arrester_condition: ArresterCondition | None
    service_years: float | None
    interruptions_per_year: float | None
    consequences: dict[BusinessValue, ConsequenceSeverity | None]
    risk_levels: RiskLevels | None
    risk_level: RiskLevel | None
    unacceptable_risks: list[BusinessValue]
    total_risk_code: TotalRiskCode | None
    criticality: int | None
    pof: TotalPof | None
    risk: Risk | None
    fmeca: list[RankedMode] | None
    treatments: list[RankedTreatment]
    best_treatment: str | None
    treatment_sensitivity: list[SensitivityCase]


class GisBayAssessment(GisNormsAssessment, frozen=True):
    """A GIS bay's health index, susceptibility flags, risk and treatments."""

    fsi: Mapping[str, FsiLevel | None]
    risk_levels: RiskLevels
