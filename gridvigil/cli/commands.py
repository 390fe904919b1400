"""Every command, with its line in `gridvigil --help`. A command's code is imported only when it is called."""

from importlib import import_module
from typing import Any, NamedTuple

import typer


class Command(NamedTuple):
    summary: str
    # Where it is in this package, as "module:function".
    function: str


class Group(NamedTuple):
    summary: str
    example: str
    # Each as "module:function". One whose name starts with "list_" is called `list`.
    functions: tuple[str, ...]


def _in(module: str, *functions: str) -> tuple[str, ...]:
    return tuple(f"{module}:{function}" for function in functions)


COMMANDS: dict[str, Command | Group] = {
    "demo": Command("Watch a simulated fleet.", "service.demo:demo"),
    "run": Command("Run the service.", "service.run:run"),
    "assess": Command("Assess the assets in some files, or in a service.", "assess:assess"),
    "actions": Command("List the work to do, most urgent first.", "actions:actions"),
    "history": Command("Show when scores and risk changed, and why.", "history:history"),
    "report": Command("Write a report for a manager or a regulator.", "report:report"),
    "overload": Command("Say whether a transformer can take a load.", "methods.overload:overload"),
    "send": Command("Send some files to a running service, as one import.", "send:send"),
    "simulate": Command("Send the demo's fleet to a service of your own.", "service.demo:simulate"),
    "handover": Command("Say what has changed since a shift began.", "shift.handover:handover"),
    "audit": Command("List the changes that people have made, newest first.", "shift.audit:audit"),
    "forecast": Command("Forecast the network's risk year by year.", "planning.forecast:forecast"),
    "plan": Command("Rank interventions, and pick the best set.", "planning.plan:plan"),
    "what-if": Command("Try changes on a copy of an asset or a fleet.", "planning.what_if:what_if"),
    "spending": Command("Show the risk that each intervention removed.", "planning.spending:spending"),
    "site-risk": Command("Show each substation's risk, and its options.", "methods.site_risk:site_risk"),
    "replace": Command("Say whether to repair or replace each transformer.", "methods.replace:replace"),
    "availability": Command("Show the availability of HVDC links.", "methods.availability:availability"),
    "export": Command("Export results as tables.", "files.export:export"),
    "schema": Command("Print the JSON Schema of an event or a message.", "files.export:schema"),
    "backup": Command("Save the state to a file.", "service.recovery:backup"),
    "restore": Command("Load a backup.", "service.recovery:restore"),
    "rebuild": Command("Work the state out again from the events topic.", "service.recovery:rebuild"),
    "calibrate": Group(
        "Fit a profile to your own records.",
        "lifetime examples/lifetimes.csv",
        ("planning.pof:pof", "methods.calibrate_norms:norms", "methods.lifetime:lifetime"),
    ),
    "alerts": Group(
        "See and act on a running service's alerts.",
        "list",
        (
            *_in("shift.alerts", "list_alerts", "history", "acknowledge", "shelve", "unshelve"),
            "shift.performance:performance",
        ),
    ),
    "work": Group(
        "Assign, note and close an asset's work.",
        "assign SGT1 Ada",
        _in("shift.work", "assign", "note", "close", "end_feed", "outcomes"),
    ),
    "outages": Group(
        "Plan outages, so that work wakes nobody.", "list", _in("shift.outages", "list_outages", "add", "end")
    ),
    "assets": Group(
        "Keep one id for each asset.", "twins", _in("assets", "twins", "merge", "rename", "delete")
    ),
    "imports": Group(
        "See and undo a running service's imports.", "list", _in("files.imports", "list_imports", "undo")
    ),
    "gis": Group(
        "Gas-insulated switchgear.",
        "bays examples/gis.jsonl",
        _in("methods.gis", "bays", "fmeca", "compare", "treat"),
    ),
    "bridge": Group(
        "Pass a feed on to a service.",
        "folder drop --url http://127.0.0.1:8470",
        (*_in("bridges.devices", "modbus", "opcua"), *_in("bridges.commands", "mqtt", "kafka", "folder")),
    ),
    "tokens": Group(
        "Add and revoke named tokens.",
        "list --tokens-file tokens.json",
        _in("service.tokens", "list_tokens", "add", "revoke"),
    ),
}


def plain_typer(**settings: Any) -> typer.Typer:
    return typer.Typer(
        add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None, **settings
    )


def load_command(name: str) -> Any:
    """The command or the group, ready to call."""
    entry = COMMANDS[name]
    if isinstance(entry, Command):
        app = plain_typer()
        app.command(name)(_imported(entry.function))
    else:
        words = f"{entry.summary}\n\nExample: gridvigil {name} {entry.example}"
        app = plain_typer(name=name, help=words, no_args_is_help=True)
        for function in entry.functions:
            app.command("list" if ":list_" in function else None)(_imported(function))
    command = typer.main.get_command(app)
    for each in (command, *getattr(command, "commands", {}).values()):
        _add_environment_variables(each)
    return command


def _imported(function: str) -> Any:
    module, name = function.split(":")
    return getattr(import_module(f"gridvigil.cli.{module}"), name)


def _add_environment_variables(command: Any) -> None:
    """Lets each option be set by the variable GRIDVIGIL_<NAME> too."""
    for parameter in command.params:
        if parameter.opts[0].startswith("--") and parameter.envvar is None:
            parameter.envvar = "GRIDVIGIL_" + parameter.opts[0][2:].replace("-", "_").upper()
