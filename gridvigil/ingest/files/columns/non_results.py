"""Columns that have a result's heading but hold something else: grades, words or a bushing's terminals."""

import re
from contextlib import suppress

from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.cells.words import as_text, key, words
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Candidates, TableLayout
from gridvigil.ingest.files.columns.roles import CELLS_DO_NOT_FIT
from gridvigil.ingest.files.meaning import values
from gridvigil.ingest.files.meaning.fields import first_content, kinds_by_field
from gridvigil.ingest.files.meaning.headings import Meaning
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.vocabulary import GASES
from gridvigil.models.dga.gases import COMPOSITES, METHANE

GRADES = "it holds grades, not results"
_HIGHEST_GRADE = 6
# With fewer cells than this, odd values are taken for single mistakes, and the column is not judged.
FEWEST_CELLS = 3
# No fleet's results for these are all whole numbers from 1 to 6.
NEVER_SMALL_AND_WHOLE = frozenset(
    {"breakdown_kv", "ift_mn_m", "acidity_mg_koh_g", "tan_delta", "co2_ppm", "n2_ppm"}
)
_INSULATION = re.compile(r"\b(bushings?|buchas?|pasatapas|boquillas?|capacit[ae]n\w+|windings?|terminal)\b")
_SHARE_IN_RANGE = 0.8


def drop_contradicted_headings(layout: TableLayout, candidates: Candidates, options: ReadOptions) -> None:
    """Drops columns whose cells do not fit their short heading, such as an "area" that holds districts."""
    for index in candidates.keys() - layout.mapped:
        meanings = candidates[index]
        if (
            len(meanings) == 1
            and "kind" not in layout.roles
            and _cells_contradict(meanings[0], index, layout, options)
        ):
            layout.ignore_column(index, CELLS_DO_NOT_FIT)
            del candidates[index]


def _cells_contradict(meaning: Meaning, index: int, layout: TableLayout, options: ReadOptions) -> bool:
    holds, choices = first_content(meaning.field)
    examples = layout.survey.examples(index)
    if meaning.field in ("limits", "bushings"):
        # A laboratory's reference ranges and a count of bushings are headed so too, and are never JSON.
        return not any(map(_is_json, layout.survey.distinct(index)))
    if meaning.between:
        low, high = meaning.between
        numbers = [number for number in layout.survey.numbers(index) if number]
        return not numbers or sum(low <= number <= high for number in numbers) < _SHARE_IN_RANGE * len(
            numbers
        )
    if not meaning.weak or holds not in ("choice", "flag") or not examples:
        return False
    for cell in layout.survey.distinct(index):
        with suppress(BadCell):
            text = options.mapping.value(as_text(cell))
            if holds == "flag":
                values.read_yes_or_no(text, meaning.field)
            else:
                values.read_choice(text, choices, meaning.field)
            return False
    return True


def _is_json(cell: object) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[{\]])", str(cell)))


def holds_grades(layout: TableLayout, index: int, lowest: int = 1) -> bool:
    numbers = layout.survey.numbers(index)
    if not numbers or len(numbers) < len(layout.survey.distinct(index)):
        return False
    return any(numbers) and all(
        number.is_integer() and lowest <= number <= _HIGHEST_GRADE for number in numbers
    )


def drop_non_results(layout: TableLayout, candidates: Candidates) -> None:
    tests = {
        index: meanings[0]
        for index, meanings in candidates.items()
        if index not in layout.mapped
        and kinds_by_field()[meanings[0].field][0] in OIL_KINDS
        and first_content(meanings[0].field).holds == "number"
    }
    judges = _terminals, _totals, _words, _grades_beside_results, _grades_alone, _tan_delta_of_something_else
    for judge in judges:
        for index, (why, warn) in judge(layout, tests).items():
            layout.ignore_column(index, why, warn=warn)
            del candidates[index], tests[index]


# By column: why it is not read, and whether a person should check that.
_Verdicts = dict[int, tuple[str, bool]]


def _totals(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    """A laboratory adds up the gases that it lists. Only a simpler monitor measures their total alone."""
    if not any(meaning.field == METHANE for meaning in tests.values()):
        return {}
    totals = (index for index, meaning in tests.items() if meaning.field in COMPOSITES)
    return dict.fromkeys(totals, ("it is the total of gases that are read one by one", False))


def _terminals(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    """H2 beside H1 or H3 is a bushing's terminal, and N2 beside N1 a neutral's."""
    names = [key(heading) for heading in layout.headings]
    gases = [index for index, meaning in tests.items() if meaning.field in GASES]
    found: _Verdicts = {}
    for index in gases:
        formula = tests[index].field.removesuffix("_ppm")
        if formula not in ("h2", "n2") or formula not in names[index] or "ppm" in names[index]:
            continue
        terminal_names = {names[index].replace(formula, f"{formula[0]}{digit}") for digit in "013"}
        terminals = [abs(index - other) for other, name in enumerate(names) if name in terminal_names]
        others = [abs(index - other) for other in gases if other != index]
        if terminals and min(terminals) <= min(others, default=len(names)):
            found[index] = "its neighbours show it to be a terminal, not a gas", False
    return found


def _words(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    found: _Verdicts = {}
    for index, meaning in tests.items():
        cells = layout.survey.examples(index)
        has_duplicate = any(other != index and tests[other].field == meaning.field for other in tests)
        if len(cells) >= (1 if meaning.vague or has_duplicate else FEWEST_CELLS) and all(
            isinstance(cell, str)
            and re.fullmatch(r"[^\W\d][^\d]*", cell)
            and not layout.survey.figure(index, cell)
            for cell in layout.survey.distinct(index)
        ):
            found[index] = "it holds words, not results", not has_duplicate
    return found


def _grades_beside_results(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    """Judges headings such as "moisture_result", which mean a test in one file and its grade in another."""
    vague = [index for index, meaning in tests.items() if meaning.vague and meaning.assumed]
    plain = {(meaning.field, meaning.component) for meaning in tests.values() if not meaning.vague}
    # If one such column holds a measurement, the others do too, however small their numbers.
    measured = any(layout.survey.examples(i) and not holds_grades(layout, i, lowest=0) for i in vague)
    found: _Verdicts = {}
    for index in vague:
        meaning = tests[index]
        if (meaning.field, meaning.component) in plain:
            if holds_grades(layout, index, lowest=0) or not layout.survey.examples(index):
                found[index] = GRADES, False
        elif not measured and "result" in words(layout.headings[index]) and holds_grades(layout, index):
            found[index] = f"{GRADES}. If not, pass {layout.option(index, meaning.field)}", True
    return found


def _grades_alone(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    """A sheet of scores has the headings, and often the units, of the results that they came from."""
    filled = [index for index in tests if layout.survey.examples(index)]
    graded = [index for index in filled if holds_grades(layout, index)]
    proofs = [
        index
        for index in graded
        if tests[index].field in NEVER_SMALL_AND_WHOLE and (unit := tests[index].unit) and unit.scale == 1
    ]
    if len(proofs) < 2:
        proofs = [index for index in proofs if len(layout.survey.examples(index)) >= FEWEST_CELLS]
    fields = [tests[index].field for index in filled]
    # A field with several columns is left to `duplicates.resolve`.
    alone = [
        i for i in (graded if proofs and graded == filled else proofs) if fields.count(tests[i].field) == 1
    ]
    return {i: (f"{GRADES}. If not, pass {layout.option(i, tests[i].field)}", True) for i in alone}


def _tan_delta_of_something_else(layout: TableLayout, tests: dict[int, Meaning]) -> _Verdicts:
    found: _Verdicts = {}
    insulation = any(_INSULATION.search(" ".join(words(heading))) for heading in layout.table.headings)
    insulation |= "bushing" in layout.kinds
    of_oil = any(meaning.field != "tan_delta" and not meaning.weak for meaning in tests.values())
    for index, meaning in tests.items():
        if meaning.field != "tan_delta" or "oil" in words(layout.headings[index]):
            continue
        numbers = layout.survey.numbers(index)
        too_large = 10 * sum(number > 1 for number in numbers) > len(numbers)
        if insulation and not of_oil and "kind" not in layout.roles:
            found[index] = "its neighbours show it to be a bushing's or a winding's, not the oil's", True
        elif _is_taken_for_ratio(meaning, layout.headings[index]) and too_large:
            example = layout.option(index, f"{layout.headings[index]} (%)")
            found[index] = f"it states no unit, and is large for a ratio. If it is in %, pass {example}", True
    return found


def _is_taken_for_ratio(meaning: Meaning, heading: str) -> bool:
    return meaning.assumed and meaning.unit is not None and meaning.unit.scale == 1 and heading != "tan_delta"
