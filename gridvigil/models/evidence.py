"""How a figure explains itself: the factors, the band each input fell in, and where it came from."""

from typing import Generic, TypeVar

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
