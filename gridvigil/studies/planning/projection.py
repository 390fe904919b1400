"""One asset's future, with and without work on it (NARA §10.1)."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from msgspec import Struct

from gridvigil.models.ages import DAY_S
from gridvigil.models.nara.method.component import Component
from gridvigil.models.network.outlook import RISKS, AssetOutlook, from_parts, parts_after_work, parts_by_year
from gridvigil.models.network.parameters import InterventionOption
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.nara.asset import ForecastInputs
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.requests import RETIREMENT, ScopedRequest, Work

CostBasis = Literal["given", "replacement_cost", "reference"]


class PricedWork(Struct, frozen=True, gc=False):
    """An intervention with its_work calendar year and its_work cost, which is null if none is known."""

    asset: str
    type: str | None
    site: str | None
    action: str
    component: str | None
    year: int
    cost: float | None
    cost_basis: CostBasis | None
    risk_after: float | None


class _WorkEffect(NamedTuple):
    """How the asset and its_work components would age if some work were done today."""

    outlook: AssetOutlook
    parts: Floats
    renewed: list[bool]
    reference_replacement_cost: float


class AssetProjection:
    """An asset's EoL and figures by year. The methods raise `QuestionError` for work that it cannot take."""

    def __init__(self, asset: Asset, horizon: Horizon) -> None:
        assert asset.state.summary
        self.summary, self._history, self._horizon = asset.state.summary, asset.counted, horizon
        # Use the stored figures' own time. A later one would give work that changes nothing a small effect.
        self._context = EvaluationContext(horizon.profile, asset.state.as_of_s)
        self._inputs = self._forecast_inputs(self._context)
        self._without_work = self._effect_from(self._inputs, []) if self._inputs else None
        self._effects: dict[tuple[str, str], _WorkEffect | None] = {}
        self.eol, self.figures = (
            from_parts(self._without_work.outlook, self._without_work.parts)
            if self._without_work
            else horizon.without_work(self.summary.figures)
        )

    def possible_work(self) -> list[Work]:
        """The profile's options that this asset can take."""
        names = ["", *(part.name for part in self._components())]
        return [
            Work(asset=self.summary.asset, action=option.action, component=option.component or None)
            for option in self._options()
            if option.component in names and self._effect(option.action, option.component)
        ]

    def year_index(self, work: Work) -> int:
        """The year of the work, counted from 0 at the start of the horizon."""
        horizon = self._horizon
        if work.year is not None and not horizon.first_year <= work.year <= horizon.last_year:
            raise work.error(f"{work.year} is outside the years {horizon.first_year}-{horizon.last_year}")
        return (work.year or horizon.first_year) - horizon.first_year

    def _cost_of(self, work: Work) -> tuple[float | None, CostBasis | None]:
        """The cost, and what it rests on."""
        if work.cost is not None:
            return work.cost, "given"
        for option in self._options():
            if (option.action, option.component) == (work.action, work.component or ""):
                if replacement_cost := self._history.registration.get("replacement_cost"):
                    return option.share_of_replacement_cost * replacement_cost, "replacement_cost"
                if effect := self._effect(option.action, option.component):
                    return option.share_of_replacement_cost * effect.reference_replacement_cost, "reference"
        return None, None

    def with_work(self, works: Iterable[Work]) -> tuple[Floats, Floats]:
        """The EoL by year, and the figures by figure and year, with all of this work done."""
        eol, figures = self.eol.copy(), self.figures.copy()
        parts, retired = self._without_work.parts if self._without_work else None, False
        for work in sorted(works, key=self.year_index):
            year = self.year_index(work)
            if retired:
                raise work.error("the plan has retired it by then")
            if work.action == RETIREMENT:
                if work.component or work.risk_after:
                    raise work.error("an asset is retired whole, and has no risk after")
                eol[year:], figures[:, year:], retired = 0.0, 0.0, True
            elif work.risk_after is not None:
                # Share it among the kinds of risk as today's is shared. With none today, it is financial.
                today = total_risk(self.figures)[0]
                mix = self.figures[RISKS, :1] / today if today else np.eye(4)[:, 3:]
                figures[RISKS, year:] = work.risk_after * mix
            else:
                effect = self._required_effect(work)
                before = effect.parts if parts is None else parts
                parts = parts_after_work(before, effect.parts, effect.renewed, year)
                eol[year:], figures[:, year:] = (a[..., year:] for a in from_parts(effect.outlook, parts))
        return eol, figures

    def priced(self, work: Work) -> PricedWork:
        cost, cost_basis = self._cost_of(work)
        return PricedWork(
            asset=work.asset,
            type=self.summary.type,
            site=self.summary.site,
            action=work.action,
            component=work.component,
            year=self._horizon.first_year + self.year_index(work),
            cost=cost,
            cost_basis=cost_basis,
            risk_after=work.risk_after,
        )

    def _forecast_inputs(
        self, context: EvaluationContext, action: str | None = None, component: str = ""
    ) -> ForecastInputs | None:
        """None if it is not a NARA asset, or lacks its age or a length that it needs."""
        asset_class = NARA_TYPES.get(self._history.type or "")
        return asset_class.forecast_inputs(self._history, context, action, component) if asset_class else None

    def _options(self) -> Sequence[InterventionOption]:
        return self._horizon.profile.planning.options.by_type.get(self.summary.type or "", ())

    def _components(self) -> Sequence[Component]:
        return self._inputs.components if self._inputs else ()

    def _required_effect(self, work: Work) -> _WorkEffect:
        component = work.component or ""
        named = self._history.components(
            "inspection", "defect", "sf6", "pd", "dga", "oil", "top_up", "interruption"
        )
        known = sorted({*(part.name for part in self._components()), *named} - {""})
        if self._inputs and component and component not in known:
            raise work.error(f"it has no component {component!r}, only {', '.join(known)}")
        if (effect := self._effect(work.action, component)) is None:
            raise work.error("it has no ageing curve to work from, so give its risk_after")
        return effect

    def _effect(self, action: str, component: str) -> _WorkEffect | None:
        if (action, component) not in self._effects:
            after = self._forecast_inputs(self._context, action, component)
            effect = self._effect_from(after, self._renewed(after, action, component)) if after else None
            self._effects[action, component] = effect
        return self._effects[action, component]

    def _renewed(self, after: ForecastInputs, action: str, component: str) -> list[bool]:
        if any(part.age_years == 0 for part in self._components()):
            # A component installed today has age 0 with or without the work. Tomorrow only a renewed one has.
            tomorrow = EvaluationContext(self._context.profile, self._context.as_of_s + DAY_S)
            after = self._forecast_inputs(tomorrow, action, component) or after
        return [part.age_years == 0 for part in after.components]

    def _effect_from(self, inputs: ForecastInputs, renewed: list[bool]) -> _WorkEffect:
        parts = parts_by_year(inputs.outlook, self._horizon.years, self._horizon.profile.nara.ageing)
        return _WorkEffect(inputs.outlook, parts, renewed, inputs.reference_replacement_cost)


def work_by_asset(
    works: Iterable[Work], fleet: Fleet, scope: ScopedRequest, horizon: Horizon
) -> Iterable[tuple[AssetProjection, list[Work]]]:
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
