"""Options that several commands share."""

import copy
import dataclasses
import functools
import getpass
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args, get_type_hints

import typer

from gridvigil.calibration.loader import ProfileError, load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.cli.output import fail
from gridvigil.streams.events.fields.quantities import MAX_NAME_CHARACTERS, seconds

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
By = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who does this. Default: your login. A named token's name wins."),
]
Site = Annotated[str | None, typer.Option(metavar="NAME", help="Only this site.")]
Owner = Annotated[str | None, typer.Option(metavar="NAME", help="Only the assets with this owner.")]
Calibration = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML profile that overrides any part of the bundled one."),
]
AsOf = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="Assess as of this time, leaving out later events. Default: now."),
]


class Renamed(NamedTuple):
    """Marks a group that a command takes a second time, with another word at the start of its options."""

    old: str
    new: str


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a group of options as one dataclass, whose fields are annotated as Typer's are."""
    hints = get_type_hints(command, include_extras=True)
    # A command may declare one of a group's options again, after the group, to give it its own help.
    by_name = {
        each.name: each
        for name, parameter in inspect.signature(command).parameters.items()
        for each in _parameters_of(name, hints[name], parameter.default)
    }
    parameters = list(by_name.values())

    @functools.wraps(command)
    def call(**values: object) -> None:
        command(
            **{name: _argument_from(name, hint, values) for name, hint in hints.items() if name != "return"}
        )

    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call


def _parameters_of(name: str, hint: Any, default: Any) -> list[inspect.Parameter]:
    if renamed := _renaming(hint):
        return [_renamed(each, renamed) for each in _parameters_of(name, get_args(hint)[0], default)]
    if not _is_group(hint):
        default = inspect.Parameter.empty if default is dataclasses.MISSING else default
        return [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)]
    hints = get_type_hints(hint, include_extras=True)
    return [p for f in dataclasses.fields(hint) for p in _parameters_of(f.name, hints[f.name], f.default)]


def _argument_from(name: str, hint: Any, values: dict[str, object]) -> Any:
    if renamed := _renaming(hint):
        old, new = renamed
        own = {old + key.removeprefix(new): value for key, value in values.items() if key.startswith(new)}
        return _argument_from(name, get_args(hint)[0], own)
    if not _is_group(hint):
        return values[name]
    hints = get_type_hints(hint, include_extras=True)
    return hint(**{f.name: _argument_from(f.name, hints[f.name], values) for f in dataclasses.fields(hint)})


def _renaming(hint: Any) -> Renamed | None:
    return next((each for each in get_args(hint) if isinstance(each, Renamed)), None)


def _renamed(parameter: inspect.Parameter, renamed: Renamed) -> inspect.Parameter:
    kind, option = get_args(parameter.annotation)
    # A flag spells out its own name, which Typer takes in place of a default.
    if isinstance(option.default, str):
        option = copy.copy(option)
        option.default = option.default.replace(*renamed, 1)
    return parameter.replace(name=parameter.name.replace(*renamed, 1), annotation=Annotated[kind, option])


def _is_group(hint: Any) -> bool:
    return isinstance(hint, type) and dataclasses.is_dataclass(hint)


def profile_from(path: Path | None) -> Profile:
    try:
        return load_profile(path)
    except ProfileError as error:
        fail(str(error))


def person(by: str | None, flag: str = "--by") -> str:
    try:
        name = (by or getpass.getuser()).strip()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"
    if not (0 < len(name) <= MAX_NAME_CHARACTERS and name.isprintable()):
        fail(f"{flag}: must be a name of 1 to {MAX_NAME_CHARACTERS} printable characters")
    return name


def time_from(text: str, flag: str) -> float:
    try:
        return seconds(text.strip())
    except ValueError as error:
        fail(f"{flag}: {text!r} {error}")


def secret_from(value: str | None, path: Path | None) -> str | None:
    """A secret given directly, or in a file."""
    if path is None:
        return value or None
    try:
        secret = path.read_text("utf-8-sig").strip()
    except (OSError, UnicodeDecodeError) as error:
        fail(f"{path}: {error.strerror if isinstance(error, OSError) else 'is not text'}")
    return secret or fail(f"{path}: the file is empty")


def file_option(help: str) -> object:
    return typer.Option(metavar="FILE", help=help)
