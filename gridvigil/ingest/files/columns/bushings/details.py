"""Keeps a bushing's serial number, maker and ratings from being taken for its transformer's."""

import re

from gridvigil.ingest.files.cells.words import as_text, words
from gridvigil.ingest.files.columns.bushings.quantities import has_load
from gridvigil.ingest.files.columns.bushings.roles import NAME, SIDE, BushingRoles
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.meaning import bushing_words, values, vocabulary
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.headings import is_serial_number, meanings_of, role_of
from gridvigil.ingest.files.meaning.mapping import IGNORE

# These say where the transformer is, whatever part of it a row describes.
_PLACES = ("site", "circuit")
_OF_THE_TRANSFORMER = re.compile(r"(?:transformer|xfmr|tx|trafo|unit|asset|equipment) (.+)")
THE_BUSHING_S = "it describes the bushing or its test, not the transformer"


def hide(layout: TableLayout, index: int, why: str, *, warn: bool = False) -> None:
    layout.headings[index] = IGNORE
    layout.ignore_column(index, why, warn=warn)


def hide_details(layout: TableLayout, roles: BushingRoles, *, of_bushing: bool) -> None:
    """In a bushing's row, a serial number, maker or year is its own. In any test sheet, kV is the test's."""
    is_test = any(column.kind == "bushing" for column in layout.columns)
    for index, heading in enumerate(layout.headings):
        if index in layout.mapped:
            continue
        role, found = role_of(heading), meanings_of(heading)
        own = _OF_THE_TRANSFORMER.fullmatch(" ".join(words(heading)))
        if own and not role and (named := role_of(own[1])) and is_serial_number(named):
            layout.headings[index] = own[1]
        elif role:
            is_serial = is_serial_number(role) and not _is_shared_by_bushings(layout, index)
            is_model = role.name == "apparatus" and not all(map(values.apparatus, roles.texts(index)))
            if of_bushing and (is_serial or is_model):
                hide(layout, index, THE_BUSHING_S)
        elif found and found[0].field not in _PLACES:
            field = found[0].field
            of_test = (field == "voltage_kv" and found[0].rank) or (
                field == "oil_temp_c" and not has_load(layout)
            )
            if (of_bushing and "asset" in kinds_by_field()[field] and field not in vocabulary.LOADS) or (
                is_test and of_test
            ):
                hide(layout, index, THE_BUSHING_S)


def _is_shared_by_bushings(layout: TableLayout, index: int) -> bool:
    """A serial number that stands beside several bushings on one day is their transformer's."""
    if NAME not in layout.roles:
        return False
    times = [
        i for i, heading in enumerate(layout.headings) if (role := role_of(heading)) and role.name == "time"
    ]
    names: dict[str, set[str]] = {}
    columns = [index, *layout.roles[NAME], *layout.roles.get(SIDE, layout.roles[NAME]), *times[:1]]
    for serial, name, side, *time in layout.first_rows(columns):
        if as_text(serial) and as_text(name):
            bushing = " ".join(bushing_words.split_insulation(as_text(cell))[0] for cell in (side, name))
            names.setdefault(f"{serial} {time}", set()).add(bushing)
    return 2 * sum(len(each) > 1 for each in names.values()) > len(names)
