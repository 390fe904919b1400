"""What a bushing's column holds and in which unit, going by its values where its heading does not say."""

import re
from statistics import median

from gridvigil.ingest.files.cells.numbers import AS_WRITTEN
from gridvigil.ingest.files.cells.units import UnitConversion, units_of
from gridvigil.ingest.files.cells.words import words
from gridvigil.ingest.files.columns.layout import TableLayout
from gridvigil.ingest.files.meaning import bushing_words, vocabulary
from gridvigil.ingest.files.meaning.bushing_headings import BushingHeading
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.headings import meanings_of

# A bushing has some hundreds of picofarads, and no power factor comes near this in percent.
_FEWEST_PF = 20
# A sound bushing's tan δ is 0.2 to 1 %, which as a ratio is 0.002 to 0.01.
_HIGHEST_RATIO = 0.03
_USUAL_PCT = (0.1, 5)

Headings = dict[int, BushingHeading]


def sizes_in(layout: TableLayout, indexes: list[int]) -> list[float]:
    return [abs(number) for index in indexes for number in layout.survey.numbers(index) if number]


def sisters(headings: Headings, index: int) -> list[int]:
    """The columns that are headed as this one, whichever bushing they name."""
    own = headings[index]._replace(name=None)
    return [other for other, each in headings.items() if each._replace(name=None) == own]


def has_load(layout: TableLayout) -> bool:
    return any(m.field in vocabulary.LOADS for heading in layout.headings for m in meanings_of(heading))


def is_cos_phi(layout: TableLayout, index: int) -> bool:
    typical = median(sizes_in(layout, [index]) or [0])
    is_terminal = any(map(bushing_words.is_terminal, words(layout.headings[index])))
    return (0.8 <= typical <= 1 or 80 <= typical <= 100) and not is_terminal and has_load(layout)


def by_values(layout: TableLayout, index: int, each: BushingHeading) -> BushingHeading:
    """PF is picofarads or power factor. Beside load, 95 may be cos φ in percent."""
    sizes, says_picofarads = sizes_in(layout, [index]), "pF" in layout.headings[index]
    if not sizes:
        is_capacitance = says_picofarads
    else:
        is_capacitance = median(sizes) >= _FEWEST_PF and (says_picofarads or not is_cos_phi(layout, index))
    if not is_capacitance:
        return each._replace(quantity="tan_delta")
    return each._replace(
        quantity="capacitance_pf", unit="pf" if each.is_worded else "", is_power_factor=False
    )


def unit_of(layout: TableLayout, index: int, headings: Headings) -> tuple[UnitConversion | None, bool]:
    """A column's unit, and whether it was guessed."""
    each = headings[index]
    if each.quantity == "type":
        return AS_WRITTEN, False
    units, sizes = units_of(str(each.quantity)), sizes_in(layout, [index])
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
    typical = median(sizes_in(layout, sisters(headings, index)) or [_USUAL_PCT[0]])
    if typical > _HIGHEST_RATIO and not _USUAL_PCT[0] <= typical <= _USUAL_PCT[1]:
        layout.question = layout.question or (
            f"{layout.shown(index)} states no unit, and {typical:g} is usual neither in % nor as a ratio. "
            f"Pass {layout.option(index, f'{heading} (%)')} or {layout.option(index, f'{heading} (ratio)')}."
        )
    return units["ratio" if typical <= _HIGHEST_RATIO else "pct"], True
