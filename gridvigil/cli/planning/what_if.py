"""`gridvigil what-if`"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, TypedDict

import msgspec
import typer

from gridvigil.calibration.loader import ProfileError, read_overrides
from gridvigil.cli.file_reports import report_reading, report_rejections
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, figure, money_figure, note_each, print_table
from gridvigil.cli.planning.options import ScopeOptions
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.cli.reading import ReadingOptions
from gridvigil.models.ages import YEAR_S
from gridvigil.models.wording import money
from gridvigil.studies import questions
from gridvigil.studies.planning.requests import WhatIfRequest
from gridvigil.studies.planning.what_if import AssetBeforeAndAfter, ComparedFigures, WhatIfResult
from gridvigil.system import clock

_VERDICTS = {
    "material": "material",
    "no_figure_changes": "not material: no figure changes",
    "no_input_changes": "not material: no input changes",
}


class _UncheckedChange(TypedDict, total=False):
    """A `Change` as the options give it. It is checked as part of the request, so errors name its place."""

    name: str
    fields: dict[str, object]
    action: str
    component: str | None
    events: list[object]
    profile: dict[str, object]


@dataclass(frozen=True)
class ChangeOptions:
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="Another registered value.")
    ] = None
    actions: Annotated[
        list[str] | None, typer.Option("--action", metavar="ACTION[:COMPONENT]", help="Work done today.")
    ] = None
    events: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Events that might come.")] = None
    profiles: Annotated[
        list[Path] | None, typer.Option("--profile", metavar="FILE", help="Other calibration numbers.")
    ] = None


@grouped
def what_if(
    source: FilesOrService,
    changes: ChangeOptions,
    scope: ScopeOptions,
    on: Annotated[str | None, typer.Option(metavar="ID", help="Only this asset.")] = None,
    years: Annotated[int | None, typer.Option(help="The horizon. Default: the profile's 20.")] = None,
    limit: Annotated[int, typer.Option(help="How many changed assets to list.")] = 20,
    as_json: AsJson = False,
) -> None:
    """Try changes on a copy of an asset or a fleet, and rank them by how material they are.

    Each of --set, --action, --events and --profile is one change, and may be repeated.

    Example: gridvigil what-if examples/network.jsonl --on SGT1 --set parallel_circuits=3 --action replacement
    """
    reading = source.file_options.reading
    listed = [
        *map(_setting, changes.settings or ()),
        *map(_action, changes.actions or ()),
        *(_events(path, replace(reading, asset=on or reading.asset)) for path in changes.events or ()),
        *map(_profile, changes.profiles or ()),
    ]
    if not listed:
        fail("give a change to try: --set, --action, --events or --profile")
    request = request_of(WhatIfRequest, asset=on, changes=listed, years=years, limit=limit, **vars(scope))
    options_used = [option.name for option in fields(reading)] if changes.events else []
    with ask(source, questions.WHAT_IF, request, options_used) as answer:
        answer.print(_print_what_if, as_json)
        note_each(answer.result.notes)


def _setting(text: str) -> _UncheckedChange:
    field, equals, written = text.partition("=")
    if not equals:
        fail(f"--set {text}: write it as FIELD=VALUE")
    try:
        value = msgspec.json.decode(written)
    except (msgspec.MsgspecError, UnicodeError):
        value = written
    return {"name": text, "fields": {field.strip(): value}}


def _action(text: str) -> _UncheckedChange:
    action, _, component = text.partition(":")
    return {"name": text, "action": action, "component": component or None}


def _events(path: Path, reading: ReadingOptions) -> _UncheckedChange:
    # Accept any date here. The what-if checks for future events against its own as-of time.
    spool, reports = reading.spool([path], clock.now_s() + 200 * YEAR_S)
    with spool:
        report_rejections(spool.rejected)
        report_reading(spool, reports)
        if spool.rejected or not spool.accepted:
            fail(f"{path}: a what-if needs every one of its events, and at least one")
        return {"name": path.name, "events": [msgspec.json.decode(raw) for _, raw, _ in spool.messages()]}


def _profile(path: Path) -> _UncheckedChange:
    try:
        return {"name": path.name, "profile": read_overrides(path)}
    except ProfileError as error:
        fail(str(error))


def _print_what_if(result: WhatIfResult) -> None:
    together = [msgspec.structs.replace(result.together, name="All together")] if result.changes[1:] else []
    print_table(
        f"In {result.currency}, against a risk of {money(result.risk)} a year today, and "
        f"{money(result.discounted_risk)} discounted over {result.horizon_years} years",
        ["Change", "Assets changed>", "Risk a year>", "Discounted risk>", "Verdict"],
        (
            [
                change.name,
                f"{change.assets_changed:,} of {result.assets_in_scope:,}",
                _signed(change.risk_change),
                _signed(change.discounted_risk_change),
                _VERDICTS[change.verdict],
            ]
            for change in [*result.changes, *together]
        ),
    )
    if result.assets:
        print()
        rows = (
            [row.asset, *(_before_and_after(row, cell) for cell in _COLUMNS.values())]
            for row in result.assets
        )
        print_table("With every change made" if together else None, ["Asset", *_COLUMNS], rows)


def _signed(amount: float) -> str:
    return text if (text := money(amount)).startswith("-") else f"+{text}"


_COLUMNS: dict[str, Callable[[ComparedFigures], object]] = {
    "EoL>": lambda figures: figure(figures.eol, 2),
    "Health>": lambda figures: figures.health_index or figures.health_category,
    "Years left>": lambda figures: figure(figures.years_to_end_of_life, 1),
    "PoF/yr>": lambda figures: figure(figures.pof, 4),
    "Risk/yr>": lambda figures: money_figure(figures.risk.total if figures.risk else None),
    "Criticality>": lambda figures: figures.criticality,
    "Rules tripped": lambda figures: ", ".join(sorted({found.rule for found in figures.tripped})),
}


def _before_and_after(row: AssetBeforeAndAfter, cell: Callable[[ComparedFigures], object]) -> str:
    before, after = (str(cell(figures) or "-") for figures in (row.before, row.after))
    return before if before == after else f"{before} -> {after}"
