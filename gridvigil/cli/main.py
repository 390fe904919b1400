"""The `gridvigil` command."""

import io
import os
import sys
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from gridvigil import __version__
from gridvigil.cli.commands import COMMANDS, load_command, plain_typer


class _LazyGroup(TyperGroup):
    """Lists the commands by their summaries, and loads only the one that is called."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for name, entry in COMMANDS.items():
            self.add_command(TyperCommand(name, help=entry.summary))

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, _, rest = super().resolve_command(ctx, args)
        return name, name and load_command(name), rest


app = plain_typer(
    cls=_LazyGroup,
    help="Streaming condition monitor for transmission assets.\n\nExample: gridvigil demo",
    no_args_is_help=True,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Escape any letter that the output's encoding lacks, rather than fail to print the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(app)
    try:
        try:
            command(prog_name="gridvigil")
        finally:
            # Flush now. Python's own flush at exit comes too late to report a full disk.
            if sys.stdout:
                with suppress(BrokenPipeError):
                    sys.stdout.flush()
    except Exception as error:
        from gridvigil.cli.output import NOTHING_USABLE, note
        from gridvigil.system.full_disk import explain_full, is_full

        if not is_full(error):
            raise
        with suppress(OSError):
            note(f"gridvigil: {explain_full(error)}")
        # Discard the unwritten output, which Python would try to write again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.exit(NOTHING_USABLE)
