"""A user's own reference figures are for the user's own assets, so they are not scaled by size."""

from collections.abc import Mapping
from typing import Any

from gridvigil.models.nara.consequences.size import QUANTITIES, Quantity

# The keys of `consequences.reference.<class>` that each quantity of size scales.
_KEYS: dict[Quantity, tuple[str, ...]] = {
    "financial": ("repair_cost",),
    "safety": ("lost_time_probability", "serious_injury_probability"),
    "environment": ("oil_litres", "sf6_kg", "waste_tonnes"),
    "demand_mva": ("demand_mw",),
}
_PRICE = "replacement_cost_gbp"


def implied_unscaled(overrides: Mapping[str, object], under: Mapping[str, object]) -> dict[str, object]:
    """Overrides that stop the scaling of each figure that the user has changed, unless they say not."""
    sizes = {}
    for name, size in _table(under, "consequences", "size").items():
        own, usual = (_table(each, "consequences", "reference", name) for each in (overrides, under))
        changed = [each for each in QUANTITIES if any(own.get(k, usual[k]) != usual[k] for k in _KEYS[each])]
        if changed and "unscaled" not in _table(overrides, "consequences", "size", name):
            sizes[name] = {"unscaled": list(dict.fromkeys([*size.get("unscaled", ()), *changed]))}
    implied: dict[str, object] = {"consequences": {"size": sizes}} if sizes else {}
    own, usual = (_table(each, "life_cycle", "reference_unit") for each in (overrides, under))
    if own.get(_PRICE, usual[_PRICE]) != usual[_PRICE]:
        implied["life_cycle"] = {"reference_unit": {"price_follows_size": False}}
    return implied


def _table(document: Mapping[str, Any], *path: str) -> Mapping[str, Any]:
    """Empty where the document has no such table. Validation reports a value of the wrong kind."""
    for key in path:
        found = document.get(key)
        document = found if isinstance(found, Mapping) else {}
    return document
