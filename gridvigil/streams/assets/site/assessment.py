"""The assessment of a substation, and the life-cycle cost in a transformer's."""

from msgspec import Struct

from gridvigil.models.lifecycle.economics import Advice
from gridvigil.models.lifecycle.failure import FailureCost
from gridvigil.models.money import Risk
from gridvigil.models.site.common_cause import Greeks
from gridvigil.models.site.options import CostedOption
from gridvigil.models.site.risk import Contingency, ItemRisk, SiteRiskCosts
from gridvigil.streams.assets.assessment import BasicAssessment


class FailureCostBySpare(Struct, frozen=True):
    """What one failure of a transformer would cost, with a spare unit and without one."""

    with_spare: FailureCost
    without_spare: FailureCost


class FailureRateAhead(Struct, frozen=True):
    """Failures a year on this method's life curve, and on NARA's curve, which forecasts and site risk use."""

    years: int
    life_curve: float
    nara: float | None


class LifeCycleSummary(Struct, frozen=True):
    """Whether to keep or replace a transformer, and the most that is worth spending on its repair."""

    advice: Advice
    age_years: float
    effective_age_years: float
    years_to_optimum: int | None
    optimum_age_years: float | None
    spend_limit: float
    eac: float
    new_eac: float
    new_optimum_age_years: int | None
    replacement_cost: float
    failure_rates: dict[str, float]
    spare_available: bool
    from_site: bool
    failure_cost: FailureCostBySpare
    assumed: tuple[str, ...]
    failure_rates_ahead: list[FailureRateAhead]


class LifeCycleCurves(Struct, frozen=True):
    """Equivalent annual costs and reliability. The first item of each is for one more year of service."""

    eac: list[float]
    new_eac: list[float]
    reliability: list[float]


class LifeCycleWithCurves(LifeCycleSummary, frozen=True):
    """Whether to keep or replace a transformer, with the curves behind that advice."""

    curves: LifeCycleCurves


class SubstationLoad(Struct, frozen=True):
    """The load readings that a substation's risk rests on."""

    readings: int
    coverage: float
    peak_mw: float
    mean_mw: float
    reverse_flow_share: float
    peak_export_mw: float
    spikes_ignored: int
    first: str
    last: str


class SubstationUnit(Struct, frozen=True):
    """One of a substation's transformers. Its life cycle is costed at this substation's load."""

    asset: str
    in_service: bool
    rating_mw: float | None
    failure_rate: float
    normal_failure_rate: float
    unavailability: float
    life_cycle: LifeCycleSummary | None


class SubstationRisk(Struct, frozen=True):
    """A substation's yearly risk, what makes it up, and the options that would lower it."""

    costs: SiteRiskCosts | None
    expected_unserved_mwh: float | None
    common_cause: Greeks
    contingencies: tuple[Contingency, ...]
    feeders: tuple[ItemRisk, ...]
    equipment: tuple[ItemRisk, ...]
    normal_total: float | None
    vcr_per_mwh: float
    load: SubstationLoad | None
    units: list[SubstationUnit]
    horizon_years: int
    options: list[CostedOption] | None


class SubstationAssessment(BasicAssessment, frozen=True):
    """A substation's risk. `risk` is only what it adds to its transformers' own."""

    risk: Risk | None
    site_risk: SubstationRisk
