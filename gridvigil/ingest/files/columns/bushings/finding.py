"""Finds the columns of a bushing test sheet, before their headings can be taken for a gas or an oil test."""

from itertools import pairwise

from gridvigil.ingest.files.cells.words import as_text, key, words
from gridvigil.ingest.files.columns.bushings.details import THE_BUSHING_S, hide, hide_details
from gridvigil.ingest.files.columns.bushings.quantities import (
    Headings,
    by_values,
    is_cos_phi,
    sisters,
    sizes_in,
    unit_of,
)
from gridvigil.ingest.files.columns.bushings.roles import NAME, SIDE, TEST, BushingRoles
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Column, TableLayout
from gridvigil.ingest.files.meaning import bushing_words, vocabulary
from gridvigil.ingest.files.meaning.bushing_headings import BushingHeading, bushing_heading
from gridvigil.ingest.files.meaning.fields import NAMEPLATE, kinds_by_field
from gridvigil.ingest.files.meaning.headings import Meaning, meanings_of
from gridvigil.ingest.files.meaning.mapping import IGNORE
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.streams.events.kinds import KINDS

_MEASURED = ("capacitance_pf", "tan_delta")


def find_bushings(layout: TableLayout, options: ReadOptions) -> None:
    """Adds the bushings' columns and roles to the layout, and hides their headings from later steps."""
    if _states_kinds(layout):
        return
    roles, headings = BushingRoles(layout, options), _parsed(layout)
    has_oil_tests = _has_oil_tests(layout, headings)
    named = _naming_a_bushing(layout, headings, has_oil_tests)
    unnamed = {
        index: each
        for index, each in headings.items()
        if not each.name and (each.is_marked or each.quantity != "tan_delta" or not has_oil_tests)
    }
    is_plain = any(map(_is_plainly_a_bushing_s, unnamed.values()))
    is_tested = not has_oil_tests and any(each.quantity in _MEASURED for each in unnamed.values())
    name = roles.name(any_cells=is_tested) if is_plain or not named else None
    if name is not None and not is_plain:
        # A "Phase" may stand beside any oil's power factor, and a register may count its "Bushings".
        if bushing_words.speaks_of_bushing(layout.headings[name]):
            is_sure = is_tested or has_oil_tests or roles.construction() is not None
        else:
            is_sure = is_tested and any(map(bushing_words.is_terminal, roles.texts(name)))
        name = name if is_sure else None
    layout.bushing = _only_bushing(layout, options, is_plain) if name is None and is_tested else None
    if name is None and layout.bushing is None:
        _explain_unnamed(layout, unnamed)
        unnamed = {}
    if name is not None:
        _take_roles(layout, {NAME: name, SIDE: roles.side(name)})
    if named or unnamed:
        _take_roles(layout, {TEST: roles.test()})
    if name is not None and not has_oil_tests and (index := roles.construction()) is not None:
        unnamed.setdefault(index, BushingHeading("type", None, "", False, True, 3, False, False, False))
    taken = {i: each for i, each in (named | unnamed).items() if layout.headings[i] != IGNORE}
    _take_columns(layout, taken)
    if not has_oil_tests and (layout.columns or name is not None):
        hide_details(layout, roles, of_bushing=name is not None or layout.bushing is not None)


def _states_kinds(layout: TableLayout) -> bool:
    return any(
        key(heading) == "kind"
        and any(as_text(cell).lower() in KINDS for cell in layout.survey.distinct(index))
        for index, heading in enumerate(layout.headings)
    )


def _parsed(layout: TableLayout) -> Headings:
    found = {i: each for i, heading in enumerate(layout.headings) if (each := bushing_heading(heading))}
    # Phase C has sisters. Without them, "C (pF)" is a capacitance.
    if {each.name for each in found.values()} - {None} == {"C"}:
        found |= {
            i: each._replace(name=None) for i, each in found.items() if len(words(layout.headings[i])) < 3
        }
    has_loss = any(each.quantity == "tan_delta" and each.is_worded for each in found.values())
    for index, each in list(found.items()):
        is_bare = not (each.name or each.is_marked)
        # "TAN" is an acidity, "Capacidad" a rating, and "%" beside a power factor some change.
        fields = {meaning.field for meaning in meanings_of(layout.headings[index])}
        other = bool(fields) and fields.isdisjoint(_MEASURED)
        if is_bare and ((other and not each.unit) or (has_loss and not each.is_worded)):
            del found[index]
        elif each.quantity is None:
            found[index] = by_values(layout, index, each)
    return found


def _is_plainly_a_bushing_s(each: BushingHeading) -> bool:
    if each.quantity not in _MEASURED:
        return False
    return (each.is_marked and bool(each.is_worded or each.unit)) or (
        each.is_worded and each.quantity == "capacitance_pf"
    )


def _has_oil_tests(layout: TableLayout, headings: Headings) -> bool:
    others = (meanings_of(heading) for index, heading in enumerate(layout.headings) if index not in headings)
    return any(
        kinds_by_field()[found[0].field][0] in OIL_KINDS
        and not found[0].weak
        and not found[0].field.startswith(("tan_delta", "oil_temp"))
        for found in others
        if found
    )


def _naming_a_bushing(layout: TableLayout, headings: Headings, has_oil_tests: bool) -> Headings:
    """A heading such as "H2 %" or "C2 H2" may be a gas's, so it counts only beside plainer ones."""
    named = {index: each for index, each in headings.items() if each.name}
    has_capacitance = any(each.quantity == "capacitance_pf" for each in named.values())
    gases = {i for i in named if any(m.field in vocabulary.GASES for m in meanings_of(layout.headings[i]))}

    def is_plain(each: BushingHeading) -> bool:
        is_terminal = bushing_words.is_terminal(each.name or "")
        if each.quantity == "type":
            return is_terminal or each.is_marked
        return each.is_marked or (
            each.is_worded and (is_terminal or has_capacitance or not each.is_power_factor)
        )

    if not any(is_plain(each) for i, each in named.items() if i not in gases and each.quantity != "detail"):
        return {index: each for index, each in named.items() if index in layout.mapped - gases}
    # Beside gases, "C2H2 %" is one of them. Beside load, "PF A" is cos φ.
    return {
        index: each
        for index, each in named.items()
        if not (index in gases and has_oil_tests and sisters(named, index) == [index])
        and not (each.is_power_factor and not each.is_marked and is_cos_phi(layout, index))
    }


def _only_bushing(layout: TableLayout, options: ReadOptions, is_plain: bool) -> str | None:
    """The bushing of a table that names none in its rows, from --component or a title."""
    if options.component and (is_plain or bushing_words.is_terminal(options.component)):
        return options.component
    for row in layout.table.titles:
        parts = [part.strip() for text in row for part in text.split(":", 1) if part.strip()]
        for label, value in pairwise(parts):
            if bushing_words.speaks_of_bushing(label) and bushing_words.is_name(value):
                return value
    return None


def _explain_unnamed(layout: TableLayout, unnamed: Headings) -> None:
    for index, each in unnamed.items():
        if each.quantity not in _MEASURED:
            hide(layout, index, "nothing names its bushing")
        elif _is_plainly_a_bushing_s(each):
            cure = "If it is a bushing's, pass --column HEADING=bushing or --component"
            hide(layout, index, f"nothing names its bushing. {cure}", warn=True)


def _take_roles(layout: TableLayout, indexes: dict[str, int | None]) -> None:
    for role, index in indexes.items():
        if index is not None:
            layout.roles[role], layout.headings[index] = [index], IGNORE


def _take_columns(layout: TableLayout, headings: Headings) -> None:
    for index, each in headings.items():
        if each.quantity == "detail":
            hide(layout, index, THE_BUSHING_S)
            continue
        field = f"{'c2_' if each.is_c2 and each.quantity != 'type' else ''}{each.quantity}"
        unit, assumed = unit_of(layout, index, headings)
        remark = (
            "of the nameplate" if each.is_nameplate else "corrected for temperature" if each.rank < 2 else ""
        )
        meaning = Meaning(field, unit, assumed, each.name, each.rank, remark=remark)
        layout.columns.append(Column(index, NAMEPLATE if each.is_nameplate else "bushing", meaning))
    guessed: dict[str, list[str]] = {}
    for index, _, meaning, _ in layout.columns:
        if meaning.assumed and meaning.unit and meaning.unit.label != "pF" and sizes_in(layout, [index]):
            guessed.setdefault(meaning.unit.label, []).append(layout.shown(index))
        layout.headings[index] = IGNORE
    layout.warnings += [
        f"no unit is stated for {', '.join(names)}. Going by the values, it is taken as {label}."
        for label, names in guessed.items()
    ]
