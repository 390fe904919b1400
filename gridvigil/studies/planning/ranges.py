"""How sure a forecast or a plan is: its figures with each EoL at the ends of its range, and their basis."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridvigil.models.ranges.adding import spread_of_sum
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.risk_basis import BasisTally, RiskBasis
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import Baseline
from gridvigil.studies.planning.condition import ENDS, End
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.joined import JoinedAssets
from gridvigil.studies.planning.projection import AssetProjection
from gridvigil.studies.planning.requests import ScopedRequest, Work
from gridvigil.studies.progress import with_progress

_WHAT_IT_COVERS = (
    "A range covers the condition of NARA's assets: tests and fields that are missing, stale or assumed. "
    "It takes failure rates and costs as given."
)
WorkByAsset = Mapping[str, Sequence[Work]]


class RiskSpread:
    """How far below and above the forecast the total risk may be, by year."""

    def __init__(self, horizon: Horizon) -> None:
        self._correlation = horizon.profile.ranges.network.correlation
        self._summed, self._squares = np.zeros((2, 2, horizon.years + 1))

    def add(self, spread: Floats) -> None:
        self._summed += spread
        self._squares += spread**2

    def around(self, risk: Floats) -> list[tuple[float, float]]:
        below, above = spread_of_sum(self._summed, self._squares, self._correlation)
        return list(zip(np.maximum(risk - below, 0.0).tolist(), (risk + above).tolist(), strict=True))


class NetworkCertainty(NamedTuple):
    risk_basis: RiskBasis | None
    without_work: RiskSpread
    with_work: RiskSpread


def has_ranges(asked: bool | None, base: Baseline, horizon: Horizon, notes: list[str]) -> bool:
    """Adds to `notes`."""
    most = horizon.profile.ranges.network.default_up_to_assets
    if asked is None and base.ageing + base.held > most:
        notes.append(f"With over {most:,} assets, ranges are worked out only on request. Give --ranges.")
        return False
    notes += [_WHAT_IT_COVERS] * (asked is not False)
    return asked is not False


def network_certainty(
    fleet: Fleet, scope: ScopedRequest, horizon: Horizon, base: Baseline, works: WorkByAsset
) -> NetworkCertainty:
    """The assets that are joined, as at one substation, go to an end together and count as one."""
    tally, spreads = BasisTally(), (RiskSpread(horizon), RiskSpread(horizon))
    groups: dict[str, list[AssetProjection]] = {}

    def add(group: Sequence[AssetProjection]) -> None:
        spread = _spread_of(group, {}, base.joined)
        spreads[0].add(spread)
        has_work = any(each.summary.asset in works for each in group)
        spreads[1].add(_spread_of(group, works, base.joined) if has_work else spread)

    for asset in _with_risk(fleet, scope, base, "Working out ranges"):
        tally.add(asset.evaluate(asset.state.as_of_s).risk_parts())
        if base.joined.involves(name := asset.history.asset):
            groups.setdefault(base.joined.group_of(name), []).append(AssetProjection(asset, horizon))
        else:
            add([AssetProjection(asset, horizon)])
    for group in groups.values():
        add(group)
    return NetworkCertainty(tally.result(), *spreads)


def network_basis(fleet: Fleet, scope: ScopedRequest, base: Baseline) -> RiskBasis | None:
    assets = _with_risk(fleet, scope, base, "Finding what the risk rests on")
    return BasisTally(
        part for each in assets for part in each.evaluate(each.state.as_of_s).risk_parts()
    ).result()


def removed_at_ends(projection: AssetProjection, work: Work, joined: JoinedAssets) -> list[Floats]:
    """By year, what the job alone removes: as scored, and with its asset at each end of its range."""
    works = {work.asset: [work]}
    return [
        _change([projection], {}, joined, end) - _change([projection], works, joined, end)
        for end in (None, *ENDS)
    ]


def _with_risk(fleet: Fleet, scope: ScopedRequest, base: Baseline, step: str) -> Iterator[Asset]:
    names = [each.asset for each in fleet.summaries(scope.type, scope.site) if each.figures.risk]
    return with_progress(step, fleet.assets_named(names), base.ageing + base.held)


def _spread_of(group: Sequence[AssetProjection], works: WorkByAsset, joined: JoinedAssets) -> Floats:
    scored, *ends = (_change(group, works, joined, end) for end in (None, *ENDS))
    return np.maximum([scored - np.min(ends, axis=0), np.max(ends, axis=0) - scored], 0.0)


def _change(
    group: Iterable[AssetProjection], works: WorkByAsset, joined: JoinedAssets, end: End | None
) -> Floats:
    """In the network's total risk by year, from the forecast with no work."""
    futures = {each.summary.asset: each.with_work(works.get(each.summary.asset, ()), end) for each in group}
    change: Floats = np.sum([total_risk(each) for each in joined.changes(futures).values()], axis=0)
    return change
