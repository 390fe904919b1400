"""The `gridvigil` command."""

import io
import os
import sys
from contextlib import suppress
from typing import Annotated, Any

import typer

from gridvigil import __version__
from gridvigil.cli import assets
from gridvigil.cli.actions import actions
from gridvigil.cli.assess import assess
from gridvigil.cli.bridges.commands import folder, kafka, mqtt
from gridvigil.cli.bridges.devices import modbus, opcua
from gridvigil.cli.files import imports
from gridvigil.cli.files.export import export, schema
from gridvigil.cli.history import history
from gridvigil.cli.methods.availability import availability
from gridvigil.cli.methods.calibrate_norms import norms
from gridvigil.cli.methods.gis import COMMANDS as GIS_COMMANDS
from gridvigil.cli.methods.lifetime import lifetime
from gridvigil.cli.methods.overload import overload
from gridvigil.cli.methods.replace import replace
from gridvigil.cli.methods.site_risk import site_risk
from gridvigil.cli.output import NOTHING_USABLE, note
from gridvigil.cli.planning.forecast import forecast
from gridvigil.cli.planning.plan import plan
from gridvigil.cli.planning.pof import pof
from gridvigil.cli.planning.spending import spending
from gridvigil.cli.planning.what_if import what_if
from gridvigil.cli.report import report
from gridvigil.cli.send import send
from gridvigil.cli.service import tokens
from gridvigil.cli.service.demo import demo, simulate
from gridvigil.cli.service.recovery import backup, rebuild, restore
from gridvigil.cli.service.run import run
from gridvigil.cli.shift import alerts, outages, work
from gridvigil.cli.shift.audit import audit
from gridvigil.cli.shift.handover import handover
from gridvigil.cli.shift.performance import performance
from gridvigil.system.full_disk import explain_full, is_full


def _group(help: str) -> typer.Typer:
    return typer.Typer(
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


app = _group("Streaming condition monitor for transmission assets.\n\nExample: gridvigil demo")
calibrate = _group(
    "Fit a profile to your own records.\n\nExample: gridvigil calibrate lifetime examples/lifetimes.csv"
)
app.add_typer(calibrate, name="calibrate")

app.command()(demo)
app.command()(run)
app.command()(assess)
app.command()(actions)
app.command()(history)
app.command()(report)
app.command()(overload)
app.command()(send)
app.command()(simulate)

alerts_group = _group("See and act on a running service's alerts.\n\nExample: gridvigil alerts list")
app.add_typer(alerts_group, name="alerts")
alerts_group.command("list")(alerts.list_alerts)
for _command in (alerts.history, alerts.acknowledge, alerts.shelve, alerts.unshelve, performance):
    alerts_group.command()(_command)

work_group = _group("Assign, note and close an asset's work.\n\nExample: gridvigil work assign SGT1 Ada")
app.add_typer(work_group, name="work")
for _command in (work.assign, work.note, work.close, work.end_feed, work.outcomes):
    work_group.command()(_command)

outages_group = _group("Plan outages, so that work wakes nobody.\n\nExample: gridvigil outages list")
app.add_typer(outages_group, name="outages")
outages_group.command("list")(outages.list_outages)
for _command in (outages.add, outages.end):
    outages_group.command()(_command)

app.command()(handover)
app.command()(audit)

assets_group = _group("Keep one id for each asset.\n\nExample: gridvigil assets twins")
app.add_typer(assets_group, name="assets")
for _command in (assets.twins, assets.merge, assets.rename, assets.delete):
    assets_group.command()(_command)

imports_group = _group("See and undo a running service's imports.\n\nExample: gridvigil imports list")
app.add_typer(imports_group, name="imports")
imports_group.command("list")(imports.list_imports)
imports_group.command()(imports.undo)

# Planning
app.command()(forecast)
app.command()(plan)
app.command()(what_if)
app.command()(spending)
calibrate.command()(pof)

# GIS
gis = _group("Gas-insulated switchgear.\n\nExample: gridvigil gis bays examples/gis.jsonl")
app.add_typer(gis, name="gis")
for gis_command in GIS_COMMANDS:
    gis.command()(gis_command)
calibrate.command()(norms)

# Lifetimes, site risk, life cycle and HVDC
calibrate.command()(lifetime)
app.command()(site_risk)
app.command()(replace)
app.command()(availability)

# Files and bridges
app.command()(export)
app.command()(schema)
bridge = _group(
    "Pass a feed on to a service.\n\nExample: gridvigil bridge folder drop --url http://127.0.0.1:8470"
)
app.add_typer(bridge, name="bridge")
for _command in (modbus, opcua, mqtt, kafka, folder):
    bridge.command()(_command)

# Operations
app.command()(backup)
app.command()(restore)
app.command()(rebuild)
tokens_group = _group(
    "Add and revoke named tokens.\n\nExample: gridvigil tokens list --tokens-file tokens.json"
)
app.add_typer(tokens_group, name="tokens")
tokens_group.command("list")(tokens.list_tokens)
for _command in (tokens.add, tokens.revoke):
    tokens_group.command()(_command)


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


def _add_environment_variables(command: Any) -> None:
    """Lets each option be set by the variable GRIDVIGIL_<NAME> too."""
    for subcommand in getattr(command, "commands", {}).values():
        for parameter in subcommand.params:
            if parameter.opts[0].startswith("--") and parameter.envvar is None:
                parameter.envvar = "GRIDVIGIL_" + parameter.opts[0][2:].replace("-", "_").upper()
        _add_environment_variables(subcommand)


def main() -> None:
    # Escape any letter that the output's encoding lacks, rather than fail to print the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(app)
    _add_environment_variables(command)
    try:
        try:
            command(prog_name="gridvigil")
        finally:
            # Flush now. Python's own flush at exit comes too late to report a full disk.
            if sys.stdout:
                with suppress(BrokenPipeError):
                    sys.stdout.flush()
    except Exception as error:
        if not is_full(error):
            raise
        with suppress(OSError):
            note(f"gridvigil: {explain_full(error)}")
        # Discard the unwritten output, which Python would try to write again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sys.exit(NOTHING_USABLE)
