"""What a change would do to an asset or a fleet, and whether it is material (NARA §8)."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from gridvigil.models.money import Risk
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.assets.evaluation import Evaluation
from gridvigil.streams.history.history import History
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import summary_of
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.peers import watched_by
from gridvigil.streams.processing.state import Peers, Summary
from gridvigil.studies.planning.forecast import listed
from gridvigil.studies.planning.horizon import Horizon, StudyHeading, total_risk
from gridvigil.studies.planning.joined import JoinedAsset
from gridvigil.studies.planning.requests import WhatIfRequest
from gridvigil.studies.planning.scenario import Scenario, SupposedPeers
from gridvigil.studies.progress import with_progress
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


class _Assessed(NamedTuple):
    """An asset as it is, or as it would be, whose state has the figures of its evaluation."""

    asset: Asset
    summary: Summary
    evaluation: Evaluation
    horizon: Horizon


@dataclass
class _ImpactTotals:
    """One scenario's effect, added up asset by asset."""

    scenario: Scenario
    # With the scenario's profile.
    horizon: Horizon
    peers: SupposedPeers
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
    scenarios = (Scenario(each, request.asset, horizon.profile, horizon.as_of_s) for each in groups)
    impacts = [
        _ImpactTotals(each, Horizon(fleet, horizon.years, each.profile), SupposedPeers(fleet))
        for each in scenarios
    ]
    together = impacts[-1]
    assets, risk, discounted_risk = 0, 0.0, 0.0
    most_changed: list[tuple[bool, float, int, AssetBeforeAndAfter]] = []
    for asset, supposed in _in_each_scenario(fleet, request, impacts, horizon):
        name = asset.history.asset
        before = _compared_figures(_assessed(asset, asset.history, asset.state.peers, horizon))
        assets, risk = assets + 1, risk + _risk(before)
        discounted_risk += before.discounted_risk or 0.0
        for impact, changed in zip(impacts, supposed, strict=True):
            after = _compared_figures(changed) if changed else before
            impact.add(name, before, after)
        if (is_asked := name == request.asset) or after != before:
            row = AssetBeforeAndAfter(name, before, after)
            heapq.heappush(most_changed, (is_asked, abs(_discounted_change(before, after)), -assets, row))
            if len(most_changed) > request.limit:
                heapq.heappop(most_changed)
    if not assets:
        raise QuestionError(f"no asset is in scope{request.in_words()}")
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
        assets=[row for *_, row in sorted(most_changed, reverse=True)],
        notes=_notes(together.risk_gained_or_lost),
    )


def _in_each_scenario(
    fleet: Fleet, request: WhatIfRequest, impacts: Sequence[_ImpactTotals], horizon: Horizon
) -> Iterator[tuple[Asset, list[_Assessed | None]]]:
    """Each asset asked about or affected, and what it would be in each scenario. None if it is unchanged.

    Those that depend on others come last, once it is known how the others change.
    """
    # Whether the changes are made to each of them, or only reach it through the others.
    watchers: dict[str, bool] = {}
    for asset in with_progress("Trying the changes", _in_scope(fleet, request, impacts[-1].scenario), None):
        supposed = [_supposed(asset, impact) for impact in impacts]
        for impact, each in zip(impacts, supposed, strict=True):
            if each:
                impact.peers.note(asset.state.summary, each.summary)
        if any(
            s and watched_by(s) for s in (asset.state.summary, *(each.summary for each in supposed if each))
        ):
            watchers[asset.history.asset] = True
        else:
            yield asset, supposed
    for summary in (each for impact in impacts for each in impact.peers.watchers()):
        if request.type in (None, summary.type) and request.site in (None, summary.site):
            watchers.setdefault(summary.asset, False)
    for name, is_changed in watchers.items():
        asset, supposed = fleet.asset(name) or Asset.new(name, fleet.profile), []
        for impact in impacts:
            each, before = _supposed(asset, impact) if is_changed else None, asset.state.summary
            after = each.summary if each else before
            if after and (peers := impact.peers.of(before, after)) is not None:
                history, its_horizon = (
                    (each.asset.history, each.horizon) if each else (asset.history, horizon)
                )
                each = _assessed(asset, history, peers, its_horizon)
            supposed.append(each)
        yield asset, supposed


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


def _supposed(asset: Asset, impact: _ImpactTotals) -> _Assessed | None:
    """With the peers that it has now. None if the scenario changes none of the asset's inputs."""
    copy = history_from(asset.history.asset, snapshot_of(asset.history))
    if not (impact.scenario.apply(copy) or impact.scenario.recalibrates):
        return None
    impact.inputs_changed = True
    return _assessed(asset, copy, asset.state.peers, impact.horizon)


def _assessed(real: Asset, history: History, peers: Peers, horizon: Horizon) -> _Assessed:
    state = replace(real.state, peers=peers)
    asset = Asset(history, state, horizon.profile)
    state.as_of_s = max(horizon.as_of_s, asset.counted.newest_s() or -math.inf)
    evaluation = asset.evaluate(state.as_of_s)
    state.summary = summary_of(
        asset.counted, evaluation, history.in_service, state.alerts, horizon.profile, state.as_of_s
    )
    return _Assessed(asset, state.summary, evaluation, horizon)


def _compared_figures(assessed: _Assessed) -> ComparedFigures:
    evaluation, figures = assessed.evaluation, assessed.summary.figures
    return ComparedFigures(
        eol=figures.eol,
        health_category=figures.health_category,
        health_index=figures.health_index,
        years_to_end_of_life=figures.years_to_end_of_life,
        pof=figures.pof,
        risk=figures.risk,
        discounted_risk=_discounted_risk(assessed),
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


def _discounted_risk(assessed: _Assessed) -> float | None:
    asset, summary, _, horizon = assessed
    if summary.figures.risk is None:
        return None
    joined = JoinedAsset(asset, horizon) if summary.is_joined else None
    return horizon.present_value(
        total_risk(joined.without_work if joined else horizon.without_work(summary.figures)[1])
    )


def _risk(figures: ComparedFigures) -> float:
    return float(figures.risk.total) if figures.risk else 0.0


def _discounted_change(before: ComparedFigures, after: ComparedFigures) -> float:
    return float((after.discounted_risk or 0.0) - (before.discounted_risk or 0.0))


def _notes(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    return [f"A risk is known on one side only, and counted as 0 on the other, for {listed(names)}."]
