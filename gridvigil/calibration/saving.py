"""Writes fitted tables as a profile that `--calibration` loads."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from gridvigil.calibration.loader import FORMAT, ProfileError, profile_with
from gridvigil.system.atomic_write import atomic_write


def save_tables(tables: Mapping[str, object], path: Path) -> None:
    """An existing profile keeps its other tables, though not its comments. Raises `ProfileError`."""
    try:
        document = tomllib.loads(path.read_text("utf-8-sig")) if path.exists() else {"format": FORMAT}
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise ProfileError(f"{path}: not written, as it exists and is not a profile: {error}") from error
    profile_with(document, origin=str(path))
    _lay_over(document, tables)
    profile_with(document, origin=str(path))
    try:
        with atomic_write(path) as file:
            file.write(tomli_w.dumps(document).encode(errors="replace"))
    except OSError as error:
        raise ProfileError(f"{path}: {error.strerror}") from error


def _lay_over(document: dict[str, Any], tables: Mapping[str, object]) -> None:
    for key, value in tables.items():
        if isinstance(value, Mapping) and "basis" not in value:
            _lay_over(document.setdefault(key, {}), value)
        else:
            document[key] = value
