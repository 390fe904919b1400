"""Guesses the asset and the component of a table whose columns name neither. Each guess is reported."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

from gridvigil.ingest.files.cells.grid import TablePlace, Unreadable, shown
from gridvigil.ingest.files.cells.words import key
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.columns.report import TableReport
from gridvigil.ingest.files.meaning.components import component_in
from gridvigil.ingest.files.meaning.headings import role_of
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.streams.events.components import is_tap_changer

# What tells one of an asset's files from the next: "part 2", or a date and perhaps a time.
_PART_OF_A_FILE = re.compile(
    r"[ _-](part[ _-]?\d+|(19|20)\d\d[-_]?(0\d|1[0-2])[-_]?[0-3]\d([T _-]?\d\d[-_.]?\d\d([-_.]?\d\d)?Z?)?)$",
    re.IGNORECASE,
)


def is_anonymous(layout: TableLayout, options: ReadOptions) -> bool:
    """Whether the rows have neither id nor time. Filed under one asset, they would overwrite each other."""
    identifying = {"asset", "time", "clock", "bushing"} & layout.roles.keys()
    return layout.survey.rows > 1 and not options.asset and not identifying


def with_default_names(
    layout: TableLayout,
    place: TablePlace,
    report: TableReport,
    options: ReadOptions,
    sheets: list[TableLayout],
) -> ReadOptions:
    """Where no column gives the asset or the part, a title or the sheet's or file's name may."""
    grid = layout.table.grid
    stem = _PART_OF_A_FILE.sub("", PurePath(grid.file).stem)
    has_oil = bool(layout.kinds & {"dga", "oil"})
    named = {"component", "apparatus"} & layout.roles.keys() or any(
        c.meaning.component for c in layout.columns
    )
    if has_oil and not named and not options.component:
        for label in (grid.sheet or "", stem, *(" ".join(row) for row in layout.table.titles)):
            if is_tap_changer(component := component_in(label)) and "main" not in key(label):
                options = replace(options, component=component)
                report.warn(
                    f"read as a tap changer's, going by {shown(label)}. If not, pass --component main_tank."
                )
            if component:
                break
    if "asset" in layout.roles or options.asset:
        return options
    alike = {o.table.grid.sheet for o in sheets if "asset" not in o.roles and o.kinds & layout.kinds}
    if titled := _asset_in_titles(layout):
        asset, origin = titled, "the title"
    elif grid.sheet and sum(not component_in(sheet or "") for sheet in alike) > 1:
        asset, origin = grid.sheet, "the sheet's name"
    elif layout.possible_id is not None and not is_anonymous(layout, options):
        raise Unreadable(
            f"no heading names the asset, but {layout.shown(layout.possible_id)} may hold "
            f"ids. If so, pass {layout.option(layout.possible_id, 'asset')}. "
            "If all the rows are one asset's, pass --asset.",
            place,
        )
    elif layout.shares_times:
        raise Unreadable(
            "no heading names the asset, and many rows have one time but different "
            "results, as a fleet's would. Name the id with --column HEADING=asset, or a time of day with "
            "--column HEADING=time. If later rows correct earlier ones, pass --asset.",
            place,
        )
    elif grid.file == "-":
        raise Unreadable("no column names the asset. Pass --asset.", grid.file)
    else:
        asset, origin = stem, "the file's name"
    each = " with each row's line, as the rows have no dates" if is_anonymous(layout, options) else ""
    report.warn(f"no column names the asset, so it is {shown(asset)}, from {origin}{each}. See --asset.")
    if (index := layout.possible_id) is not None:
        report.warn(f"if {layout.shown(index)} holds ids, pass {layout.option(index, 'asset')}")
    return replace(options, asset=asset)


def _asset_in_titles(layout: TableLayout) -> str | None:
    found = []
    for row in layout.table.titles:
        parts = [part.strip() for text in row for part in text.split(":", 1) if part.strip()]
        for label, value in pairwise(parts):
            role = role_of(label)
            if role and role.name == "asset" and key(label) not in ("name", "id", "unit", "tag"):
                found.append((role.rank, value))
    return min(found)[1] if found else None
