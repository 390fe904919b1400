"""What a change would do to an asset or a fleet, and whether it is material (NARA §8)."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.network.outlook import discount_factors, present_value, project
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.requests import Unanswerable, WhatIfRequest
from gridvigil.studies.planning.scenario import Scenario

Standing = dict[str, Any]


@dataclass
class _Impact:
    scenario: Scenario
    inputs_changed: bool = False
    assets_changed: int = 0
    risk: float = 0.0
    discounted_risk: float = 0.0
    # Assets that have a risk on one side only, whose change is not a change of real risk.
    risk_gained_or_lost: list[str] = field(default_factory=list)

    def add(self, name: str, before: Standing, after: Standing) -> None:
        self.assets_changed += before != after
        self.risk += _risk(after) - _risk(before)
        self.discounted_risk += _discounted_change(before, after)
        if (before["risk"] is None) != (after["risk"] is None):
            self.risk_gained_or_lost.append(name)

    def shown(self) -> dict[str, Any]:
        unchanged = "no_figure_changes" if self.inputs_changed else "no_input_changes"
        return {
            "name": self.scenario.name,
            "verdict": "material" if self.assets_changed else unchanged,
            "assets_changed": self.assets_changed,
            "risk_change": self.risk,
            "discounted_risk_change": self.discounted_risk,
        }


def what_if(fleet: Fleet, request: WhatIfRequest) -> dict[str, Any]:
    """Each change alone, then all together, on private copies. Raises `Unanswerable`."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    groups = [[change] for change in request.changes] + ([request.changes] if request.changes[1:] else [])
    impacts = [_Impact(Scenario(each, request.asset, horizon.profile, horizon.as_of_s)) for each in groups]
    together = impacts[-1]
    assets, risk, discounted_risk = 0, 0.0, 0.0
    most_changed: list[tuple[float, int, dict[str, Any]]] = []
    for asset in _in_scope(fleet, request, together.scenario):
        name, before = asset.history.asset, _standing(asset, horizon.profile, horizon)
        assets, risk = assets + 1, risk + _risk(before)
        discounted_risk += before["discounted_risk"] or 0.0
        for impact in impacts:
            after = _supposing(asset, impact, horizon) or before
            impact.add(name, before, after)
        if after != before or request.asset:
            row = {"asset": name, "before": before, "after": after}
            heapq.heappush(most_changed, (abs(_discounted_change(before, after)), -assets, row))
            if len(most_changed) > request.limit:
                heapq.heappop(most_changed)
    if not assets:
        raise Unanswerable("no asset is in scope")
    alone = sorted(
        impacts[: len(request.changes)], key=lambda i: (-abs(i.discounted_risk), -i.assets_changed)
    )
    return horizon.heading() | {
        "assets_in_scope": assets,
        "risk": risk,
        "discounted_risk": discounted_risk,
        "changes": [impact.shown() for impact in alone],
        "together": together.shown(),
        "assets": [row for _, _, row in sorted(most_changed, reverse=True)],
        "notes": _notes(together.risk_gained_or_lost),
    }


def _in_scope(fleet: Fleet, request: WhatIfRequest, scenario: Scenario) -> Iterator[Asset]:
    named = dict.fromkeys(scenario.events)
    if request.asset:
        if others := [name for name in named if name != request.asset]:
            raise Unanswerable(f"an event is for {others[0]}, and the question is about {request.asset}")
        named[request.asset] = None
    elif scenario.reaches_all or not named:
        for each in fleet.assets(request.type, request.site):
            named.pop(each.history.asset, None)
            yield each
    for name in named:
        asset = fleet.asset(name)
        if asset is None and not any(event.kind == "asset" for event in scenario.events.get(name, ())):
            raise Unanswerable(f"there is no asset {name}")
        asset = asset or Asset.new(name, fleet.profile)
        stated = asset.history.registration
        outside = request.type not in (None, stated.get("type")) or request.site not in (
            None,
            stated.get("site"),
        )
        if not (outside and asset.history.events):
            yield asset


def _supposing(asset: Asset, impact: _Impact, horizon: Horizon) -> Standing | None:
    """None if the scenario changes none of the asset's inputs."""
    scenario, history = impact.scenario, asset.history
    copy = history_from(history.asset, snapshot_of(history))
    if not (scenario.apply(copy) or scenario.recalibrates):
        return None
    impact.inputs_changed = True
    return _standing(Asset(copy, asset.state, scenario.profile), scenario.profile, horizon)


def _standing(asset: Asset, profile: Profile, horizon: Horizon) -> Standing:
    evaluation = asset.evaluate(max(horizon.as_of_s, asset.counted.newest_s() or -math.inf), profile)
    figures = evaluation.figures
    return {
        "eol": figures.eol,
        "health_category": figures.health_category,
        "health_index": figures.health_index,
        "years_to_end_of_life": figures.years_to_end_of_life,
        "pof": figures.pof,
        "risk": figures.risk,
        "discounted_risk": _discounted_risk(figures, profile, horizon),
        "criticality": figures.criticality,
        "high_impact_low_probability": figures.high_impact_low_probability,
        "fsi": figures.fsi or None,
        "gauges": figures.gauges,
        "tripped": [
            {"rule": found.rule, "subject": found.subject, "severity": found.severity}
            for found in evaluation.findings
            if found.severity
        ],
        "missing": list(evaluation.missing),
    }


def _discounted_risk(figures: Figures, profile: Profile, horizon: Horizon) -> float | None:
    if figures.risk is None:
        return None
    outlook = figures.outlook
    by_year = (
        project([outlook], horizon.years, profile.nara.ageing)[1][0] if outlook else horizon.held(figures)
    )
    return present_value(total_risk(by_year), discount_factors(profile.money.discounting.rate, horizon.years))


def _risk(standing: Standing) -> float:
    return float(standing["risk"].total) if standing["risk"] else 0.0


def _discounted_change(before: Standing, after: Standing) -> float:
    return float((after["discounted_risk"] or 0.0) - (before["discounted_risk"] or 0.0))


def _notes(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
    return [f"A risk is known on one side only, and counted as 0 on the other, for {listed}."]
