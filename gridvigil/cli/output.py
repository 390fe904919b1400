"""Results go to standard output, and all else to standard error. Users' text is never taken for markup."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import NoReturn

import msgspec
import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gridvigil.models.wording import money
from gridvigil.streams.codec import to_json

# Exit statuses.
SOME_REJECTED = 1
NOTHING_USABLE = 2
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def note(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def note_each(messages: Iterable[str]) -> None:
    for message in messages:
        note(message)


def fail(message: str) -> NoReturn:
    note(f"gridvigil: {message}")
    raise typer.Exit(NOTHING_USABLE)


def print_json(value: object) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.format(to_json(value)) + b"\n")


def print_table(title: str | None, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """None is shown as '-'. A column whose name ends in '>' is aligned to the right."""
    table = Table(
        title=Text(printable(title)) if title else None, title_justify="left", box=None, pad_edge=False
    )
    for column in columns:
        table.add_column(
            Text(column.rstrip(">")), justify="right" if column.endswith(">") else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("-" if cell is None else printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def money_figure(amount: float | None) -> str | None:
    return None if amount is None else money(amount)


def figure(value: float | None, decimals: int = 0) -> str | None:
    return None if value is None else f"{value:,.{decimals}f}"
