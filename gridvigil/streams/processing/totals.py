"""Totals by network, site, circuit and class, in whole numbers so that they never drift."""

from collections.abc import Callable, Mapping, Sequence
from typing import cast

from msgspec import Struct
from msgspec.structs import asdict

from gridvigil.models.money import RISK_PARTS, Risk
from gridvigil.models.nara.catalogue import LEAD_ASSETS
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.processing.state import AssetState

# Sums are kept in millionths.
_SCALE = 1_000_000

# A scope and a name within it, such as ("site", "Beauly").
Group = tuple[str, str]
Counters = Mapping[str, int]
NETWORK: Group = ("network", "")
UNREGISTERED = "unregistered"


class MatrixCell(Struct, frozen=True):
    """How many assets have one health category and one criticality."""

    health_category: int
    criticality: int | None
    assets: int


class AlertCount(Struct, frozen=True):
    """How many alerts of one rule and severity are firing."""

    rule: str
    severity: Severity
    count: int


# The fields are keyword-only so that a subclass's field, which names the group, comes first in the JSON.
class GroupTotals(Struct, frozen=True, kw_only=True):
    """The totals of a group of assets, without the retired ones."""

    assets: int
    assets_with_risk: int
    risk: Risk | None
    failures_per_year: float | None
    gis_health_index: int | None
    gis_bays_at_index: int | None
    high_impact_low_probability: int
    matrix: list[MatrixCell]
    alerts: list[AlertCount]


class NetworkTotals(GroupTotals, frozen=True):
    """The totals of the whole fleet."""

    currency: str
    # NARA's network risk: without what GIS bays and substations add.
    lead_asset_risk: Risk | None


class TypeTotals(GroupTotals, frozen=True):
    """The totals of one type of asset."""

    type: str


class SiteTotals(GroupTotals, frozen=True):
    """The totals of one site."""

    site: str


class CircuitTotals(GroupTotals, frozen=True):
    """The totals of one circuit."""

    circuit: str


def groups_of(state: AssetState) -> list[Group]:
    summary = state.summary
    if summary is None or summary.retired:
        return []
    named = [("type", summary.type or UNREGISTERED), ("site", summary.site), ("circuit", summary.circuit)]
    return [NETWORK, *((scope, name) for scope, name in named if name)]


def shares_of(state: AssetState) -> dict[str, int]:
    """What one asset adds to the counters of each of its groups."""
    if state.summary is None:
        return {}
    shares = shares_of_figures(state.summary.figures)
    for active in state.alerts.active.values():
        name = f"alerts:{active.alert.rule}:{active.level}"
        shares[name] = shares.get(name, 0) + 1
    return shares


def shares_of_figures(figures: Figures) -> dict[str, int]:
    shares = {"assets": 1}
    if figures.risk:
        shares["assets_with_risk"] = 1
        shares |= {f"risk:{name}": round(getattr(figures.risk, name) * _SCALE) for name in RISK_PARTS}
    if figures.pof is not None:
        shares["pof"] = round(figures.pof * _SCALE)
    if figures.health_index is not None:
        shares[f"gis:{figures.health_index}"] = 1
    if figures.health_category is not None:
        shares[f"matrix:{figures.health_category}:{figures.criticality or 0}"] = 1
    if figures.high_impact_low_probability:
        shares["high_impact_low_probability"] = 1
    return shares


def network_totals(
    counters_of: Callable[[Sequence[Group]], Sequence[Counters]], currency: str
) -> NetworkTotals:
    network, *lead_assets = counters_of([NETWORK, *(("type", name) for name in LEAD_ASSETS)])
    return NetworkTotals(currency, summed_risk(lead_assets), **asdict(totals_of(network)))


def summed_risk(groups: Sequence[Counters]) -> Risk | None:
    if not any(each.get("assets_with_risk") for each in groups):
        return None
    return Risk.of(*(sum(each.get(f"risk:{name}", 0) for each in groups) / _SCALE for name in RISK_PARTS))


def totals_of(counters: Counters) -> GroupTotals:
    parts: dict[str, list[tuple[list[str], int]]] = {"gis": [], "matrix": [], "alerts": []}
    for name, count in sorted(counters.items()):
        family, *labels = name.split(":")
        if count and family in parts:
            parts[family].append((labels, count))
    index, bays = max(((int(labels[0]), count) for labels, count in parts["gis"]), default=(None, None))
    with_risk = counters.get("assets_with_risk", 0)
    return GroupTotals(
        assets=counters.get("assets", 0),
        assets_with_risk=with_risk,
        risk=summed_risk([counters]),
        failures_per_year=counters.get("pof", 0) / _SCALE if with_risk else None,
        gis_health_index=index,
        gis_bays_at_index=bays,
        high_impact_low_probability=counters.get("high_impact_low_probability", 0),
        matrix=[
            MatrixCell(int(health), int(criticality) or None, count)
            for (health, criticality), count in parts["matrix"]
        ],
        alerts=[
            AlertCount(rule, cast(Severity, severity), count) for (rule, severity), count in parts["alerts"]
        ],
    )
