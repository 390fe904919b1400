"""The profile's `gis` table."""

from pydantic import Field, field_validator

from gridvigil.models.gis.bay import HealthIndex
from gridvigil.models.gis.failure import BayFailureTables
from gridvigil.models.gis.fmeca import Fmeca
from gridvigil.models.gis.indicators import INDICATORS, ConditionCode, Norms
from gridvigil.models.gis.norm_setting import NormSetting
from gridvigil.models.gis.risk import RiskLevel, RiskMatrix
from gridvigil.models.gis.susceptibility import FsiLevel, SusceptibilityTables
from gridvigil.models.gis.treatment import TreatmentCriteria
from gridvigil.models.tables import Bands, Parameters, Sourced


class GisAlertRules(Sourced):
    """Each level is the lowest that alerts."""

    warning_index: HealthIndex
    critical_index: HealthIndex
    # An indicator at this code or above is named as a cause.
    failing_code: ConditionCode
    warning_risk: RiskLevel
    critical_risk: RiskLevel
    warning_fsi: FsiLevel


class UrgentFindings(Sourced):
    indicators: tuple[str, ...]
    dew_point_c: float = Field(ge=-60, le=60)

    @field_validator("indicators")
    @classmethod
    def _known(cls, indicators: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [name for name in indicators if name not in INDICATORS]:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(INDICATORS)}")
        return indicators


class GisTables(Parameters):
    norms: Norms
    bay_index: Bands[HealthIndex]
    fsi: SusceptibilityTables
    risk: RiskMatrix
    failure: BayFailureTables
    fmeca: Fmeca
    treatment: TreatmentCriteria
    norm_setting: NormSetting
    alerts: GisAlertRules
    urgent: UrgentFindings
