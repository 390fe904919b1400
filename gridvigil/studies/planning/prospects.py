"""One asset's future, with and without work on it (NARA §10.1)."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.models.nara.component import Component
from gridvigil.models.network.outlook import RISKS, Outlook, from_parts, parts_by_year, worked_on
from gridvigil.models.network.parameters import Option
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import Context
from gridvigil.streams.assets.nara.asset import ForecastInputs, forecast_inputs
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.requests import RETIREMENT, Scoped, Work


class _Effect(NamedTuple):
    """Of work done today."""

    outlook: Outlook
    parts: Floats
    renewed: list[bool]
    reference_replacement_cost: float


class Prospects:
    """Its methods raise `Unanswerable` for work that cannot be done on this asset."""

    def __init__(self, asset: Asset, horizon: Horizon) -> None:
        assert asset.state.summary
        self.summary, self._history, self._horizon = asset.state.summary, asset.counted, horizon
        # The day of the stored figures, so that work which changes nothing removes no risk.
        self._context = Context(horizon.profile, asset.state.as_of_s)
        self._inputs = forecast_inputs(asset.counted, self._context)
        self._now = self._effect_from(self._inputs, []) if self._inputs else None
        self._effects: dict[tuple[str, str], _Effect | None] = {}
        self.eol, self.figures = (
            from_parts(self._now.outlook, self._now.parts)
            if self._now
            else horizon.untouched(self.summary.figures)
        )

    def options(self) -> list[Work]:
        """The profile's options that this asset can take."""
        names = ["", *(part.name for part in self._components())]
        return [
            Work(asset=self.summary.asset, action=option.action, component=option.component or None)
            for option in self._options()
            if option.component in names and self._effect(option.action, option.component)
        ]

    def year_of(self, work: Work) -> int:
        """Counted from 0."""
        horizon = self._horizon
        if work.year is not None and not horizon.first_year <= work.year <= horizon.last_year:
            raise work.refusal(f"{work.year} is outside the years {horizon.first_year}-{horizon.last_year}")
        return (work.year or horizon.first_year) - horizon.first_year

    def priced(self, work: Work) -> tuple[float | None, str | None]:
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

    def after(self, works: Iterable[Work]) -> tuple[Floats, Floats]:
        """The EoL by year, and the figures by figure and year, with all of this work done."""
        eol, figures = self.eol.copy(), self.figures.copy()
        parts, retired = self._now.parts if self._now else None, False
        for work in sorted(works, key=self.year_of):
            year = self.year_of(work)
            if retired:
                raise work.refusal("the plan has retired it by then")
            if work.action == RETIREMENT:
                if work.component or work.risk_after:
                    raise work.refusal("an asset is retired whole, and has no risk after")
                eol[year:], figures[:, year:], retired = 0.0, 0.0, True
            elif work.risk_after is not None:
                today = total_risk(self.figures)[0]
                mix = self.figures[RISKS, :1] / today if today else np.eye(4)[:, 3:]
                figures[RISKS, year:] = work.risk_after * mix
            else:
                effect = self._required_effect(work)
                before = effect.parts if parts is None else parts
                parts = worked_on(before, effect.parts, effect.renewed, year)
                eol[year:], figures[:, year:] = (a[..., year:] for a in from_parts(effect.outlook, parts))
        return eol, figures

    def shown(self, work: Work) -> dict[str, Any]:
        cost, cost_basis = self.priced(work)
        return {
            "asset": work.asset,
            "type": self.summary.type,
            "site": self.summary.site,
            "action": work.action,
            "component": work.component,
            "year": self._horizon.first_year + self.year_of(work),
            "cost": cost,
            "cost_basis": cost_basis,
            "risk_after": work.risk_after,
        }

    def _options(self) -> Sequence[Option]:
        by_type: dict[Any, tuple[Option, ...]] = self._horizon.profile.planning.options.by_type
        return by_type.get(self.summary.type, ())

    def _components(self) -> Sequence[Component]:
        return self._inputs.components if self._inputs else ()

    def _required_effect(self, work: Work) -> _Effect:
        component = work.component or ""
        named = self._history.components(
            "inspection", "defect", "sf6", "pd", "dga", "oil", "top_up", "interruption"
        )
        known = sorted({*(part.name for part in self._components()), *named} - {""})
        if self._inputs and component and component not in known:
            raise work.refusal(f"it has no component {component!r}, only {', '.join(known)}")
        if (effect := self._effect(work.action, component)) is None:
            raise work.refusal("it has no ageing curve to work from, so give its risk_after")
        return effect

    def _effect(self, action: str, component: str) -> _Effect | None:
        if (action, component) not in self._effects:
            after = forecast_inputs(self._history, self._context, action, component)
            effect = self._effect_from(after, self._renewed(after, action, component)) if after else None
            self._effects[action, component] = effect
        return self._effects[action, component]

    def _renewed(self, after: ForecastInputs, action: str, component: str) -> list[bool]:
        if any(part.age_years == 0 for part in self._components()):
            # New today in any case: by tomorrow, only what the work renews would be.
            tomorrow = Context(self._context.profile, self._context.as_of_s + DAY_S)
            after = forecast_inputs(self._history, tomorrow, action, component) or after
        return [part.age_years == 0 for part in after.components]

    def _effect_from(self, inputs: ForecastInputs, renewed: list[bool]) -> _Effect:
        parts = parts_by_year(inputs.outlook, self._horizon.years, self._horizon.profile.nara.ageing)
        return _Effect(inputs.outlook, parts, renewed, inputs.reference_replacement_cost)


def by_asset(
    works: Iterable[Work], fleet: Fleet, scope: Scoped, horizon: Horizon
) -> Iterable[tuple[Prospects, list[Work]]]:
    """The work on each asset that is in scope."""
    grouped: dict[str, list[Work]] = {}
    for work in works:
        grouped.setdefault(work.asset, []).append(work)
    for name, its in grouped.items():
        asset = fleet.asset(name)
        if asset is None or (summary := asset.state.summary) is None:
            raise its[0].refusal("there is no such asset")
        if scope.type not in (None, summary.type) or scope.site not in (None, summary.site):
            continue
        if summary.retired:
            raise its[0].refusal("it is retired")
        if summary.figures.risk is None:
            missing = ", ".join(asset.evaluate(horizon.as_of_s).missing[:5])
            raise its[0].refusal("it has no risk to reduce" + (f", for want of {missing}" if missing else ""))
        yield Prospects(asset, horizon), its
