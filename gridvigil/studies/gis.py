"""Reports on a fleet's GIS, whether it was read from files or is live."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum

from msgspec import UNSET, Struct, UnsetType, structs

from gridvigil.calibration.norms import FittedNorm, fit_norm
from gridvigil.models.gis.fmeca import RankedMode
from gridvigil.models.gis.indicators import Subsystem
from gridvigil.models.gis.risk import (
    BUSINESS_VALUES,
    RISK_LEVELS,
    BusinessValue,
    RiskLevel,
    RiskLevels,
    TotalRiskCode,
    risk_code,
    total_risk_code,
)
from gridvigil.models.gis.susceptibility import FsiLevel
from gridvigil.models.gis.treatment import RankedTreatment, SensitivityCase
from gridvigil.models.money import Risk
from gridvigil.streams.assets.assessment import TotalPof
from gridvigil.streams.assets.gis.assessment import GisBayAssessment
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.sf6.signals import read_sf6_since_work
from gridvigil.streams.assets.types import gis_bay
from gridvigil.streams.processing.assessment import unexplained_assessment
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary

_TYPE = gis_bay.DESCRIPTOR.name


class View(StrEnum):
    bays = "bays"
    fmeca = "fmeca"
    treatments = "treatments"


class Ranking(StrEnum):
    """The five ways to compare substations in Purnomoadi 2020, §5.6."""

    sum = "sum"
    worst = "worst"
    importance = "importance"
    weighted = "weighted"
    money = "money"


class BayRow(Struct, frozen=True):
    """The fields of a bay's assessment that one view shows."""

    asset: str
    site: str | None
    health_index: int | None
    health_index_is_lower_bound: bool | UnsetType = UNSET
    condition_code: float | UnsetType | None = UNSET
    confidence: float | UnsetType = UNSET
    subsystems: dict[Subsystem, int | None] | UnsetType = UNSET
    fsi: Mapping[str, FsiLevel | None] | UnsetType = UNSET
    risk_levels: RiskLevels | UnsetType = UNSET
    risk_level: RiskLevel | UnsetType | None = UNSET
    pof: TotalPof | UnsetType | None = UNSET
    risk: Risk | UnsetType | None = UNSET
    fmeca: list[RankedMode] | UnsetType | None = UNSET
    unacceptable_risks: list[BusinessValue] | UnsetType = UNSET
    treatments: list[RankedTreatment] | UnsetType = UNSET
    best_treatment: str | UnsetType | None = UNSET
    treatment_sensitivity: list[SensitivityCase] | UnsetType = UNSET


class BayReport(Struct, frozen=True):
    """One page of GIS bays, worst first."""

    items: list[BayRow]
    total: int
    currency: str


class TotalRisk(Struct, frozen=True):
    """Monetised risk a year, of all consequences together."""

    total: float


class GisSiteRow(Struct, frozen=True):
    """The GIS of one site: its worst health index, and its worst risk to each business value."""

    site: str | None
    bays: int
    bays_unassessed: int
    gis_health_index: int | None
    gis_bays_at_index: int | None
    risk_levels: RiskLevels
    total_risk_code: TotalRiskCode | None
    risk: TotalRisk | None


class GisSiteReport(Struct, frozen=True):
    """One page of sites, by the risk of their GIS."""

    items: list[GisSiteRow]
    total: int
    by: Ranking
    currency: str


class FleetNorms(Struct, frozen=True):
    """Limits fitted to a fleet's own gas readings."""

    breaker_humidity_ppmv: FittedNorm
    other_humidity_ppmv: FittedNorm
    so2_ppmv: FittedNorm
    purity_pct: FittedNorm
    # Their humidity is left out, because its limit depends on the enclosure's role.
    unlisted_enclosures: int


_FIELDS = {
    View.bays: (
        "health_index_is_lower_bound",
        "condition_code",
        "confidence",
        "subsystems",
        "fsi",
        "risk_levels",
        "risk_level",
        "pof",
        "risk",
    ),
    View.fmeca: ("fmeca",),
    View.treatments: (
        "risk_levels",
        "risk_level",
        "unacceptable_risks",
        "treatments",
        "best_treatment",
        "treatment_sensitivity",
    ),
}


def bays(
    fleet: Fleet,
    view: View,
    site: str | None = None,
    bay: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> BayReport:
    """Worst first. The treatments view lists only the bays that have a treatment or need one."""
    chosen = [each for each in fleet.summaries(_TYPE, site) if bay in (None, each.asset)]
    if view is View.treatments and bay is None:
        accepted = risk_code(fleet.profile.gis.risk.acceptance.level)
        gauges = (each.figures.gauges for each in chosen)
        wanted = [
            bool(g.get("gis_treatment_options")) or g.get("gis_risk_level", 0) > accepted for g in gauges
        ]
        chosen = [each for each, keep in zip(chosen, wanted, strict=True) if keep]
    items = []
    for summary in chosen[offset:][:limit]:
        if asset := fleet.asset(summary.asset):
            assessment = unexplained_assessment(asset, max(asset.state.as_of_s, fleet.as_of_s))
            # In a live fleet, a bay may have been retired or given another type since its summary was read.
            if isinstance(assessment, GisBayAssessment):
                fields = {name: getattr(assessment, name) for name in _FIELDS[view]}
                items.append(BayRow(summary.asset, summary.site, assessment.health_index, **fields))
    return BayReport(items, len(chosen), fleet.profile.money.currency)


def substations(
    fleet: Fleet, by: Ranking = Ranking.sum, limit: int | None = None, offset: int = 0
) -> GisSiteReport:
    """Sites by the risk of their GIS, worst first. Bays with no site are grouped under null."""
    sites: defaultdict[str | None, list[Summary]] = defaultdict(list)
    for summary in fleet.summaries(_TYPE):
        sites[summary.site].append(summary)
    rows = [_substation(site, sites[site], fleet) for site in sorted(sites, key=lambda site: site or "")]
    rows.sort(key=_order(by), reverse=True)
    return GisSiteReport(rows[offset:][:limit], len(rows), by, fleet.profile.money.currency)


def norms(fleet: Fleet, site: str | None = None) -> FleetNorms:
    """Limits fitted to the latest trusted reading of each enclosure."""
    profile, unlisted = fleet.profile, 0
    readings: defaultdict[str, list[float]] = defaultdict(list)
    for summary in fleet.summaries(site=site):
        if summary.type not in (_TYPE, None) or not (asset := fleet.asset(summary.asset)):
            continue
        roles, resets = (
            asset.history.registration.get("enclosures", {}),
            EvidenceResets(asset.history, profile),
        )
        for enclosure in asset.history.components("sf6"):
            for field, reading in read_sf6_since_work(resets, enclosure, _TYPE)[0].levels.items():
                if field != "humidity_ppmv":
                    readings[field].append(reading.value)
                elif enclosure in roles:
                    readings["breaker" if roles[enclosure] == "breaker" else "other"].append(reading.value)
                else:
                    unlisted += 1
    setting, now = profile.gis.norm_setting, profile.gis.norms
    # What is fitted for purity is its shortfall from 100 %.
    purity = fit_norm(
        [100 - pct for pct in readings["purity_pct"]], setting, 100 - min(now.purity_pct.up_to, default=0)
    )
    if purity.limits:
        purity = structs.replace(purity, limits=tuple(round(100 - limit, 6) for limit in purity.limits))
    return FleetNorms(
        breaker_humidity_ppmv=fit_norm(readings["breaker"], setting),
        other_humidity_ppmv=fit_norm(readings["other"], setting),
        so2_ppmv=fit_norm(readings["so2_ppmv"], setting, max(now.so2_ppmv.up_to, default=None)),
        purity_pct=purity,
        unlisted_enclosures=unlisted,
    )


def _substation(site: str | None, bays: list[Summary], fleet: Fleet) -> GisSiteRow:
    figures = [bay.figures for bay in bays]
    index = _highest(each.health_index for each in figures)
    codes = {
        name: _highest(each.gauges.get(f"gis_risk_level_{name}") for each in figures)
        for name in BUSINESS_VALUES
    }
    levels = {name: RISK_LEVELS[code - 1] if code else None for name, code in codes.items()}
    risks = [each.risk.total for each in figures if each.risk]
    return GisSiteRow(
        site=site,
        bays=len(bays),
        bays_unassessed=sum(each.health_index is None for each in figures),
        gis_health_index=index,
        gis_bays_at_index=sum(each.health_index == index for each in figures) if index else None,
        risk_levels=levels,
        total_risk_code=total_risk_code(levels, fleet.profile.gis.risk.weights.values),
        risk=TotalRisk(sum(risks)) if risks else None,
    )


def _highest(values: Iterable[float | None]) -> int | None:
    return max((int(value) for value in values if value), default=None)


def _order(by: Ranking) -> Callable[[GisSiteRow], tuple[float, ...]]:
    def key(row: GisSiteRow) -> tuple[float, ...]:
        money, code = row.risk.total if row.risk else -1.0, row.total_risk_code
        if by is Ranking.money or code is None:
            return (money,) if by is Ranking.money else (0, money)
        if by is Ranking.importance:
            return code.worst, *map(risk_code, row.risk_levels.values()), money
        return getattr(code, by.value), money

    return key
