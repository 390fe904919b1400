"""What one of NARA's assets tells its site, so that another method does not count its risk again."""

from collections.abc import Mapping
from typing import Self

import msgspec
import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import RISK_PARTS, Risk
from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.samples import Floats
from gridvigil.models.site.ageing import NaraAgeing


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
        today = np.array([[getattr(self, f"risk_{kind}")] for kind in RISK_PARTS])
        if ageing is None:
            return np.tile(today, len(eol))
        random = np.array([[getattr(self, f"random_{kind}") or 0.0] for kind in RISK_PARTS])
        eol_today = np.array([max(each for each, _ in ageing.components)])
        risk: Floats = random + (today - random) * ageing.relative_pof(eol) / ageing.relative_pof(eol_today)
        return risk


def total_risk_of(risks: list[Risk]) -> Risk:
    return Risk.of(*(sum((getattr(each, kind) for each in risks), 0.0) for kind in RISK_PARTS))
