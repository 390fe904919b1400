"""Why a table gives no events, and is skipped."""

from typing import NamedTuple

from gridvigil.ingest.files.cells.grid import shown
from gridvigil.ingest.files.cells.words import as_text, key
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.shapes import is_transposed


class SkipReason(NamedTuple):
    why: str
    # True if the table has results that should have been read. False for a cover sheet, say.
    loses_results: bool = True


def skip_reason(layout: TableLayout, options: ReadOptions) -> SkipReason | None:
    """None if the table can be read."""
    headings = [heading for heading in layout.table.headings if heading]
    if not layout.table.is_tidy and is_transposed(layout.table.grid, headings):
        return SkipReason("its quantities run down a column. Transpose it, so that each sample is a row")
    if layout.is_register and (index := _reading_without_unit(layout)) is not None:
        return SkipReason(f"{layout.shown(index)}: {layout.reports[index].note}")
    if not layout.kinds and not {"kind", "apparatus"} & layout.roles.keys():
        if {"time", "event"} <= set(map(key, headings)):
            return SkipReason("it holds lifetimes, which are for `gridvigil calibrate lifetime`", False)
        if "value" in map(key, headings) and {"tag", "tagname", "point"} & set(map(key, headings)):
            cure = "but the points list has none of its tags" if options.points else "so it needs --points"
            return SkipReason(f"it looks like a historian's export, {cure}")
        hints = [f"{shown(c.heading)}: {c.note}" for c in layout.reports if c.note and not c.field]
        hint = hints[0] if hints else "Name them with --column HEADING=FIELD or --mapping"
        return SkipReason(
            f"no column is a known measurement among {', '.join(map(shown, headings[:12]))}. {hint}", False
        )
    if not layout.survey.rows:
        return SkipReason("it has a header and no rows", False)
    if not layout.is_register and "time" not in layout.roles and not options.date:
        return SkipReason("it has no date column. Pass --date, or name the column with --column HEADING=time")
    if layout.is_register and not {"asset", "bushing"} & layout.roles.keys() and layout.survey.rows > 1:
        option = (
            "--column HEADING=asset"
            if layout.possible_id is None
            else layout.option(layout.possible_id, "asset")
        )
        return SkipReason(f"it describes several assets but has no id column. Name one, as with {option}")
    return None


def _reading_without_unit(layout: TableLayout) -> int | None:
    """A column that lacks a unit, in a table that looks like a register only because it was not read.

    Many dated rows for a few assets are readings, even if a rating is all that could be read from them.
    """
    unread = [index for index in layout.lacking_unit if not layout.reports[index].field]
    if not unread or "time" not in layout.roles or not layout.kinds:
        return None
    ids = (
        set(map(as_text, layout.survey.examples(layout.roles["asset"][0]))) if "asset" in layout.roles else ()
    )
    return unread[0] if 2 * len(ids) <= len(layout.survey.examples(layout.roles["time"][0])) else None
