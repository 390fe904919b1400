"""Columns whose cells may show a tap changer to be a vacuum type: a laboratory's norm, or a model."""

from gridvigil.ingest.files.cells.words import as_text, key
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.meaning import values, vocabulary
from gridvigil.ingest.files.meaning.components import component_in
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.streams.events.components import is_tap_changer

_HEADINGS = frozenset(map(key, vocabulary.listed(vocabulary.DESIGNS)))
_BESIDE_PART = frozenset(
    {"model", "modelo", "modele", "modell", "type", "tipo", "typ", "design", "de", "del"}
)


def find(layout: TableLayout, options: ReadOptions) -> None:
    """Most of their cells say nothing of the type, so they are not read as a field's columns are."""
    used = {column.at for column in layout.columns}.union(*layout.roles.values())
    has_parts = "apparatus" in layout.roles or "component" in layout.roles
    for index, heading in enumerate(layout.headings):
        names_part = is_tap_changer(component_in(heading, _BESIDE_PART))
        if index in used or not (names_part or (has_parts and key(heading) in _HEADINGS)):
            continue
        cells = layout.survey.distinct(index)
        if any(values.is_vacuum_type(options.mapping.value(as_text(cell))) for cell in cells):
            layout.tap_changer_types[index] = names_part
            report = layout.reports[index]
            report.field, report.kind = "tap_changer_type", "asset"
            report.note = "where it names a vacuum type"
