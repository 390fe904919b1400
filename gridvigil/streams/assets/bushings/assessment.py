"""The `bushings` of an assessment."""

from typing import Literal

from msgspec import Struct

from gridvigil.models.bushings.gas import BushingFault
from gridvigil.models.bushings.parameters import BushingType
from gridvigil.streams.alerts.urgency import Urgency


class BushingValue(Struct, frozen=True):
    """The latest capacitance in pF, or tan δ as a ratio, from site tests or from a monitor."""

    value: float
    date: str
    reference: float
    reference_from: Literal["nameplate", "first_test", "first_readings"]
    # From the reference, allowing for a monitor's offset. Null if the reference is not above zero.
    change_pct: float | None
    # The same, without what its sisters share. For a monitor, as of midnight or of a sudden change since.
    own_change_pct: float | None


class BushingResults(Struct, frozen=True):
    """A quantity that was not measured is null."""

    capacitance_pf: BushingValue | None
    tan_delta: BushingValue | None
    c2_capacitance_pf: BushingValue | None
    c2_tan_delta: BushingValue | None


class BushingGasResults(Struct, frozen=True):
    """The latest result of each gas in a bushing's own oil."""

    date: str
    gases: dict[str, float]
    limits: dict[str, float]
    high: list[str]
    faults: list[BushingFault]


class BushingAssessment(Struct, frozen=True):
    """One bushing's results since it was fitted."""

    # What its evidence amounts to now. Null if it has none, or while a test waits for its sisters'.
    status: Urgency | None
    why: str | None
    type: BushingType | None
    sisters: list[str]
    replaced: str | None
    site_test: BushingResults | None
    monitor: BushingResults | None
    # A step in capacitance that still stands.
    step_pct: float | None
    gas: BushingGasResults | None
