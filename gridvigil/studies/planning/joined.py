"""The assets whose risk depends on others, such as a substation's on its transformers."""

from collections.abc import Collection, Mapping

import numpy as np

from gridvigil.models.network.outlook import RISKS
from gridvigil.models.samples import Floats
from gridvigil.streams.processing.asset import Asset
from gridvigil.studies.planning.horizon import Horizon
from gridvigil.studies.planning.pending_joins import join_of
from gridvigil.studies.planning.projection import AssetFuture, AssetProjection


class JoinedAsset:
    """One such asset, with its figures by year if nothing is done."""

    def __init__(self, asset: Asset, horizon: Horizon) -> None:
        projection = AssetProjection(asset, horizon)
        self.summary, self._join = projection.summary, join_of(asset, horizon.years)
        self.units: Collection[str] = self._join.units
        self._alone = projection.with_work([])
        self.without_work = self.figures({})

    def figures(self, futures: Mapping[str, AssetFuture]) -> Floats:
        """By figure and year, if these assets had these futures. It may be one of them."""
        own = futures.get(self.summary.asset, self._alone)
        units = {name: futures[name] for name in self.units if name in futures}
        eol = {name: each.eol for name, each in units.items()}
        retired = {name: each.retired_in for name, each in units.items() if each.retired_in is not None}
        figures, renewed = own.figures.copy(), {}
        risk = self._join.risk(eol=eol, retired=retired, own=figures[RISKS])
        for year, part in own.replaced:
            renewed[part] = year
            after = self._join.risk(eol=eol, retired=retired, renewed=renewed, own=figures[RISKS])
            risk = np.hstack([risk[:, :year], after[:, year:]])
        figures[RISKS] = np.where(own.is_stated, figures[RISKS], risk)
        return figures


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
