"""What each of a profile's tables rests on, and where the profile differs from the bundled one."""

from collections.abc import Iterator, Mapping

from msgspec import Struct

from gridvigil.calibration.loader import load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.models.tables import Basis
from gridvigil.streams.codec import to_json

_NOT_NUMBERS = ("name", "source", "basis")


class ProfileTable(Struct, frozen=True):
    """Numbers that share one origin. `key` is as in the profile's TOML."""

    key: str
    basis: Basis
    source: str


class Override(Struct, frozen=True):
    """A value that is not the bundled one. Values are in JSON's notation, and null where there is none."""

    key: str
    value: str | None
    bundled: str | None
    basis: Basis | None
    source: str | None


class ProfileBasis(Struct, frozen=True):
    """The profile that gave the figures."""

    label: str
    tables: list[ProfileTable]
    overrides: list[Override]


def profile_basis(profile: Profile) -> ProfileBasis:
    bundled, own = (each.model_dump(mode="json", exclude_none=True) for each in (load_profile(), profile))
    return ProfileBasis(profile.label, list(_tables(own, "")), list(_overrides(bundled, own, "", {})))


def _tables(value: object, key: str) -> Iterator[ProfileTable]:
    if isinstance(value, dict):
        if "basis" in value:
            yield ProfileTable(key, value["basis"], value["source"])
        for name, inner in value.items():
            yield from _tables(inner, f"{key}.{name}".lstrip("."))


def _overrides(bundled: object, own: object, key: str, table: Mapping[str, object]) -> Iterator[Override]:
    if bundled == own:
        return
    if isinstance(own, dict) and isinstance(under := bundled or {}, dict):
        for name in own | under:
            if name not in _NOT_NUMBERS:
                inner_key = f"{key}.{name}".lstrip(".")
                yield from _overrides(
                    under.get(name), own.get(name), inner_key, own if "basis" in own else table
                )
    else:
        yield Override(key, _written(own), _written(bundled), table.get("basis"), table.get("source"))  # type: ignore[arg-type]


def _written(value: object) -> str | None:
    return None if value is None else to_json(value).decode().replace(",", ", ")
