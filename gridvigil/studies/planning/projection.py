"""One asset's future, with and without work on it (NARA §10.1)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from gridvigil.models.ages import YEAR_S
from gridvigil.models.network.outlook import RISKS, project, yearly
from gridvigil.models.network.parameters import InterventionOption
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import EvaluationContext, Figures
from gridvigil.streams.assets.event_use import DeclaresUse
from gridvigil.streams.assets.registry import NARA_TYPES, class_of
from gridvigil.streams.events.event import WHOLE, Event
from gridvigil.streams.history.history import History
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.figures import evaluate
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.condition import (
    AssetCondition,
    End,
    KnownConditions,
    cleared_by,
    just_after_s,
)
from gridvigil.studies.planning.horizon import Horizon
from gridvigil.studies.planning.requests import RETIREMENT, ScopedRequest, Work

CostBasis = Literal["given", "replacement_cost", "reference"]
NO_CURVE = "it has no ageing curve to work from, so give its risk_after"
# The kinds of event whose component may be worked on.
_NAMING = ("inspection", "defect", "restriction", "sf6", "pd", "dga", "oil", "top_up", "interruption")


class PricedWork(Struct, frozen=True, gc=False):
    """An intervention with its calendar year and its cost, which is null if none is known."""

    asset: str
    type: str | None
    site: str | None
    # The asset's, today.
    eol: float | None
    action: str
    component: str | None
    year: int
    cost: float | None
    cost_basis: CostBasis | None
    risk_after: float | None


@dataclass
class AssetFuture:
    """An asset's years, apart from what other assets do to its risk."""

    # By year, and the same if nothing were done.
    eol: Floats
    eol_without_work: Floats
    # By figure and year, and the same if nothing were done.
    figures: Floats
    without_work: Floats
    # The years whose risk no model sets, as it was given or the asset is retired.
    is_stated: NDArray[np.bool_]
    retired_in: int | None = None
    # The years in which parts of it are replaced, oldest first. "" is the whole.
    replaced: list[tuple[int, str]] = field(default_factory=list)

    @property
    def moves_eol(self) -> bool:
        return not np.array_equal(self.eol, self.eol_without_work)


class AssetProjection:
    """What work would do to one asset. The methods raise `QuestionError` for work that it cannot take."""

    def __init__(self, asset: Asset, horizon: Horizon, known: KnownConditions | None = None) -> None:
        assert asset.state.summary
        self.summary, self.history = asset.state.summary, asset.counted
        self._asset, self._horizon = asset, horizon
        # Use the stored figures' own time. A later one would give work that changes nothing a small effect.
        context = EvaluationContext(horizon.profile, asset.state.as_of_s, asset.state.peers)
        nara = NARA_TYPES.get(self.summary.type or "")
        # None unless it is one of NARA's assets.
        self.condition = nara and AssetCondition(asset, nara, context, {} if known is None else known)

    @property
    def ageing_condition(self) -> AssetCondition | None:
        """Its `condition`, unless it has no ageing curve for want of its age."""
        return self.condition if self.condition and self.condition.outlook else None

    def possible_work(self) -> list[Work]:
        """The profile's options that could change this asset."""
        works, condition = [], self.ageing_condition
        for option in self._options():
            work = Work(asset=self.summary.asset, action=option.action, component=option.component or None)
            if condition:
                after = condition.may_be_changed_by(work) and condition.after([work])
                if after and option.component in (WHOLE, *after.components):
                    works.append(work)
            elif not option.component and self._figures_after([work]).outlook:
                works.append(work)
        return works

    def year_index(self, work: Work) -> int:
        """The year of the work, counted from 0 at the start of the horizon."""
        horizon = self._horizon
        if work.year is not None and not horizon.first_year <= work.year <= horizon.last_year:
            raise work.error(f"{work.year} is outside the years {horizon.first_year}-{horizon.last_year}")
        return (work.year or horizon.first_year) - horizon.first_year

    def priced(self, work: Work) -> PricedWork:
        cost, cost_basis = self._cost_of(work)
        return PricedWork(
            asset=work.asset,
            type=self.summary.type,
            site=self.summary.site,
            eol=self.summary.figures.eol,
            action=work.action,
            component=work.component,
            year=self._horizon.first_year + self.year_index(work),
            cost=cost,
            cost_basis=cost_basis,
            risk_after=work.risk_after,
        )

    def with_work(self, works: Iterable[Work], end: End | None = None) -> AssetFuture:
        """Its years with all of this work done. The `end` does not move its years without work."""
        eol, figures = start = self._without_work
        if end is not None and (condition := self.condition) and condition.outlook:
            start = self._horizon.without_work(Figures(outlook=condition.at_end(end, [], condition.outlook)))
        future = AssetFuture(start[0].copy(), eol, start[1].copy(), figures, np.zeros(len(eol), bool))
        done: list[Work] = []
        seen = set()
        for work in sorted(works, key=lambda each: (self.year_index(each), each.action == RETIREMENT)):
            year = self.year_index(work)
            if future.retired_in is not None:
                raise work.error("the plan has retired it by then")
            if (same := (work.action, work.component, year)) in seen:
                raise work.error("it is listed twice for that year")
            seen.add(same)
            if work.action == RETIREMENT:
                if work.component or work.risk_after:
                    raise work.error("an asset is retired whole, and has no risk after")
                future.eol[year:], future.figures[:, year:], future.retired_in = 0.0, 0.0, year
            elif work.risk_after is not None:
                future.figures[RISKS, year:] = work.risk_after * self._shares_of_risk()
            else:
                done.append(work)
                future.eol[year:], future.figures[:, year:] = (
                    a[..., year:] for a in self._years_after(done, end)
                )
                if "age" in cleared_by(work, self._horizon.profile):
                    future.replaced.append((year, work.component or WHOLE))
            future.is_stated[year:] = work.action == RETIREMENT or work.risk_after is not None
        return future

    @cached_property
    def _without_work(self) -> tuple[Floats, Floats]:
        if self.condition and self.condition.outlook:
            return self._horizon.without_work(Figures(outlook=self.condition.outlook))
        alone = self._figures_after([]) if self.summary.is_joined else None
        return self._horizon.without_work(alone if alone and alone.risk else self.summary.figures)

    def _figures_after(self, works: Iterable[Work]) -> Figures:
        """As if the work had been recorded, and apart from any asset that it is joined to."""
        done = [(0, work.action, work.component or WHOLE) for work in works]
        history = with_interventions(self._asset, done) if done else self.history
        state = self._asset.state
        peers = {} if self.summary.is_joined else state.peers
        return evaluate(history, EvaluationContext(self._horizon.profile, state.as_of_s, peers)).figures

    def _years_after(self, works: Sequence[Work], end: End | None) -> tuple[Floats, Floats]:
        """The EoL and figures by year, which hold from the year of the last of this work.

        What is renewed starts its life in that work's year. All else has aged meanwhile.
        """
        horizon, last = self._horizon, works[-1]
        self._check_component(last)
        if condition := self.ageing_condition:
            if (after := condition.after(works)) is None:
                raise last.error(NO_CURVE)
            later = [work for work in works if self.year_index(work)]
            renewed_in = {
                name: self.year_index(work) for work in later for name in condition.renewed_by(work)
            }
            starts = [renewed_in.get(name, 0) for name in after.components]
            outlook = after.outlook if end is None else condition.at_end(end, works, after.outlook)
            eol, figures = project([outlook], horizon.years, horizon.profile.nara.ageing, [starts])
            return eol[0], figures[0]
        if (alone := self._figures_after(works)).risk is None:
            if self.summary.is_joined:
                return self._without_work
            raise last.error(NO_CURVE)
        # An overhaul puts a GIS bay back at one point of its curve, whenever it is done.
        renewing = ("replacement",) if self.condition else ("replacement", "refurbishment")
        renewals = (work for work in works if work.action in renewing and not work.component)
        start = max(map(self.year_index, renewals), default=0)
        eol, figures = horizon.without_work(alone)
        return np.roll(eol, start), np.roll(figures, start, axis=1)

    def _check_component(self, work: Work) -> None:
        if not work.component:
            return
        of = class_of(self.history)
        parts = (
            of.event_use(self.history, self._horizon.profile).parts() if isinstance(of, DeclaresUse) else ()
        )
        known = sorted({*parts, *self.history.components(*_NAMING, "bushing")} - {WHOLE})
        if work.component not in known:
            raise work.error(f"it has no component {work.component!r}, only {', '.join(known)}")

    def _shares_of_risk(self) -> Floats:
        """Each kind's share of today's risk. With none today, all of it is financial."""
        today = self.summary.figures.risk
        if not (today and today.total):
            return np.eye(4)[:, 3:]
        shares: Floats = np.array(yearly(None, today))[RISKS, np.newaxis] / today.total
        return shares

    def _options(self) -> Sequence[InterventionOption]:
        return self._horizon.profile.planning.options.by_type.get(self.summary.type or "", ())

    def _cost_of(self, work: Work) -> tuple[float | None, CostBasis | None]:
        """The cost, and what it rests on."""
        if work.cost is not None:
            return work.cost, "given"
        for option in self._options():
            if (option.action, option.component) == (work.action, work.component or WHOLE):
                share = option.share_of_replacement_cost
                if replacement_cost := self.history.registration.get("replacement_cost"):
                    return share * replacement_cost, "replacement_cost"
                if self.condition and self.condition.reference_cost is not None:
                    return share * self.condition.reference_cost, "reference"
        return None, None


def with_interventions(asset: Asset, done: Iterable[tuple[int, str, str]]) -> History:
    """A copy of its history with each action on each component, so many years from today."""
    history, time_s = history_from(asset.counted.asset, snapshot_of(asset.counted)), just_after_s(asset)
    for years, action, component in done:
        time_s = max(time_s, asset.state.as_of_s + years * YEAR_S)
        history.fold(Event(history.asset, "intervention", time_s, component, "manual", 0, {"action": action}))
        time_s = math.nextafter(time_s, math.inf)
    return history


def work_by_asset(
    works: Iterable[Work], fleet: Fleet, scope: ScopedRequest, horizon: Horizon
) -> Iterator[tuple[AssetProjection, list[Work]]]:
    """The work on each asset that is in scope."""
    grouped: dict[str, list[Work]] = {}
    for work in works:
        grouped.setdefault(work.asset, []).append(work)
    for name, its_work in grouped.items():
        asset = fleet.asset(name)
        if asset is None or (summary := asset.state.summary) is None:
            raise its_work[0].error("there is no such asset")
        if scope.type not in (None, summary.type) or scope.site not in (None, summary.site):
            continue
        if summary.retired:
            raise its_work[0].error("it is retired")
        if summary.figures.risk is None:
            missing = ", ".join(asset.evaluate(horizon.as_of_s).missing[:5])
            raise its_work[0].error(
                "it has no risk to reduce" + (f", for want of {missing}" if missing else "")
            )
        yield AssetProjection(asset, horizon), its_work
