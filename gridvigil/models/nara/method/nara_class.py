"""What a module in `classes/` declares, so that a profile has a place for the class's numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

from gridvigil.models.tables import Parameters


@dataclass(frozen=True, kw_only=True)
class NaraClass:
    """Each name is a key that the class's profile file must have."""

    # The asset types that it scores: keys of `planning.options.by_type`.
    types: tuple[str, ...]
    # Its own tables, under `nara`.
    tables: Mapping[str, type[Parameters]]
    # The groups of assets that share a failure curve: keys of `nara.failures` and `nara.alerts.{pof,risk}`.
    families: tuple[str, ...]
    # The typical assets whose failures are costed: keys of `consequences.reference`.
    references: tuple[str, ...]
    # The inspection fields whose number can be an alert's cause: keys of `causes.measures.of`.
    measured: tuple[str, ...] = ()
    # Its place among the classes. A profile's label hashes this order, so never change it.
    order: int = 100
