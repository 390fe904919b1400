"""Chooses among several columns for one field, once for the whole table. If it cannot, it asks the user."""

import math
from collections.abc import Iterable
from itertools import groupby

from gridvigil.ingest.files.cells.grid import Cell, shown
from gridvigil.ingest.files.cells.words import as_text, is_absent, key
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Column, TableLayout
from gridvigil.ingest.files.columns.non_results import (
    FEWEST_CELLS,
    GRADES,
    NEVER_SMALL_AND_WHOLE,
    holds_grades,
)
from gridvigil.ingest.files.meaning.fields import content_of, zero_is_untested

NAMEPLATE_FIELDS = ("voltage_kv", "rating_mva")
# The relative difference allowed between columns, as one value may be given in two units, each rounded.
_ROUNDING = 0.02
# The relative difference that draws a warning. A rated voltage and a system voltage differ by less.
_NAMEPLATE_GAP = 0.25


def resolve(layout: TableLayout) -> None:
    _drop_bare_temperatures(layout)
    groups = [group for group in _grouped(layout.columns) if len(group) > 1]
    filled = [[column for column in group if layout.survey.examples(column.at)] for group in groups]
    # Grades come as a block of columns. If one pair shows which of its two is the grade, all pairs follow it.
    shown_by = [(side, group) for group in filled if (side := _side_of_grades(layout, group)) is not None]
    plainly = len(shown_by) > 1 or any(_is_surely_grades(layout, group[side]) for side, group in shown_by)
    side = shown_by[0][0] if plainly and len({side for side, _ in shown_by}) == 1 else None
    for group in filled:
        if len(group) > 1:
            _resolve_group(layout, group, side)
    _compare_nameplates(layout)


def _target_field(column: Column) -> tuple[str, str, str, int]:
    return column.kind, column.meaning.component or "", column.meaning.field, column.meaning.rank


def _grouped(columns: Iterable[Column]) -> list[list[Column]]:
    ordered = sorted(columns, key=lambda column: (_target_field(column), column.at))
    return [list(group) for _, group in groupby(ordered, _target_field)]


def _drop(layout: TableLayout, columns: Iterable[Column], why: str, *, warn: bool = False) -> None:
    for column in list(columns):
        layout.columns.remove(column)
        layout.ignore_column(column.at, why, warn=warn)


def _drop_bare_temperatures(layout: TableLayout) -> None:
    """Beside a column such as "oil temperature", one headed only "temperature" measures something else."""
    temperatures = [c for c in layout.columns if c.meaning.field.endswith("temp_c") and not c.qualifies]
    named = {
        _target_field(c)[:3] for c in temperatures if c.meaning.rank < 1 and layout.survey.examples(c.at)
    }
    bare = [c for c in temperatures if c.meaning.rank == 1 and _target_field(c)[:3] in named]
    _drop(layout, bare, "another column names its temperature more plainly")


def _graded(layout: TableLayout, group: list[Column]) -> list[Column]:
    if content_of(group[0].kind, group[0].meaning.field).holds != "number":
        return []
    return [c for c in group if c.at not in layout.mapped and holds_grades(layout, c.at, lowest=0)]


def _side_of_grades(layout: TableLayout, group: list[Column]) -> int | None:
    graded = _graded(layout, group)
    # Real acetylene results are often 0, 1 or 2, so only a column with no 0 is clearly of grades.
    if (
        len(group) == 2
        and len(graded) == 1
        and holds_grades(layout, graded[0].at)
        and not _limit_columns(layout, group)
    ):
        return group.index(graded[0])
    return None


def _is_surely_grades(layout: TableLayout, column: Column) -> bool:
    return (
        column.meaning.field in NEVER_SMALL_AND_WHOLE
        or len(layout.survey.examples(column.at)) >= FEWEST_CELLS
    )


def _limit_columns(layout: TableLayout, group: list[Column]) -> list[Column]:
    """The columns that hold one figure all the way down, if just one other varies."""
    survey, graded = layout.survey, _graded(layout, group)
    fixed = [
        column
        for column in group
        if column.kind in OIL_KINDS
        and column.at not in layout.mapped
        and column not in graded
        and len(survey.distinct(column.at)) == 1
        and any(survey.numbers(column.at))
        and len(survey.examples(column.at)) >= FEWEST_CELLS
    ]
    varying = [column for column in group if len(survey.distinct(column.at)) > 1]
    return fixed if len(varying) == 1 == len(group) - len(fixed) else []


def _resolve_group(layout: TableLayout, group: list[Column], side: int | None) -> None:
    if not (difference := _first_difference(layout, group)):
        return
    if limits := _limit_columns(layout, group):
        _drop(layout, limits, "it holds one figure all the way down, as a limit does", warn=True)
        return
    graded = _graded(layout, group)
    if side is not None and len(group) == 2 and group[side] in graded:
        _drop(layout, [group[side]], GRADES, warn=True)
        return
    plain = [column for column in group if not column.meaning.vague]
    named = [column for column in group if column.meaning.implies]
    for kept in (plain, named):
        if len(kept) == 1:
            others = [column for column in group if column not in kept]
            why = f"it differs from {layout.shown(kept[0].at)}, which is taken for {kept[0].meaning.field}"
            _drop(layout, others, why, warn=True)
            return
    same_name = len({key(layout.table.headings[column.at]) for column in group}) < len(group)
    cure = "Rename one." if same_name else f"Leave one out, as with {layout.option(group[-1].at, 'ignore')}."
    both = " and ".join(layout.shown(column.at) for column in group)
    layout.question = (
        layout.question or f"{both} each give {group[0].meaning.field}, and {difference}. {cure}"
    )


def _compare_nameplates(layout: TableLayout) -> None:
    """Warns of a wide gap between two ratings, as one is a mistake. The better-ranked column is used."""
    for field in NAMEPLATE_FIELDS:
        group = [c for c in layout.columns if c.meaning.field == field and layout.survey.examples(c.at)]
        # Cooling stages differ as a matter of course.
        group = [column for column in group if not column.meaning.implies]
        group = sorted(group, key=_target_field)[:2]
        if len(group) == 2 and group[0].meaning.rank < group[1].meaning.rank:
            difference = _first_difference(layout, group, _NAMEPLATE_GAP)
            both = " and ".join(layout.shown(column.at) for column in group)
            layout.warnings += [f"{both} {difference}. The first is taken."] if difference else []


def _first_difference(layout: TableLayout, group: list[Column], tolerance: float = _ROUNDING) -> str | None:
    for line, cells in layout.table.rows():
        if not isinstance(cells, list):
            continue
        filled = [(column, cells[column.at]) for column in group if not is_absent(cells[column.at])]
        for column, cell in filled[1:]:
            first, other = _value(layout, *filled[0]), _value(layout, column, cell)
            if isinstance(first, float) and isinstance(other, float):
                differ = not math.isclose(first, other, rel_tol=tolerance)
            else:
                differ = first != other and None not in (first, other)
            if differ:
                return f"differ on line {line}: {shown(as_text(filled[0][1]))} and {shown(as_text(cell))}"
    return None


def _value(layout: TableLayout, column: Column, cell: Cell) -> float | str | None:
    """None for a cell that cannot be compared."""
    field, unit = column.meaning.field, column.meaning.unit
    if content_of(column.kind, field).holds != "number":
        return key(as_text(cell))
    figure = layout.survey.figure(column.at, cell)
    if (
        not figure
        or figure.bound
        or figure.unit
        or (not figure.value and zero_is_untested(column.kind, field))
    ):
        return None
    return unit.convert(figure.value) if unit else figure.value
