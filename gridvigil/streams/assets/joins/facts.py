"""What one of NARA's assets tells its site, so that another method does not count its risk again."""

from collections.abc import Mapping
from typing import Self

import msgspec
import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import Risk
from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.nara.consequences.costs import monetised_risk
from gridvigil.models.nara.method.ageing import ageing_rate
from gridvigil.models.samples import Floats
from gridvigil.models.site.ageing import NaraAgeing
from gridvigil.streams.assets.nara.scores import NaraScores

_KINDS = ("system", "safety", "environment", "financial")


class LeadAssetFacts(msgspec.Struct, frozen=True):
    """None means unknown."""

    # The part of its yearly risk that the other method has too. Of system risk, that is the lost load.
    risk_system: float = 0.0
    risk_safety: float = 0.0
    risk_environment: float = 0.0
    risk_financial: float = 0.0
    # The part of each that does not depend on condition, if any does not.
    random_system: float | None = None
    random_safety: float | None = None
    random_environment: float | None = None
    random_financial: float | None = None
    # Of its first component and its second, if it has two. An asset that has no age does not age.
    eol: float | None = None
    ageing_rate: float = 0.0
    second_eol: float | None = None
    second_ageing_rate: float | None = None
    new_ageing_rate: float = 0.0

    @classmethod
    def read(cls, for_site: Mapping[str, float]) -> Self:
        return msgspec.convert(for_site, cls)

    def for_site(self) -> dict[str, float]:
        return {
            name: float(value) for name, value in msgspec.structs.asdict(self).items() if value is not None
        }

    @property
    def risk(self) -> Risk:
        return Risk.of(self.risk_system, self.risk_safety, self.risk_environment, self.risk_financial)

    def ageing(self, family: AssetFamily, profile: Profile) -> NaraAgeing | None:
        if self.eol is None:
            return None
        second = () if self.second_eol is None else ((self.second_eol, self.second_ageing_rate or 0.0),)
        components, nara = ((self.eol, self.ageing_rate), *second), profile.nara
        return NaraAgeing(components, self.new_ageing_rate, nara.failures[family], nara.ageing)

    def risk_at(self, eol: Floats, ageing: NaraAgeing | None) -> Floats:
        """By kind and year."""
        today = np.array([[getattr(self, f"risk_{kind}")] for kind in _KINDS])
        if ageing is None:
            return np.tile(today, len(eol))
        random = np.array([[getattr(self, f"random_{kind}") or 0.0] for kind in _KINDS])
        eol_today = np.array([max(each for each, _ in ageing.components)])
        risk: Floats = random + (today - random) * ageing.relative_pof(eol) / ageing.relative_pof(eol_today)
        return risk


def total_risk_of(facts: list[Risk]) -> Risk:
    return Risk.of(*(sum((getattr(each, kind) for each in facts), 0.0) for kind in _KINDS))


def lead_asset_figures(scores: NaraScores, profile: Profile) -> dict[str, float]:
    """The fields of `LeadAssetFacts`. Empty if it has no risk."""
    if not (scores.consequences and scores.pof and scores.eol):
        return {}
    costs = [
        Risk.of(lost_load, cost.safety, cost.environment, cost.financial)
        for lost_load, cost in zip(
            scores.consequences.lost_load_by_mode, scores.consequences.by_mode, strict=True
        )
    ]
    risk = monetised_risk(scores.pof.by_mode, costs)
    figures = {f"risk_{kind}": getattr(risk, kind) for kind in _KINDS}
    if any(rates := scores.failures.non_condition.times(1.0)):
        random = monetised_risk(rates, costs)
        figures |= {f"random_{kind}": getattr(random, kind) for kind in _KINDS}
    ageing, parts = profile.nara.ageing, scores.components
    fastest = max(part.initial_rate for part in parts)
    figures |= {"eol": scores.eol, "new_ageing_rate": ageing_rate(ageing.eol_new, 0.0, fastest, ageing)}
    if all(part.ageing_rate is not None for part in parts):
        for prefix, part in zip(("", "second_"), parts, strict=False):
            figures |= {f"{prefix}eol": part.eol, f"{prefix}ageing_rate": part.ageing_rate}
    return figures
