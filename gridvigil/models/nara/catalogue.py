"""Every module of `classes/`, and the names that they give to a profile's keys."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from gridvigil.models.discovery import declared_in
from gridvigil.models.nara import classes
from gridvigil.models.nara.method.nara_class import NaraClass

CLASSES = sorted(declared_in(classes, "NARA_CLASS", NaraClass), key=lambda each: each.order)


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    listed = tuple(names)
    if repeated := sorted({name for name in listed if listed.count(name) > 1}):
        raise TypeError(f"two modules of {classes.__name__} declare {', '.join(repeated)}")
    return listed


LEAD_ASSETS = _distinct(name for each in CLASSES for name in each.types)
FAMILIES = _distinct(name for each in CLASSES for name in each.families)
REFERENCES = _distinct(name for each in CLASSES for name in each.references)
TABLES = {name: tables for each in CLASSES for name, tables in each.tables.items()}
# A key or a type of tables that two classes shared would give one of them the other's numbers.
_distinct(name for each in CLASSES for name in each.tables)
_distinct(tables.__name__ for tables in TABLES.values())

# A type checker cannot list a folder, so to it these are plain strings.
if TYPE_CHECKING:
    LeadAsset = str
    AssetFamily = str
    ReferenceClass = str
else:
    LeadAsset = Literal[LEAD_ASSETS]
    AssetFamily = Literal[FAMILIES]
    ReferenceClass = Literal[REFERENCES]
