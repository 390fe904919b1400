"""All of NARA's numbers for EoL and PoF: the `nara` table of a profile."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.nara.classes.breaker import BreakerTables
from gridvigil.models.nara.classes.cable import CableTables
from gridvigil.models.nara.classes.conductor import ConductorTables
from gridvigil.models.nara.classes.fittings import FittingsTables
from gridvigil.models.nara.classes.tower import TowerTables
from gridvigil.models.nara.classes.transformer import MainTankTables, TapChangerTables
from gridvigil.models.nara.condition.oil import OilTests
from gridvigil.models.nara.interventions import InterventionResets
from gridvigil.models.nara.method.component import MethodTables
from gridvigil.models.nara.pof import AssetFamily, PofTables
from gridvigil.models.tables import Bands, Parameters, Sourced
from gridvigil.models.thresholds import Thresholds


class NaraForecastYears(Sourced):
    years: int = Field(ge=1, le=200)


class RiskAlerts(Sourced):
    # Whether PoF and risk alert only where evidence has raised the PoF by `pof_rise` over age alone.
    need_evidence: bool
    pof_rise: float = Field(ge=1)


class NaraAlertTables(Parameters):
    """The alert thresholds. PoF and risk are yearly, and per km for cables and conductors."""

    eol: Thresholds
    pof: dict[AssetFamily, Thresholds]
    risk: dict[AssetFamily, Thresholds]
    policy: RiskAlerts


class NaraTables(MethodTables):
    health_category: Bands[Annotated[int, Field(ge=1, le=5)]]
    forecast: NaraForecastYears
    failures: dict[AssetFamily, PofTables]
    oil: OilTests
    main_tank: MainTankTables
    tap_changer: TapChangerTables
    circuit_breaker: BreakerTables
    cable: CableTables
    conductor: ConductorTables
    fittings: FittingsTables
    tower: TowerTables
    interventions: InterventionResets
    alerts: NaraAlertTables
