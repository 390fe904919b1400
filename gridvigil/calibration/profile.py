"""A calibration profile: every number that the models and the alert rules use."""

import hashlib
from functools import cached_property

from pydantic import ValidationInfo, field_validator

from gridvigil.models.alerting import Alerting
from gridvigil.models.bushings.parameters import BushingTables
from gridvigil.models.causes import CauseTables
from gridvigil.models.dga.parameters import DgaTables
from gridvigil.models.gis.parameters import GisTables
from gridvigil.models.heat.parameters import HeatTables
from gridvigil.models.hvdc.parameters import HvdcTables
from gridvigil.models.lifecycle.parameters import LifeCycleTables
from gridvigil.models.lifetimes import LifeCurveName, Weibull
from gridvigil.models.money import Money
from gridvigil.models.nara.consequences.costs import ConsequenceTables
from gridvigil.models.nara.parameters import NaraTables
from gridvigil.models.network.parameters import PlanningTables
from gridvigil.models.oil.limits import OilQualityTables
from gridvigil.models.ranges.parameters import RangeTables
from gridvigil.models.signals.feed import FeedRules
from gridvigil.models.signals.sf6_parameters import Sf6Signals
from gridvigil.models.site.parameters import SiteTables
from gridvigil.models.tables import Parameters


class Profile(Parameters):
    """Each field is a top-level table of the files in `profiles/`."""

    name: str = "default"

    money: Money

    # Alerts
    alerting: Alerting
    causes: CauseTables

    # NARA
    nara: NaraTables
    ranges: RangeTables

    # Consequences and planning
    consequences: ConsequenceTables
    planning: PlanningTables

    # Dissolved gas and feeds
    dga: DgaTables
    feeds: FeedRules

    # Oil and paper
    oil_quality: OilQualityTables
    heat: HeatTables

    # Bushings
    bushings: BushingTables

    # GIS and SF6
    gis: GisTables
    sf6: Sf6Signals

    # Lifetimes and HVDC
    lifetimes: dict[LifeCurveName, Weibull]
    hvdc: HvdcTables

    # Site risk and life-cycle cost
    site: SiteTables
    life_cycle: LifeCycleTables

    @field_validator("ranges")
    @classmethod
    def _can_be_scored(cls, ranges: RangeTables, earlier: ValidationInfo) -> RangeTables:
        if "nara" in earlier.data:
            ranges.check_grades(earlier.data["nara"])
        return ranges

    @cached_property
    def label(self) -> str:
        """The name with a digest of the numbers, which changes whenever one of them does."""
        return f"{self.name}@{hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:12]}"
