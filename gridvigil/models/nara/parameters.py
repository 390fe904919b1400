"""All of NARA's numbers for EoL and PoF: the `nara` table of a profile."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.nara.classes.breaker import Breaker
from gridvigil.models.nara.classes.cable import Cable
from gridvigil.models.nara.classes.conductor import Conductor
from gridvigil.models.nara.classes.fittings import Fittings
from gridvigil.models.nara.classes.tower import Tower
from gridvigil.models.nara.classes.transformer import MainTank, TapChanger
from gridvigil.models.nara.component import Method
from gridvigil.models.nara.condition.oil import OilTests
from gridvigil.models.nara.interventions import Interventions
from gridvigil.models.nara.pof import Failures, Family
from gridvigil.models.tables import Bands, Parameters, Sourced
from gridvigil.models.thresholds import Thresholds


class Horizon(Sourced):
    years: int = Field(ge=1, le=200)


class RiskAlerts(Sourced):
    # Whether PoF and risk alert only where evidence has raised the PoF by `pof_rise` over age alone.
    need_evidence: bool
    pof_rise: float = Field(ge=1)


class Alerts(Parameters):
    """The alert thresholds. PoF and risk are yearly, and per km for cables and conductors."""

    eol: Thresholds
    pof: dict[Family, Thresholds]
    risk: dict[Family, Thresholds]
    policy: RiskAlerts


class Nara(Method):
    health_category: Bands[Annotated[int, Field(ge=1, le=5)]]
    forecast: Horizon
    failures: dict[Family, Failures]
    oil: OilTests
    main_tank: MainTank
    tap_changer: TapChanger
    circuit_breaker: Breaker
    cable: Cable
    conductor: Conductor
    fittings: Fittings
    tower: Tower
    interventions: Interventions
    alerts: Alerts
