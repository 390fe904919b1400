"""Reads the bundled profile and lays a user's file over it."""

import codecs
import difflib
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path

from pydantic import ValidationError

from gridvigil.calibration.own_references import implied_unscaled
from gridvigil.calibration.profile import Profile

FORMAT = 1
# As `tomllib` gives it, before validation.
TomlTable = dict[str, object]


class ProfileError(ValueError):
    """A profile that cannot be used. The message names the file and the key."""


def load_profile(path: Path | str | None = None) -> Profile:
    """The bundled profile, with whatever the TOML file at `path` overrides."""
    if path is None:
        return _bundled_profile()
    path = Path(path)
    return profile_with({"name": path.stem, **read_overrides(path)}, origin=str(path))


def read_overrides(path: Path) -> TomlTable:
    try:
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise ProfileError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise ProfileError(f"{path}: byte {error.start} is not UTF-8. Save the file as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise ProfileError(f"{path}: not TOML: {error}") from error


def profile_with(
    overrides: Mapping[str, object], origin: str = "overrides", base: Profile | None = None
) -> Profile:
    """The bundled profile, or `base`, with some of its keys replaced."""
    overrides = dict(overrides)
    if (stated := overrides.pop("format", FORMAT)) != FORMAT:
        raise ProfileError(f"{origin}: format: this release reads format {FORMAT}, not {stated!r}")
    under = base.model_dump(mode="json", exclude_none=True) if base else _bundled_document()
    if booleans := list(_booleans_for_numbers(under, overrides, "")):
        raise ProfileError(f"{origin}: {booleans[0]}: must be a number, not true or false")
    overrides = _overlay(implied_unscaled(overrides, under), overrides, None)
    return _validated(_overlay(under, overrides, Path(origin).name), origin, under)


def differences_of(profile: Profile) -> TomlTable:
    """The overrides that give this profile."""
    bundled, own = (each.model_dump(mode="json", exclude_none=True) for each in (_bundled_profile(), profile))
    return _differences(bundled, own)


def _differences(under: Mapping[str, object], over: Mapping[str, object]) -> TomlTable:
    differing: TomlTable = {}
    for key, value in over.items():
        if (table := under.get(key)) != value:
            are_tables = isinstance(table, Mapping) and isinstance(value, Mapping)
            differing[key] = _differences(table, value) if are_tables else value  # type: ignore[arg-type]
    # Unstated, these would be replaced when the overrides are read.
    return differing | {key: over[key] for key in ("source", "basis") if differing and key in over}


def _validated(document: TomlTable, origin: str, under: TomlTable) -> Profile:
    try:
        return Profile.model_validate(document)
    except ValidationError as error:
        faults = [_describe(fault["loc"], fault["type"], fault["msg"], under) for fault in error.errors()]
        raise ProfileError(f"{origin}: {'; '.join(faults[:5])}") from error


@cache
def _bundled_profile() -> Profile:
    return _validated(_bundled_document(), "the bundled profile", _bundled_document())


@cache
def _bundled_document() -> TomlTable:
    document: TomlTable = {}
    pending = [files("gridvigil.calibration") / "profiles"]
    while pending:
        for entry in sorted(pending.pop().iterdir(), key=lambda entry: entry.name):
            if entry.is_dir():
                pending.append(entry)
            elif entry.name.endswith(".toml"):
                document = _overlay(document, tomllib.loads(entry.read_text("utf-8")), None)
    return document


def _overlay(under: Mapping[str, object], over: Mapping[str, object], origin: str | None) -> TomlTable:
    merged = dict(under)
    for key, value in over.items():
        if isinstance(value, Mapping) and isinstance(table := under.get(key), Mapping):
            merged[key] = _overlay(table, value, origin)
        else:
            merged[key] = value
    # A table whose numbers the user changed must not go on citing the publication as its source.
    if origin and "basis" in under and _own_numbers(merged) != _own_numbers(under):
        merged["basis"] = over.get("basis", "assumed")
        merged["source"] = over.get("source", f"{origin}, in place of: {under['source']}")
    return merged


def _own_numbers(table: Mapping[str, object]) -> TomlTable:
    return {
        key: value
        for key, value in table.items()
        if key not in ("source", "basis") and not (isinstance(value, Mapping) and "basis" in value)
    }


def _booleans_for_numbers(under: object, over: object, key: str) -> Iterator[str]:
    if isinstance(under, Mapping) and isinstance(over, Mapping):
        for name in over:
            yield from _booleans_for_numbers(under.get(name), over[name], f"{key}.{name}".lstrip("."))
    elif isinstance(under, list) and isinstance(over, list) and under:
        for item in over:
            yield from _booleans_for_numbers(under[0], item, key)
    elif isinstance(over, bool) and type(under) in (int, float):
        yield key


def _describe(place: tuple[int | str, ...], fault: str, message: str, under: object) -> str:
    key = ".".join(map(str, place))
    if fault != "extra_forbidden":
        return f"{key}: {message.removeprefix('Value error, ')}"
    for step in place[:-1]:
        under = under.get(step) if isinstance(under, Mapping) else None
    keys = list(under) if isinstance(under, Mapping) else []
    close = difflib.get_close_matches(str(place[-1]), keys, n=1)
    return f"{key}: no such key" + (f" (did you mean {close[0]}?)" if close else "")
