"""The steps from a table to its layout, in order."""

from gridvigil.ingest.files.cells.units import suffix_of, units_of
from gridvigil.ingest.files.cells.words import as_text, key
from gridvigil.ingest.files.columns import (
    cadence,
    duplicates,
    gas_units,
    heat,
    ids,
    kinds,
    non_results,
    ratings,
    roles,
    tap_changer_types,
)
from gridvigil.ingest.files.columns.bushings.finding import find_bushings
from gridvigil.ingest.files.columns.layout import Candidates, TableLayout
from gridvigil.ingest.files.columns.report import ColumnReport
from gridvigil.ingest.files.meaning import vocabulary
from gridvigil.ingest.files.meaning.bushing_headings import bushing_heading
from gridvigil.ingest.files.meaning.fields import first_content
from gridvigil.ingest.files.meaning.headings import Meaning, meanings_of, role_of
from gridvigil.ingest.files.meaning.mapping import IGNORE
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.power import reactive_unit
from gridvigil.ingest.files.tables.header import DataTable
from gridvigil.ingest.files.tables.survey import ColumnSurvey

_EXAMPLES = 3
_EXAMPLE_CHARACTERS = 60


def classify_columns(table: DataTable, options: ReadOptions, *, message: bool = False) -> TableLayout:
    """`message` marks one row from a monitor. It is too little to judge columns by, and never a register."""
    layout = _surveyed(table, [options.mapping.heading(written) for written in table.headings], options)
    if not message and (renamed := roles.named_by_values(layout, options) | heat.rises_by_values(layout)):
        warnings = layout.warnings
        layout = _surveyed(table, [renamed.get(i, name) for i, name in enumerate(layout.headings)], options)
        layout.warnings = warnings
    find_bushings(layout, options)
    candidates = {i: list(found) for i, name in enumerate(layout.headings) if (found := meanings_of(name))}
    roles.assign(layout, candidates, options, message=message)
    _resolve_units(layout, candidates)
    non_results.drop_contradicted_headings(layout, candidates, options)
    if not message:
        non_results.drop_non_results(layout, candidates)
        gas_units.check_scale(layout, candidates)
        ids.find(layout, candidates | _of_bushings(layout), options)
        heat.check_rises(layout, candidates)
        ratings.tell_from_loads(layout, candidates, options)
    kinds.choose(layout, candidates, options, message=message)
    heat.add_apparent_power(layout)
    heat.explain_unread(layout)
    duplicates.resolve(layout)
    _report_columns(layout)
    roles.finalise(layout)
    if not message:
        tap_changer_types.find(layout, options)
        layout.is_log = not options.source and cadence.is_log(layout)
    return layout


def _of_bushings(layout: TableLayout) -> Candidates:
    """A nameplate's columns are a register's, whatever their fields are called."""
    return {
        column.at: [column.meaning if column.kind == "bushing" else Meaning("bushings", None)]
        for column in layout.columns
    }


def _surveyed(table: DataTable, headings: list[str], options: ReadOptions) -> TableLayout:
    holds = {
        i: first_content(found[0].field).holds for i, h in enumerate(headings) if (found := meanings_of(h))
    }
    for index, heading in enumerate(headings):
        of_bushing = bushing_heading(heading)
        if reactive_unit(heading) or (of_bushing and of_bushing.quantity not in ("type", "detail")):
            holds[index] = "number"
    times = [i for i, h in enumerate(headings) if (role := role_of(h)) and role.name in ("time", "end")]
    survey = ColumnSurvey(
        table,
        options.notation,
        [i for i in holds if holds[i] == "number"],
        times + [i for i in holds if holds[i] == "time"],
        range(len(headings)),
    )
    reports = [
        ColumnReport(written, examples=_examples(survey, i)) for i, written in enumerate(table.headings)
    ]
    mapped = {i for i, written in enumerate(table.headings) if options.mapping.names(written)}
    for index in mapped:
        if headings[index] == IGNORE:
            reports[index].note = "the mapping says so"
    return TableLayout(table, survey, reports, headings, mapped)


def _examples(survey: ColumnSurvey, index: int) -> list[str]:
    return [as_text(cell)[:_EXAMPLE_CHARACTERS] for cell in list(survey.distinct(index))[:_EXAMPLES]]


def _resolve_units(layout: TableLayout, candidates: Candidates) -> None:
    toa4 = not vocabulary.TOA4.isdisjoint(map(key, layout.headings))
    for index, meanings in list(candidates.items()):
        candidates[index] = _with_units(meanings, index, layout, toa4)
        if not candidates[index]:
            del candidates[index]


def _with_units(meanings: list[Meaning], index: int, layout: TableLayout, toa4: bool) -> list[Meaning]:
    """Leaves out meanings that lack a unit. A unit written in the cells overrides an assumed one."""
    unstated = any(meaning.assumed for meaning in meanings)
    in_cells = layout.survey.units_in_cells(index) if unstated else set()
    if fitting := [meaning for meaning in meanings if in_cells & units_of(meaning.field).keys()]:
        return fitting
    if toa4 and meanings[0].field == "furan_ppb" and meanings[0].unit is None:
        return [meanings[0]._replace(unit=units_of("furan_ppb")["ppb"])]
    usable = [meaning for meaning in meanings if meaning.unit]
    if all(meaning.weak for meaning in usable) and not all(meaning.weak for meaning in meanings):
        field = meanings[0].field
        unit = {"mw": "MW", "mva": "MVA", "": "%"}.get(suffix_of(field), suffix_of(field))
        example = layout.option(index, f"{layout.headings[index]} ({unit})")
        layout.reports[index].note = f"it may be {field}, but needs a unit. Give one, as in {example}"
        if layout.survey.examples(index):
            layout.lacking_unit.append(index)
    return usable


def _report_columns(layout: TableLayout) -> None:
    layout.columns.sort(key=lambda column: (column.meaning.rank, column.at))
    first: dict[tuple[str, str | None, str], Meaning] = {}
    for column in layout.columns:
        index, kind, meaning, _ = column
        report = layout.reports[index]
        if report.field:
            continue
        report.field, report.component = meaning.field, meaning.component
        report.kind = None if "kind" in layout.roles else column.event_kind
        report.unit = meaning.unit.label or None if meaning.unit else "the unit that each cell names"
        report.unit_assumed = meaning.assumed and bool(meaning.unit)
        best = first.setdefault((kind, meaning.component, meaning.field), meaning)
        fallback = "as a fallback" if best.rank < meaning.rank else ""
        report.note = ", ".join(filter(None, (meaning.remark, fallback))) or None
    ignored: dict[str | None, list[str]] = {}
    for index in sorted({*layout.doubtful, *layout.lacking_unit}):
        if not layout.reports[index].field:
            ignored.setdefault(layout.reports[index].note, []).append(layout.shown(index))
    layout.warnings += [f"ignored {', '.join(headings)}: {why}" for why, headings in ignored.items()]
    layout.warned_column_notes.update(filter(None, ignored))
