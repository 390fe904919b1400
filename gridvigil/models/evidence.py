"""How a figure explains itself: the factors, the band each input fell in, and where it came from."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from msgspec import Struct

from gridvigil.models.tables import Basis

V = TypeVar("V", covariant=True)


class Reading(Struct, Generic[V], frozen=True):
    """One input, with the event that supplied it."""

    value: V
    time_s: float
    kind: str
    source: str = "manual"
    component: str = ""
    # For a level that a monitor confirmed: the time and the value of each of its three readings.
    confirmed_by: tuple[tuple[float, float], ...] = ()
    # For a value that no event gave: a `working.sheet.Derivation` from those that did.
    derivation: Callable[[Any], Any] | None = None
    # Only for another asset's event.
    asset: str = ""

    def confirming_readings(self) -> list["Reading[float]"]:
        return [
            Reading(value, time_s, self.kind, self.source, self.component)
            for time_s, value in self.confirmed_by
        ]


class Factor(Struct, frozen=True):
    """One step of a score. `parts` are the steps it was made from."""

    name: str
    value: float | str | None
    reading: Reading[float | str | bool] | None = None
    band: str | None = None
    source: str | None = None
    basis: Basis | None = None
    minimum: float | None = None
    cap: float | None = None
    note: str | None = None
    parts: tuple["Factor", ...] = ()
    # Of the reading, where the name does not give it.
    unit: str | None = None
    # A `working.sheet.Working`: how the value follows from the parts. It runs only when the step is shown.
    working: Callable[[Any], Any] | None = None
