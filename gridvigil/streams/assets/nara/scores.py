"""One asset's EoL, PoF and risk today: what its figures, alerts and forecasts are all drawn from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from gridvigil.models.money import Risk
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.method.component import Component
from gridvigil.models.nara.pof import AssetFamily, Pof, PofTables, pof
from gridvigil.streams.assets.nara.components import breaker, cable, lines, transformer
from gridvigil.streams.assets.nara.consequences import FailureConsequences, consequences_of
from gridvigil.streams.assets.nara.inputs import NaraInputs

COMPONENTS: dict[str, Callable[[NaraInputs], list[Component]]] = {
    "transformer": transformer.components,
    "reactor": transformer.components,
    "circuit_breaker": breaker.components,
    "cable": cable.components,
    "conductor": lines.conductor_components,
    "fittings": lines.fittings_components,
    "tower": lines.tower_components,
}


@dataclass(frozen=True, slots=True)
class NaraScores:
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


def nara_scores(inputs: NaraInputs) -> NaraScores:
    history, profile = inputs.history, inputs.context.profile
    kind = history.type or "transformer"
    components = COMPONENTS[kind](inputs)
    family, subtype = _family(kind, inputs)
    units = inputs.stated("length_km") if kind in ("cable", "conductor") else 1.0
    if units is None:
        inputs.missing.append("length_km")
    consequences = None
    if history.type:
        consequences = consequences_of(history, kind, profile, subtype, inputs.stated("gas_insulated", False))
    eol, failures = asset_eol(components), profile.nara.failures[family]
    if eol and eol <= profile.nara.ageing.eol_expected and any(part.eol is None for part in components):
        eol = None  # The component of unknown age could be worse.
    rates = None if eol is None or units is None else pof(eol, failures, units)
    risk = consequences.risk(rates.by_mode) if consequences and rates else None
    return NaraScores(components, eol, family, failures, units, consequences, rates, risk)


def _family(kind: str, inputs: NaraInputs) -> tuple[AssetFamily, str | None]:
    if kind == "cable":
        construction = inputs.stated("cable_type", "non_pressurised")
        return cast(AssetFamily, f"cable_{construction}"), construction
    if kind == "circuit_breaker":
        return "circuit_breaker", inputs.stated("interrupter", "sf6")
    return cast(AssetFamily, "transformer" if kind == "reactor" else kind), None
