"""Gives each column one kind of event, going by what the table as a whole is about."""

from gridvigil.ingest.files.cells.words import key
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Candidates, Column, TableLayout
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.vocabulary import LOADS
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.events.kinds import COMMAND_KINDS

_QUALIFIERS = frozenset({"breakdown_method", "tan_delta_temp_c"})
# A test sheet's columns are found earlier, as they need a bushing's name.
_ONLY_IF_STATED = COMMAND_KINDS | {"bushing"}


def choose(layout: TableLayout, candidates: Candidates, options: ReadOptions, *, message: bool) -> None:
    stated = "kind" in layout.roles
    if not stated:
        _resolve_oil_temperature(layout, candidates, message=message)
    choices = [
        [
            Column(index, kind, meaning._replace(weak=False, rank=-1) if index in layout.mapped else meaning)
            for meaning in found
            for kind in kinds_by_field()[meaning.field]
            if stated or kind not in _ONLY_IF_STATED
        ]
        for index, found in candidates.items()
    ]
    if stated:  # Each row takes the columns of its own kind.
        layout.columns = [column for found in choices for column in found]
        return
    about = _main_kinds(layout, choices, options)
    for found in sorted(filter(None, choices), key=lambda found: found[0].meaning.weak):
        meaning = found[0].meaning
        own_name = key(meaning.field) == key(layout.table.headings[found[0].at])
        # A site or circuit may stand beside any measurement. Other common words need a table of their kind.
        allowed_anywhere = meaning.field in RegistrationFields.model_fields or not about - {"asset"}
        fitting = [column for column in found if column.kind in about]
        if meaning.field == "in_service" and about & OIL_KINDS:  # It describes the asset, not the sample.
            fitting = [column for column in found if column.kind == "asset"]
        if fitting or not meaning.weak or (own_name and allowed_anywhere):
            layout.columns.append((fitting or found)[0]._replace(qualifies=meaning.field in _QUALIFIERS))
            about |= {layout.columns[-1].kind} - {"asset"}
    # Among oil results a "power factor" is the oil's, but beside load it is cos φ.
    oil = [column for column in layout.columns if column.kind == "oil"]
    if layout.kinds - {"asset", "temperature"} == {"load", "oil"} and _fields(oil) == ["tan_delta"]:
        layout.columns.remove(oil[0])
    _use_top_oil_for_moisture(layout)
    _take_lone_ambient(layout, candidates)


def _take_lone_ambient(layout: TableLayout, candidates: Candidates) -> None:
    """A site's weather log has nothing else to show what it is about."""
    if "time" in layout.roles and set(_fields(layout.columns)) <= {"site"}:
        layout.columns += [
            Column(index, "temperature", found[0])
            for index, found in candidates.items()
            if found[0].field == "ambient_temp_c"
        ]


def _fields(columns: list[Column]) -> list[str]:
    return [column.meaning.field for column in columns]


def _resolve_oil_temperature(layout: TableLayout, candidates: Candidates, *, message: bool) -> None:
    """An oil temperature is the sample's among lab results, and the top oil's beside a load or alone."""
    fields = {found[0].field for found in candidates.values() if not found[0].weak}
    tested = any(kinds_by_field()[field][0] in OIL_KINDS for field in fields - {"oil_temp_c", "tan_delta"})
    loaded = bool(fields & LOADS)
    # A monitor may publish its water and the temperature at its sensor as two messages.
    of_sample = not loaded and (tested or message or "tan_delta" in fields)
    for index, found in list(candidates.items()):
        if [meaning.field for meaning in found] == ["oil_temp_c", "top_oil_c"]:
            candidates[index] = [found[0] if of_sample else found[1]._replace(rank=1)]
        elif index in layout.mapped:
            continue
        elif layout.headings[index] == "oil_temp_c" and loaded and not tested:
            candidates[index] = [found[0]._replace(field="top_oil_c", rank=1)]
        elif found[0].field == "top_oil_c" and found[0].between and tested and not loaded:
            del candidates[index]  # On a laboratory's sheet, OT is as likely a work order.


def _use_top_oil_for_moisture(layout: TableLayout) -> None:
    """Water in ppm needs a temperature, and the top oil's is the next best to the sample's."""
    if "moisture_ppm" in _fields(layout.columns):
        layout.columns += [
            Column(at, "oil", meaning._replace(field="oil_temp_c", rank=meaning.rank + 3), qualifies=True)
            for at, _, meaning, _ in layout.columns
            if meaning.field == "top_oil_c"
        ]


def _main_kinds(layout: TableLayout, choices: list[list[Column]], options: ReadOptions) -> set[str]:
    """The kinds that a table is about, as shown by the columns that fit one kind only."""
    about = {found[0].kind for found in choices if len(found) == 1 and not found[0].meaning.weak}
    about |= layout.kinds & {"bushing"}
    about.discard("asset")
    if "end" in layout.roles and not about:
        about.add("interruption")
    if "dga" in about:
        about.add("oil")
    fields = {column.meaning.field for found in choices for column in found}
    if about or (options.date and "in_service" in fields and fields <= {"in_service", "reason", "cause"}):
        return about
    nameplate = (
        fields & {"installed", "voltage_kv", "rating_mva", "manufacturer"} if "in_service" in fields else ()
    )
    return {"asset"} if "installed" in fields or nameplate or "time" not in layout.roles else set()
