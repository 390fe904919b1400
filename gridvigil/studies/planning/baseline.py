"""The network's risk year by year if nothing is done (NARA §9)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from msgspec import Struct

from gridvigil.models.gis import ageing as bay_ageing
from gridvigil.models.nara.catalogue import LEAD_ASSETS
from gridvigil.models.network.outlook import project
from gridvigil.models.samples import Floats
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.state import Summary
from gridvigil.studies.planning.horizon import Horizon, total_risk
from gridvigil.studies.planning.joined import JoinedAssets
from gridvigil.studies.planning.requests import Breakdown, ScopedRequest
from gridvigil.studies.progress import with_progress
from gridvigil.studies.request import QuestionError

# Enough for numpy to be quick, and few enough that memory does not grow with the fleet.
_ASSETS_AT_A_TIME = 2000
_NAMES_SHOWN = 20


class AssetCoverage(Struct, frozen=True):
    """How many of the assets in scope age, keep today's risk, or are left out for want of a risk."""

    ageing: int
    held_at_todays_risk: int
    without_risk: int
    examples_without_risk: list[str]


@dataclass
class RiskTotals:
    """Sums over the assets in scope, year by year."""

    by: Breakdown
    # Failures and each kind of risk, by figure and year: of all the assets, and of NARA's alone.
    figures: Floats
    lead_assets: Floats
    # The number of assets, by year.
    at_end_of_life: Floats
    # Each group's total risk by year.
    groups: dict[str | None, Floats] = field(default_factory=dict)

    def add(self, summaries: Sequence[Summary], figures: Floats) -> None:
        """`figures` is by asset, figure and year."""
        self.figures += figures.sum(axis=0)
        self.lead_assets += figures[[each.type in LEAD_ASSETS for each in summaries]].sum(axis=0)
        for summary, risk in zip(summaries, total_risk(figures), strict=True):
            group = getattr(summary, self.by)
            self.groups[group] = self.groups.get(group, 0.0) + risk


@dataclass
class Baseline:
    """The network if nothing is done. Only a substation or a joined bay needs more than its summary."""

    totals: RiskTotals
    joined: JoinedAssets = field(default_factory=JoinedAssets)
    # NARA's assets whose PoF is above its least in some year. No work can lower that of the others.
    improvable: list[str] = field(default_factory=list)
    ageing: int = 0
    held: int = 0
    without_risk: int = 0
    examples_without_risk: list[str] = field(default_factory=list)
    # Assets whose stored figures were worked out with another profile.
    stale: int = 0
    has_bays: bool = False

    def coverage(self) -> AssetCoverage:
        return AssetCoverage(self.ageing, self.held, self.without_risk, self.examples_without_risk)

    def notes(self) -> list[str]:
        notes = []
        if self.held:
            notes.append(f"Held at today's risk, for want of an age: {_n_assets(self.held)}.")
        if self.without_risk:
            names = ", ".join(self.examples_without_risk[:5]) + (", ..." if self.without_risk > 5 else "")
            notes.append(
                f"Left out of every total, for want of a risk: {_n_assets(self.without_risk)} ({names})."
            )
        if self.stale:
            notes.append(f"Not yet assessed with this profile: {_n_assets(self.stale)}.")
        return notes + [bay_ageing.NOTE] * self.has_bays


def baseline_of(fleet: Fleet, scope: ScopedRequest, horizon: Horizon, by: Breakdown = "type") -> Baseline:
    """Raises `QuestionError` if no asset has a risk."""
    years, ageing, label = horizon.years, horizon.profile.nara.ageing, horizon.profile.label
    base = Baseline(RiskTotals(by, np.zeros((5, years + 1)), np.zeros((5, years + 1)), np.zeros(years + 1)))
    totals, joined = base.totals, []
    remaining = with_progress("Forecasting risk", fleet.summaries(scope.type, scope.site), None)
    while chunk := list(islice(remaining, _ASSETS_AT_A_TIME)):
        nara, outlooks = [], []
        for summary in chunk:
            figures = summary.figures
            base.stale += summary.profile != label
            base.has_bays |= figures.effective_age_years is not None
            if figures.risk is None:
                base.without_risk += 1
                if base.without_risk <= _NAMES_SHOWN:
                    base.examples_without_risk.append(summary.asset)
            elif summary.is_joined:
                joined.append(summary.asset)
            elif figures.outlook:
                nara.append(summary)
                outlooks.append(figures.outlook)
            else:
                base.ageing += figures.effective_age_years is not None
                base.held += figures.effective_age_years is None
                base.improvable += [summary.asset] * (summary.type in LEAD_ASSETS)
                eol, by_year = horizon.without_work(figures)
                totals.add([summary], by_year[np.newaxis])
                totals.at_end_of_life += eol >= ageing.eol_end_of_life
        if nara:
            eol, by_year = project(outlooks, years, ageing)
            totals.add(nara, by_year)
            totals.at_end_of_life += (eol >= ageing.eol_end_of_life).sum(axis=0)
            base.ageing += len(nara)
            base.improvable += [
                summary.asset
                for summary, outlook, most in zip(nara, outlooks, eol.max(axis=1).tolist(), strict=True)
                if most > outlook.eol_limit or summary.profile != label
            ]
    for asset in with_progress("Forecasting substations", fleet.assets_named(joined), len(joined)):
        each = base.joined.add(asset, horizon)
        totals.add([each.summary], each.without_work[np.newaxis])
        base.ageing += 1
    if not base.ageing + base.held:
        raise QuestionError(
            f"no asset has a risk. `gridvigil assess` shows what {base.examples_without_risk[0]} is missing"
            if base.without_risk
            else f"no asset is in scope{scope.in_words()}"
        )
    return base


def _n_assets(count: int) -> str:
    return f"{count:,} asset{'s' * (count != 1)}"
