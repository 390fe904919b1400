"""Totals by network, site, circuit and class, in whole numbers so that they never drift."""

from collections.abc import Mapping
from typing import Any

from gridvigil.models.money import Risk
from gridvigil.streams.processing.state import AssetState

# Sums are kept in millionths.
_SCALE = 1_000_000
_RISKS = ("system", "safety", "environment", "financial")

# A scope and a name within it, such as ("site", "Beauly").
Group = tuple[str, str]
Counters = Mapping[str, int]
NETWORK: Group = ("network", "")
UNREGISTERED = "unregistered"


def groups_of(state: AssetState) -> list[Group]:
    summary = state.summary
    if summary is None or summary.retired:
        return []
    named = [("type", summary.type or UNREGISTERED), ("site", summary.site), ("circuit", summary.circuit)]
    return [NETWORK, *((scope, name) for scope, name in named if name)]


def shares_of(state: AssetState) -> dict[str, int]:
    """What one asset adds to each of its groups."""
    if state.summary is None:
        return {}
    figures, shares = state.summary.figures, {"assets": 1}
    if figures.risk:
        shares["assets_with_risk"] = 1
        shares |= {f"risk:{name}": round(getattr(figures.risk, name) * _SCALE) for name in _RISKS}
    if figures.pof is not None:
        shares["pof"] = round(figures.pof * _SCALE)
    if figures.health_index is not None:
        shares[f"gis:{figures.health_index}"] = 1
    if figures.health_category is not None:
        shares[f"matrix:{figures.health_category}:{figures.criticality or 0}"] = 1
    if figures.high_impact_low_probability:
        shares["high_impact_low_probability"] = 1
    for active in state.alerts.active.values():
        name = f"alerts:{active.alert.rule}:{active.level}"
        shares[name] = shares.get(name, 0) + 1
    return shares


def totals_of(counters: Counters) -> dict[str, Any]:
    """A group's totals as the API gives them."""
    parts: dict[str, list[tuple[list[str], int]]] = {"gis": [], "matrix": [], "alerts": []}
    for name, count in sorted(counters.items()):
        family, *labels = name.split(":")
        if count and family in parts:
            parts[family].append((labels, count))
    index, bays = max(((int(labels[0]), count) for labels, count in parts["gis"]), default=(None, None))
    with_risk = counters.get("assets_with_risk", 0)
    return {
        "assets": counters.get("assets", 0),
        "assets_with_risk": with_risk,
        "risk": Risk.of(*(counters.get(f"risk:{name}", 0) / _SCALE for name in _RISKS))
        if with_risk
        else None,
        "failures_per_year": counters.get("pof", 0) / _SCALE if with_risk else None,
        "gis_health_index": index,
        "gis_bays_at_index": bays,
        "high_impact_low_probability": counters.get("high_impact_low_probability", 0),
        "matrix": [
            {"health_category": int(health), "criticality": int(criticality) or None, "assets": count}
            for (health, criticality), count in parts["matrix"]
        ],
        "alerts": [
            {"rule": rule, "severity": severity, "count": count}
            for (rule, severity), count in parts["alerts"]
        ],
    }
