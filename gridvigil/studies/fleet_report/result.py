"""The report's data, which `report --json` prints. Both files are made from this alone."""

from msgspec import Struct

from gridvigil.models.money import Risk
from gridvigil.streams.alerts.urgency import Urgency
from gridvigil.streams.processing.totals import GroupTotals
from gridvigil.studies.actions import ActionList
from gridvigil.studies.fleet_report.profile_basis import ProfileBasis
from gridvigil.studies.past.network import RiskHistory
from gridvigil.studies.planning.forecast import ForecastResult
from gridvigil.studies.planning.past_work.spending import SpendingResult
from gridvigil.studies.planning.plan import PlanResult


class ReportedAsset(Struct, frozen=True):
    """An asset's headline figures, and what they lack. Null is unknown, or does not apply to its class."""

    asset: str
    type: str | None
    site: str | None
    in_service: bool
    urgency: Urgency
    eol: float | None
    # Null too if no range was worked out. The second is the test or field that would narrow it most.
    eol_range: tuple[float, float] | None
    narrowed_by: str | None
    health_category: int | None
    criticality: int | None
    years_to_end_of_life: float | None
    failures_per_year: float | None
    risk: Risk | None
    missing: list[str]


class Assumption(Struct, frozen=True):
    """A default that stands in for an input. Where the assets' numbers differ, the words have "…"."""

    words: str
    assets: int
    examples: list[str]


class AbsentInput(Struct, frozen=True):
    """An input that some assets lack."""

    # Null for an input that is `missing`, which some figure needs. Otherwise the part that it would score.
    part: str | None
    field: str
    assets: int
    assets_without_risk: int
    examples: list[str]


class FleetReport(Struct, frozen=True):
    """Everything in the report, with every list whole and every number at full precision."""

    as_of: str
    site: str | None
    currency: str
    price_year: str
    totals: GroupTotals
    # NARA's network risk: without what GIS bays and substations add.
    lead_asset_risk: Risk | None
    types: dict[str, GroupTotals]
    sites: dict[str, GroupTotals]
    # The highest risk first, and those with none last.
    assets: list[ReportedAsset]
    actions: ActionList
    history: RiskHistory
    # The work that was recorded in the months of the history.
    spending: SpendingResult
    # Null if no asset has a risk.
    forecast: ForecastResult | None
    # Null then too, or if the work was given. The forecast's `with_plan` has the work in either case.
    plan: PlanResult | None
    absent_inputs: list[AbsentInput]
    assumptions: list[Assumption]
    profile: ProfileBasis
    # Of the files that were read. A service refuses a bad event when it is sent.
    rejected_events: int

    def names(self) -> set[str]:
        """Of the assets and the sites."""
        return {each.asset for each in self.assets} | self.sites.keys()
