"""Until substations can be worked out year by year, no asset is joined to another."""

from typing import Any

from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import Summary


def has_join(summary: Summary) -> bool:
    return False


def join_of(asset: Asset, years: int) -> Any:
    raise NotImplementedError
