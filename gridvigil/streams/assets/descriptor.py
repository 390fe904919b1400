"""What a module in `types/` declares: all that the rest of the program knows of one type of asset."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.evaluation import AssetClass
from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.events.kinds import KINDS, SERIES_KINDS
from gridvigil.streams.history.history import History

CircuitFigures = Callable[[History, Profile], dict[str, float]]


@dataclass(frozen=True, kw_only=True)
class AssetDescriptor:
    # The `type` of its registration.
    name: str
    # What works out its figures and findings.
    asset_class: AssetClass
    # By kind of event, the fields that it adds. A NARA type gives its inspection's to its `asset_class`.
    fields: Mapping[str, tuple[type[FieldGroup], ...]] = field(default_factory=dict)
    # What it tells the others on its circuit, even once it is retired. It is given theirs as its `peers`.
    for_circuit: CircuitFigures | None = None

    # How files name things. Each is a list of lower-case words or phrases, with ", " between them.
    # Other names for the type, in a cell.
    type_words: str = ""
    # The words that head a column of ids when "ID", "No" or the like stands beside them.
    id_words: str = ""
    # By field, its other headings.
    headings: Mapping[str, str] = field(default_factory=dict)
    # Whether to leave out a laboratory's rows for the oil in its tanks.
    skips_oil_rows: bool = False

    # Its place among the types. That orders the fields of stored events, so never change it.
    order: int = 100

    def __post_init__(self) -> None:
        for kind in self.fields:
            if kind not in KINDS:
                raise ValueError(f"{self.name}: {kind} is not one of the kinds of event in events/kinds.py")
            if kind in SERIES_KINDS:
                raise ValueError(f"{self.name}: the fields of {kind} belong in events/fields/measurements.py")
