"""Finds the columns of a bushing test sheet, before their headings can be taken for a gas or an oil test."""

import re
from itertools import pairwise
from statistics import median

from gridvigil.ingest.files.cells.numbers import AS_WRITTEN
from gridvigil.ingest.files.cells.units import UnitConversion, units_of
from gridvigil.ingest.files.cells.words import as_text, key, words
from gridvigil.ingest.files.columns.bushing_roles import NAME, SIDE, TEST, BushingRoles
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Column, TableLayout
from gridvigil.ingest.files.meaning import bushing_words, values, vocabulary
from gridvigil.ingest.files.meaning.bushing_headings import BushingHeading, bushing_heading
from gridvigil.ingest.files.meaning.fields import NAMEPLATE, kinds_by_field
from gridvigil.ingest.files.meaning.headings import Meaning, is_serial_number, meanings_of, role_of
from gridvigil.ingest.files.meaning.mapping import IGNORE
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.streams.events.kinds import KINDS

# A bushing has some hundreds of picofarads, and no power factor comes near this in percent.
_FEWEST_PF = 20
# A sound bushing's tan δ is 0.2 to 1 %, which as a ratio is 0.002 to 0.01.
_HIGHEST_RATIO = 0.03
_USUAL_PCT = (0.1, 5)
_MEASURED = ("capacitance_pf", "tan_delta")
# These say where the transformer is, whatever part of it a row describes.
_PLACES = ("site", "circuit")
_OF_THE_TRANSFORMER = re.compile(r"(?:transformer|xfmr|tx|trafo|unit|asset|equipment) (.+)")
_THE_BUSHING_S = "it describes the bushing or its test, not the transformer"

_Headings = dict[int, BushingHeading]


def find(layout: TableLayout, options: ReadOptions) -> None:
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
        _hide_details(layout, roles, of_bushing=name is not None or layout.bushing is not None)


def _states_kinds(layout: TableLayout) -> bool:
    return any(
        key(heading) == "kind"
        and any(as_text(cell).lower() in KINDS for cell in layout.survey.distinct(index))
        for index, heading in enumerate(layout.headings)
    )


def _parsed(layout: TableLayout) -> _Headings:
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
        other = [m for m in meanings_of(layout.headings[index]) if m.field not in _MEASURED]
        if is_bare and ((other and not each.unit) or (has_loss and not each.is_worded)):
            del found[index]
        elif each.quantity is None:
            found[index] = _by_values(layout, index, each)
    return found


def _by_values(layout: TableLayout, index: int, each: BushingHeading) -> BushingHeading:
    """PF is picofarads or power factor. Beside load, 95 may be cos φ in percent."""
    sizes, says_picofarads = _sizes(layout, [index]), "pF" in layout.headings[index]
    if not sizes:
        is_capacitance = says_picofarads
    else:
        is_capacitance = median(sizes) >= _FEWEST_PF and (says_picofarads or not _is_cos_phi(layout, index))
    if not is_capacitance:
        return each._replace(quantity="tan_delta")
    return each._replace(
        quantity="capacitance_pf", unit="pf" if each.is_worded else "", is_power_factor=False
    )


def _is_plainly_a_bushing_s(each: BushingHeading) -> bool:
    if each.quantity not in _MEASURED:
        return False
    return (each.is_marked and bool(each.is_worded or each.unit)) or (
        each.is_worded and each.quantity == "capacitance_pf"
    )


def _has_load(layout: TableLayout) -> bool:
    return any(m.field in vocabulary.LOADS for heading in layout.headings for m in meanings_of(heading))


def _sizes(layout: TableLayout, indexes: list[int]) -> list[float]:
    return [abs(number) for index in indexes for number in layout.survey.numbers(index) if number]


def _has_oil_tests(layout: TableLayout, headings: _Headings) -> bool:
    others = (meanings_of(heading) for index, heading in enumerate(layout.headings) if index not in headings)
    return any(
        kinds_by_field()[found[0].field][0] in OIL_KINDS
        and not found[0].weak
        and not found[0].field.startswith(("tan_delta", "oil_temp"))
        for found in others
        if found
    )


def _naming_a_bushing(layout: TableLayout, headings: _Headings, has_oil_tests: bool) -> _Headings:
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
        if not (index in gases and has_oil_tests and _sisters(named, index) == [index])
        and not (each.is_power_factor and not each.is_marked and _is_cos_phi(layout, index))
    }


def _sisters(headings: _Headings, index: int) -> list[int]:
    """The columns that are headed as this one, whichever bushing they name."""
    own = headings[index]._replace(name=None)
    return [other for other, each in headings.items() if each._replace(name=None) == own]


def _is_cos_phi(layout: TableLayout, index: int) -> bool:
    typical = median(_sizes(layout, [index]) or [0])
    is_terminal = any(map(bushing_words.is_terminal, words(layout.headings[index])))
    return (0.8 <= typical <= 1 or 80 <= typical <= 100) and not is_terminal and _has_load(layout)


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


def _explain_unnamed(layout: TableLayout, unnamed: _Headings) -> None:
    for index, each in unnamed.items():
        if each.quantity not in _MEASURED:
            _hide(layout, index, "nothing names its bushing")
        elif _is_plainly_a_bushing_s(each):
            why = "nothing names its bushing. If it is a bushing's, pass --column HEADING=bushing or --component"
            _hide(layout, index, why, warn=True)


def _hide(layout: TableLayout, index: int, why: str, *, warn: bool = False) -> None:
    layout.headings[index] = IGNORE
    layout.ignore_column(index, why, warn=warn)


def _take_roles(layout: TableLayout, indexes: dict[str, int | None]) -> None:
    for role, index in indexes.items():
        if index is not None:
            layout.roles[role], layout.headings[index] = [index], IGNORE


def _take_columns(layout: TableLayout, headings: _Headings) -> None:
    for index, each in headings.items():
        if each.quantity == "detail":
            _hide(layout, index, _THE_BUSHING_S)
            continue
        field = f"{'c2_' if each.is_c2 and each.quantity != 'type' else ''}{each.quantity}"
        unit, assumed = _unit(layout, index, headings)
        remark = (
            "of the nameplate" if each.is_nameplate else "corrected for temperature" if each.rank < 2 else ""
        )
        meaning = Meaning(field, unit, assumed, each.name, each.rank, remark=remark)
        layout.columns.append(Column(index, NAMEPLATE if each.is_nameplate else "bushing", meaning))
    guessed: dict[str, list[str]] = {}
    for index, _, meaning, _ in layout.columns:
        if meaning.assumed and meaning.unit and meaning.unit.label != "pF" and _sizes(layout, [index]):
            guessed.setdefault(meaning.unit.label, []).append(layout.shown(index))
        layout.headings[index] = IGNORE
    layout.warnings += [
        f"no unit is stated for {', '.join(names)}. Going by the values, it is taken as {label}."
        for label, names in guessed.items()
    ]


def _unit(layout: TableLayout, index: int, headings: _Headings) -> tuple[UnitConversion | None, bool]:
    """A column's unit, and whether it was guessed."""
    each = headings[index]
    if each.quantity == "type":
        return AS_WRITTEN, False
    units, sizes = units_of(str(each.quantity)), _sizes(layout, [index])
    if each.unit:
        return units[each.unit], False
    if each.quantity == "capacitance_pf":
        return units["nf" if sizes and median(sizes) < _FEWEST_PF else "pf"], True
    if re.search(r"(^| )(c2_)?tan_delta$", heading := layout.headings[index]) and (
        index in layout.mapped or heading in kinds_by_field()
    ):
        if sizes and median(sizes) >= _USUAL_PCT[0]:
            option = layout.option(index, heading.replace("_", " ") + " (%)")
            layout.warnings.append(
                f"{layout.shown(index)} is large for a ratio. If it is in %, pass {option}"
            )
        return units["ratio"], False
    if not sizes and layout.survey.units_in_cells(index):
        return None, False
    # One bad bushing must not change the unit of its column, so its sisters are asked first.
    typical = median(_sizes(layout, _sisters(headings, index)) or [_USUAL_PCT[0]])
    if typical > _HIGHEST_RATIO and not _USUAL_PCT[0] <= typical <= _USUAL_PCT[1]:
        layout.question = layout.question or (
            f"{layout.shown(index)} states no unit, and {typical:g} is usual neither in % nor as a ratio. "
            f"Pass {layout.option(index, f'{heading} (%)')} or {layout.option(index, f'{heading} (ratio)')}."
        )
    return units["ratio" if typical <= _HIGHEST_RATIO else "pct"], True


def _hide_details(layout: TableLayout, roles: BushingRoles, *, of_bushing: bool) -> None:
    """In a bushing's row, a serial number, maker or year is its own. In any test sheet, kV is the test's."""
    is_test = any(column.kind == "bushing" for column in layout.columns)
    has_load = _has_load(layout)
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
                _hide(layout, index, _THE_BUSHING_S)
        elif found and found[0].field not in _PLACES:
            field = found[0].field
            of_test = (field == "voltage_kv" and found[0].rank) or (field == "oil_temp_c" and not has_load)
            if (of_bushing and "asset" in kinds_by_field()[field] and field not in vocabulary.LOADS) or (
                is_test and of_test
            ):
                _hide(layout, index, _THE_BUSHING_S)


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
