"""One asset's EoL, PoF and risk today: what its figures, alerts and forecasts are all drawn from."""

from msgspec import Struct

from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.method.component import AGE, Component
from gridvigil.models.nara.method.factors import steps
from gridvigil.models.nara.pof import Pof, PofTables, pof
from gridvigil.streams.assets.nara.consequences import FailureConsequences, consequences_of
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.nara_type import NaraType


class NaraScores(Struct, frozen=True):
    nara_type: NaraType
    components: list[Component]
    eol: float | None
    family: AssetFamily
    failures: PofTables
    # The length in km of a cable or conductor, None if that is unknown, and 1 for any other asset.
    units: float | None
    # None for an asset that is not registered.
    consequences: FailureConsequences | None
    pof: Pof | None
    risk: Risk | None

    @property
    def worst(self) -> Component:
        """The component that does most to set the asset's EoL."""
        return max(self.components, key=lambda part: (part.eol or 0.0) * (part.governs or part.weight))

    @property
    def cause(self) -> Factor | None:
        """The evidence that does most to set the asset's EoL. None if that is its age."""
        return self.factor(self.worst.name, self.worst.driver)

    def factor(self, part: str, driver: str) -> Factor | None:
        found = (step for each in self.components if each.name == part for step in steps(each.explanation))
        return None if driver == AGE else next((step for step in found if step.name == driver), None)


def nara_scores(nara_type: NaraType, inputs: NaraInputs) -> NaraScores:
    history, profile = inputs.history, inputs.context.profile
    components, basis = nara_type.components(inputs), nara_type.failure_basis(history.registration)
    units = inputs.stated("length_km") if basis.per_km else 1.0
    if units is None:
        inputs.missing.append("length_km")
    consequences = consequences_of(history, basis, inputs.context) if history.type else None
    eol, failures = asset_eol(components), profile.nara.failures[basis.family]
    if eol and eol <= profile.nara.ageing.eol_expected and any(part.eol is None for part in components):
        eol = None  # The component of unknown age could be worse.
    rates = None if eol is None or units is None else pof(eol, failures, units)
    risk = consequences.risk(rates.by_mode) if consequences and rates else None
    return NaraScores(nara_type, components, eol, basis.family, failures, units, consequences, rates, risk)
