"""`gridvigil report`"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import grouped
from gridvigil.cli.output import fail, note, print_json, printable
from gridvigil.cli.planning.options import NOTATION_OPTIONS, Ranges, read_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.wording import money
from gridvigil.studies import questions
from gridvigil.studies.fleet_report.formats.page import as_html
from gridvigil.studies.fleet_report.formats.workbook import as_workbook
from gridvigil.studies.fleet_report.request import ReportRequest
from gridvigil.studies.fleet_report.result import FleetReport
from gridvigil.studies.fleet_report.words import counted
from gridvigil.studies.planning.requests import PlanRequest
from gridvigil.studies.planning.table_files import read_work
from gridvigil.system.atomic_write import atomic_write

_FORMATS: dict[str, tuple[Callable[[FleetReport], bytes], str]] = {
    ".html": (as_html, "open it in a browser to read it, or to print it to PDF"),
    ".xlsx": (as_workbook, "the same figures, with every list whole"),
}


@dataclass(frozen=True)
class ReportPlanOptions:
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only the assets at this site.")] = None
    budget: Annotated[float | None, typer.Option(help="The most that the plan may spend in all.")] = None
    annual_budget: Annotated[float | None, typer.Option(help="The most to spend in one year.")] = None
    risk_target: Annotated[float | None, typer.Option(help="The most risk a year, in the target year.")] = (
        None
    )
    target_year: Annotated[int | None, typer.Option(help="Default: the end of the horizon.")] = None
    over_years: Annotated[int, typer.Option(help="Spread the work over this many years.")] = 1
    years: Annotated[int | None, typer.Option(help="The horizon. Default: the profile's 20.")] = None
    ranges: Ranges = None


@grouped
def report(
    source: FilesOrService,
    options: ReportPlanOptions,
    plan: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Planned work, in place of a budget or a target.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="A .html or .xlsx file, or a name or a folder for both. May be repeated. "
            "Default: gridvigil-report-DATE, here.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the report's data, and write only what --out names.")
    ] = False,
) -> None:
    """Write a report for a manager or a regulator, as a printable HTML file and a workbook.

    Example: gridvigil report examples/network.jsonl --budget 3000000 --as-of 2026-01-01
    """
    inputs = [*(source.files or ()), *([plan] if plan else ())]
    # Check the names before the work, which can take minutes. Only a default name needs the result.
    _paths(out or (), "gridvigil-report", inputs)
    works = read_table(read_work, plan, source) if plan else None
    request = request_of(ReportRequest, plan=request_of(PlanRequest, **vars(options)), work=works)
    with ask(source, questions.REPORT, request, NOTATION_OPTIONS if plan else ()) as answer:
        result = answer.result
        if as_json:
            print_json(answer.json)
        else:
            print(printable(_headline(result)))
        for path in _paths(out or ([] if as_json else [Path()]), _default_name(result), inputs):
            render, use = _FORMATS[path.suffix.lower()]
            content = render(result)
            try:
                with atomic_write(path) as file:
                    file.write(content)
            except OSError as error:
                fail(f"{path}: {error.strerror}")
            (note if as_json else print)(printable(f"Wrote {path}: {use}."))


def _paths(names: Sequence[Path], default_name: str, inputs: Sequence[Path]) -> list[Path]:
    paths: list[Path] = []
    for name in names:
        if name.is_dir():
            paths += [name / f"{default_name}{suffix}" for suffix in _FORMATS]
        elif name.suffix.lower() in _FORMATS:
            paths.append(name)
        # The end of "report-2025.1" is part of the name.
        elif name.suffix[1:].isalpha():
            fail(
                f"--out {name}: the name must end in .html or .xlsx, or have no ending for both. "
                "For a PDF, print the HTML file from a browser"
            )
        elif name.name:
            paths += [name.with_name(name.name + suffix) for suffix in _FORMATS]
    for path in paths:
        if not path.parent.is_dir():
            fail(f"--out {path}: there is no folder {path.parent}")
        if any(path.resolve() == file.resolve() for file in inputs):
            fail(f"--out {path} is one of the files to read")
    return list(dict.fromkeys(paths))


def _default_name(result: FleetReport) -> str:
    """It has the site, so that one site's report does not replace another's."""
    words = "".join(letter if letter.isalnum() else " " for letter in (result.site or "")[:50]).split()
    return "-".join(["gridvigil-report", *words, result.as_of[:10]])


def _headline(result: FleetReport) -> str:
    totals, counts = result.totals, result.actions.counts
    risk = f"a risk of {money(totals.risk.total, result.currency)} a year" if totals.risk else "no known risk"
    assets = counted(totals.assets, "asset") + (f" at {result.site}" if result.site else "")
    return (
        f"As of {result.as_of[:10]}: {assets}, "
        f"with {risk}. Actions: {counts.now:,} now, {counts.soon:,} soon, {counts.watch:,} watch."
    )
