"""How transformers in parallel divide a load."""

from collections.abc import Sequence
from typing import NamedTuple


class SharingUnit(NamedTuple):
    name: str
    nameplate_mva: float
    most_mva: float


def parallel_capacity(units: Sequence[SharingUnit]) -> tuple[float, str | None]:
    """The most MVA that they could carry together, and the unit that reaches its limit first.

    With equal per-unit impedances, each takes the same share of its nameplate. So room that is left in one
    is of no use once another is at its limit.
    """
    if not units:
        return 0.0, None
    first = min(units, key=lambda each: each.most_mva / each.nameplate_mva)
    return first.most_mva / first.nameplate_mva * sum(each.nameplate_mva for each in units), first.name
