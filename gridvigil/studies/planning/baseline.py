"""The network's risk year by year if nothing is done (NARA §9). It needs only the stored summaries."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from msgspec import Struct

from gridvigil.models.network.outlook import project
from gridvigil.models.samples import Floats
from gridvigil.streams.processing.state import Summary
from gridvigil.studies.planning.horizon import Horizon, total_risk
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

    # Failures and each kind of risk, by figure and year.
    figures: Floats
    # The number of assets, by year.
    at_end_of_life: Floats
    # Each group's total risk by year.
    groups: dict[str | None, Floats] = field(default_factory=dict)
    ageing: int = 0
    held: int = 0
    without_risk: int = 0
    examples_without_risk: list[str] = field(default_factory=list)
    # Assets whose stored figures were worked out with another profile.
    stale: int = 0

    def coverage(self) -> AssetCoverage:
        return AssetCoverage(self.ageing, self.held, self.without_risk, self.examples_without_risk)

    def notes(self) -> list[str]:
        notes = []
        if self.held:
            notes.append(f"Held at today's risk, for want of an ageing curve: {_n_assets(self.held)}.")
        if self.without_risk:
            names = ", ".join(self.examples_without_risk[:5]) + (", ..." if self.without_risk > 5 else "")
            notes.append(
                f"Left out of every total, for want of a risk: {_n_assets(self.without_risk)} ({names})."
            )
        if self.stale:
            notes.append(f"Not yet assessed with this profile: {_n_assets(self.stale)}.")
        return notes


def baseline_of(summaries: Iterable[Summary], horizon: Horizon, by: str = "type") -> RiskTotals:
    """Raises `QuestionError` if no asset has a risk."""
    total = RiskTotals(np.zeros((5, horizon.years + 1)), np.zeros(horizon.years + 1))
    ageing, label, remaining = horizon.profile.nara.ageing, horizon.profile.label, iter(summaries)

    def add(chunk: list[Summary], eol: Floats, figures: Floats) -> None:
        total.figures += figures.sum(axis=0)
        total.at_end_of_life += (eol >= ageing.eol_end_of_life).sum(axis=0)
        for summary, risk in zip(chunk, total_risk(figures), strict=True):
            group = getattr(summary, by)
            total.groups[group] = total.groups.get(group, 0.0) + risk

    while chunk := list(islice(remaining, _ASSETS_AT_A_TIME)):
        total.stale += sum(summary.profile != label for summary in chunk)
        if outlooks := [summary.figures.outlook for summary in chunk if summary.figures.outlook]:
            total.ageing += len(outlooks)
            add([each for each in chunk if each.figures.outlook], *project(outlooks, horizon.years, ageing))
        for summary in chunk:
            if summary.figures.risk is None:
                total.without_risk += 1
                if total.without_risk <= _NAMES_SHOWN:
                    total.examples_without_risk.append(summary.asset)
            elif summary.figures.outlook is None:
                total.held += 1
                add([summary], *(each[np.newaxis] for each in horizon.without_work(summary.figures)))
    if not total.ageing + total.held:
        raise QuestionError(
            f"no asset has a risk. `gridvigil assess` shows what {total.examples_without_risk[0]} is missing"
            if total.without_risk
            else "no asset is in scope"
        )
    return total


def _n_assets(count: int) -> str:
    return f"{count:,} asset{'s' * (count != 1)}"
