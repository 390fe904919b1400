"""What a change would do to an asset or a fleet, and whether it is material (NARA §8)."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct
from msgspec.structs import asdict

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import Risk
from gridvigil.models.network.outlook import discount_factors, present_value, project
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.assets.evaluation import Figures
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, StudyHeading, total_risk
from gridvigil.studies.planning.requests import WhatIfRequest
from gridvigil.studies.planning.scenario import Scenario
from gridvigil.studies.request import QuestionError

Materiality = Literal["material", "no_figure_changes", "no_input_changes"]


class TrippedRule(Struct, frozen=True):
    """An alert rule whose threshold is passed."""

    rule: str
    subject: str
    severity: Severity


class ComparedFigures(Struct, frozen=True):
    """What is compared before and after a change. A difference in any field makes the change material."""

    eol: float | None
    health_category: int | None
    health_index: int | None
    years_to_end_of_life: float | None
    pof: float | None
    risk: Risk | None
    discounted_risk: float | None
    criticality: int | None
    high_impact_low_probability: bool
    fsi: dict[str, str | None] | None
    gauges: dict[str, float]
    tripped: list[TrippedRule]
    missing: list[str]


class AssetBeforeAndAfter(Struct, frozen=True):
    """One asset as it is, and with every change made."""

    asset: str
    before: ComparedFigures
    after: ComparedFigures


class ChangeImpact(Struct, frozen=True):
    """What one change, or all of them together, would do to the assets in scope."""

    name: str
    verdict: Materiality
    assets_changed: int
    risk_change: float
    discounted_risk_change: float


class WhatIfResult(StudyHeading, frozen=True):
    """The changes and the assets that they change, each with the largest effect first."""

    assets_in_scope: int
    risk: float
    discounted_risk: float
    changes: list[ChangeImpact]
    together: ChangeImpact
    assets: list[AssetBeforeAndAfter]
    notes: list[str]


@dataclass
class _ImpactTotals:
    """One scenario's effect, added up asset by asset."""

    scenario: Scenario
    inputs_changed: bool = False
    assets_changed: int = 0
    risk: float = 0.0
    discounted_risk: float = 0.0
    # Assets with a risk only before or only after. Their difference may be one of data, not of real risk.
    risk_gained_or_lost: list[str] = field(default_factory=list)

    def add(self, name: str, before: ComparedFigures, after: ComparedFigures) -> None:
        self.assets_changed += before != after
        self.risk += _risk(after) - _risk(before)
        self.discounted_risk += _discounted_change(before, after)
        if (before.risk is None) != (after.risk is None):
            self.risk_gained_or_lost.append(name)

    def result(self) -> ChangeImpact:
        unchanged: Materiality = "no_figure_changes" if self.inputs_changed else "no_input_changes"
        verdict: Materiality = "material" if self.assets_changed else unchanged
        return ChangeImpact(self.scenario.name, verdict, self.assets_changed, self.risk, self.discounted_risk)


def what_if(fleet: Fleet, request: WhatIfRequest) -> WhatIfResult:
    """Tries each change alone, then all together, on private copies. Raises `QuestionError`."""
    horizon = Horizon(fleet, request.years or fleet.profile.planning.horizon.years)
    groups = [[change] for change in request.changes] + ([request.changes] if request.changes[1:] else [])
    impacts = [
        _ImpactTotals(Scenario(each, request.asset, horizon.profile, horizon.as_of_s)) for each in groups
    ]
    together = impacts[-1]
    assets, risk, discounted_risk = 0, 0.0, 0.0
    most_changed: list[tuple[float, int, AssetBeforeAndAfter]] = []
    for asset in _in_scope(fleet, request, together.scenario):
        name, before = asset.history.asset, _compared_figures(asset, horizon.profile, horizon)
        assets, risk = assets + 1, risk + _risk(before)
        discounted_risk += before.discounted_risk or 0.0
        for impact in impacts:
            after = _figures_in_scenario(asset, impact, horizon) or before
            impact.add(name, before, after)
        if after != before or request.asset:
            row = AssetBeforeAndAfter(name, before, after)
            heapq.heappush(most_changed, (abs(_discounted_change(before, after)), -assets, row))
            if len(most_changed) > request.limit:
                heapq.heappop(most_changed)
    if not assets:
        raise QuestionError("no asset is in scope")
    alone = sorted(
        impacts[: len(request.changes)], key=lambda i: (-abs(i.discounted_risk), -i.assets_changed)
    )
    return WhatIfResult(
        **asdict(horizon.heading()),
        assets_in_scope=assets,
        risk=risk,
        discounted_risk=discounted_risk,
        changes=[impact.result() for impact in alone],
        together=together.result(),
        assets=[row for _, _, row in sorted(most_changed, reverse=True)],
        notes=_notes(together.risk_gained_or_lost),
    )


def _in_scope(fleet: Fleet, request: WhatIfRequest, scenario: Scenario) -> Iterator[Asset]:
    named = dict.fromkeys(scenario.events)
    if request.asset:
        if others := [name for name in named if name != request.asset]:
            raise QuestionError(f"an event is for {others[0]}, and the question is about {request.asset}")
        named[request.asset] = None
    elif scenario.affects_every_asset or not named:
        for each in fleet.assets(request.type, request.site):
            named.pop(each.history.asset, None)
            yield each
    for name in named:
        asset = fleet.asset(name)
        if asset is None and not any(event.kind == "asset" for event in scenario.events.get(name, ())):
            raise QuestionError(f"there is no asset {name}")
        asset = asset or Asset.new(name, fleet.profile)
        stated = asset.history.registration
        outside = request.type not in (None, stated.get("type")) or request.site not in (
            None,
            stated.get("site"),
        )
        if not (outside and asset.history.events):
            yield asset


def _figures_in_scenario(asset: Asset, impact: _ImpactTotals, horizon: Horizon) -> ComparedFigures | None:
    """None if the scenario changes none of the asset's inputs."""
    scenario, history = impact.scenario, asset.history
    copy = history_from(history.asset, snapshot_of(history))
    if not (scenario.apply(copy) or scenario.recalibrates):
        return None
    impact.inputs_changed = True
    return _compared_figures(Asset(copy, asset.state, scenario.profile), scenario.profile, horizon)


def _compared_figures(asset: Asset, profile: Profile, horizon: Horizon) -> ComparedFigures:
    evaluation = asset.evaluate(max(horizon.as_of_s, asset.counted.newest_s() or -math.inf), profile)
    figures = evaluation.figures
    return ComparedFigures(
        eol=figures.eol,
        health_category=figures.health_category,
        health_index=figures.health_index,
        years_to_end_of_life=figures.years_to_end_of_life,
        pof=figures.pof,
        risk=figures.risk,
        discounted_risk=_discounted_risk(figures, profile, horizon),
        criticality=figures.criticality,
        high_impact_low_probability=figures.high_impact_low_probability,
        fsi=figures.fsi or None,
        gauges=figures.gauges,
        tripped=[
            TrippedRule(found.rule, found.subject, found.severity)
            for found in evaluation.findings
            if found.severity
        ],
        missing=list(evaluation.missing),
    )


def _discounted_risk(figures: Figures, profile: Profile, horizon: Horizon) -> float | None:
    if figures.risk is None:
        return None
    outlook = figures.outlook
    by_year = (
        project([outlook], horizon.years, profile.nara.ageing)[1][0]
        if outlook
        else horizon.held_constant(figures)
    )
    return present_value(total_risk(by_year), discount_factors(profile.money.discounting.rate, horizon.years))


def _risk(figures: ComparedFigures) -> float:
    return float(figures.risk.total) if figures.risk else 0.0


def _discounted_change(before: ComparedFigures, after: ComparedFigures) -> float:
    return float((after.discounted_risk or 0.0) - (before.discounted_risk or 0.0))


def _notes(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
    return [f"A risk is known on one side only, and counted as 0 on the other, for {listed}."]
