"""The assets whose risk depends on others, such as a substation's on its transformers."""

from collections.abc import Mapping

import numpy as np

from gridvigil.models.ages import YEAR_S
from gridvigil.models.network.outlook import RISKS
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.joins.joined_class import AddedRisk
from gridvigil.streams.assets.registry import joined_class_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.studies.planning.horizon import Horizon
from gridvigil.studies.planning.projection import AssetFuture, AssetProjection, with_interventions

# The year and the component of each replacement, oldest first.
_Replaced = tuple[tuple[int, str], ...]


class JoinedAsset:
    """One such asset, with its figures by year if nothing is done."""

    def __init__(self, asset: Asset, horizon: Horizon) -> None:
        projection = AssetProjection(asset, horizon)
        self.summary, self.units = projection.summary, list(asset.state.peers)
        self._asset, self._horizon, self._alone = asset, horizon, projection.with_work([])
        self._added: dict[tuple[frozenset[str], _Replaced], AddedRisk] = {}
        self.without_work = self.figures({})

    def figures(self, futures: Mapping[str, AssetFuture]) -> Floats:
        """By figure and year, if these assets had these futures. It may be one of them."""
        own = futures.get(self.summary.asset, self._alone)
        units = {name: futures[name] for name in self.units if name in futures}
        eol = {name: each.eol for name, each in units.items() if each.moves_eol}
        retired = {name: each.retired_in for name, each in units.items() if each.retired_in is not None}
        risk, figures = np.empty_like(own.figures[RISKS]), own.figures.copy()
        for year in sorted({0, *retired.values(), *(year for year, _ in own.replaced)}):
            gone = frozenset(name for name, then in retired.items() if then <= year)
            added = self._added_risk(gone, tuple(each for each in own.replaced if each[0] <= year))
            risk[:, year:] = added(eol, own.figures[RISKS])[:, year:]
        figures[RISKS] = np.where(own.is_stated, figures[RISKS], risk)
        return figures

    def _added_risk(self, retired: frozenset[str], replaced: _Replaced) -> AddedRisk:
        """The asset is assessed as it would be just after the last of its replacements."""
        if (retired, replaced) not in self._added:
            asset, since = self._asset, replaced[-1][0] if replaced else 0
            done = [(year, "replacement", component) for year, component in replaced]
            history = with_interventions(asset, done) if done else asset.counted
            peers = {name: offer for name, offer in asset.state.peers.items() if name not in retired}
            context = EvaluationContext(self._horizon.profile, asset.state.as_of_s + since * YEAR_S, peers)
            joined, years = joined_class_of(history), np.arange(self._horizon.years + 1.0)
            assert joined
            self._added[retired, replaced] = joined.added_risk(history, context, years, since)
        return self._added[retired, replaced]


class JoinedAssets:
    """Those of them that are in a study's scope."""

    def __init__(self) -> None:
        self.by_name: dict[str, JoinedAsset] = {}
        # By asset, those whose risk is worked out again when it changes.
        self._moved_by: dict[str, list[JoinedAsset]] = {}
        # By asset, all those that it is joined to through any other, itself too.
        self._groups: dict[str, list[str]] = {}

    def add(self, asset: Asset, horizon: Horizon) -> JoinedAsset:
        joined = self.by_name[asset.history.asset] = JoinedAsset(asset, horizon)
        names = [asset.history.asset, *joined.units]
        for name in names:
            self._moved_by.setdefault(name, []).append(joined)
        group = sorted({each for name in names for each in self._groups.get(name, [name])})
        self._groups.update(dict.fromkeys(group, group))
        return joined

    def involves(self, asset: str) -> bool:
        return asset in self._groups

    def group_of(self, asset: str) -> str:
        """A name shared by the assets whose work interacts."""
        return self._groups[asset][0] if asset in self._groups else asset

    def changes(self, futures: Mapping[str, AssetFuture]) -> dict[str, Floats]:
        """By asset, what these futures add to its figures, by figure and year."""
        changes = {name: each.figures - each.without_work for name, each in futures.items()}
        moved = {each.summary.asset: each for name in futures for each in self._moved_by.get(name, ())}
        return changes | {name: each.figures(futures) - each.without_work for name, each in moved.items()}
