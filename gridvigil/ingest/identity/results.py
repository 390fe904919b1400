"""What the API replies about the register, and about merging, renaming and deleting assets."""

from typing import Any

from msgspec import Struct

from gridvigil.ingest.identity.register import LikelyTwins, RegisterEntry


class RegisterList(Struct, frozen=True):
    """Every asset that the service holds."""

    items: list[RegisterEntry]
    total: int


class TwinsList(Struct, frozen=True):
    """A page of the pairs of assets that are likely one."""

    items: list[LikelyTwins]
    total: int


class MergeDifference(Struct, frozen=True):
    """An event that both merged assets had, with different values."""

    kind: str
    component: str | None
    time: str | None
    # By field: the JSON value that was kept, and the one that was dropped.
    values: dict[str, tuple[Any, Any]]


class MoveResult(Struct, frozen=True):
    """An asset whose history was moved to another id, by a merge or a renaming."""

    asset: str
    into: str
    events: int
    differences: list[MergeDifference]


class DeletedAsset(Struct, frozen=True):
    """An asset that was deleted with its history."""

    asset: str
