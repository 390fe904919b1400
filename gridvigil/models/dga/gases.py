"""The dissolved gases, by the names of their event fields."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, TypeVar, get_args

from pydantic import AfterValidator

Gas = Literal["h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm", "co2_ppm"]
GASES: tuple[str, ...] = get_args(Gas)
# Made by faults in the oil. The carbon oxides come from the paper.
FAULT_GASES = GASES[:5]
HYDROGEN, METHANE, ACETYLENE, ETHYLENE, ETHANE = FAULT_GASES
OXYGEN, NITROGEN = "o2_ppm", "n2_ppm"
# Readings of several gases at once, which can show a rise but no kind of fault.
COMPOSITES = {"tdcg_ppm": "total combustible gas", "composite_gas_ppm": "the composite gas reading"}

NAMES = dict(
    zip(
        GASES,
        ("hydrogen", "methane", "acetylene", "ethylene", "ethane", "carbon monoxide", "carbon dioxide"),
        strict=True,
    )
)

# Concentrations by gas. One that was not measured is absent.
PpmByGas = Mapping[str, float]

T = TypeVar("T")
_SIGNIFICANCE = {ACETYLENE: 4, ETHYLENE: 3, HYDROGEN: 2, METHANE: 1}


def most_significant(gases: Iterable[str]) -> str:
    """The one to quote, when several gases trip a rule."""
    return max(gases, key=lambda gas: (_SIGNIFICANCE.get(gas, 0), gas))


def _complete(table: dict[str, T]) -> dict[str, T]:
    if table.keys() != set(GASES):
        raise ValueError(f"needs exactly these gases: {', '.join(GASES)}")
    return table


ByGas = Annotated[dict[str, T], AfterValidator(_complete)]
