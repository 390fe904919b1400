"""A partial discharge reading as one of NARA's test results: 1 pass, 2 suspect, 3 fail."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.method.factors import Facts, stated
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.tables import Bands
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, band_lookup, literal, max_of, total

PD_FIELDS = ("pattern", "growth", "magnitude_pc")
MagnitudeBands = Bands[Annotated[int, Field(ge=1, le=3)]]


def latest_pd_result(levels: Facts, growing: bool | None, table: MagnitudeBands) -> Reading[int] | None:
    """From the latest value of each field, and whether the discharge is growing."""
    if not levels:
        return None
    pattern, magnitude_pc = stated(levels, "pattern", math.nan), stated(levels, "magnitude_pc", math.nan)
    result = _results(np.array([pattern]), np.array([growing], float), np.array([magnitude_pc]), table)[0]
    newest = max(levels.values(), key=lambda reading: reading.time_s)

    def derivation(sheet: Sheet) -> Term:
        return _result_working(sheet, pattern, bool(growing), levels.get("magnitude_pc"), (), table)

    return Reading(int(result), newest.time_s, newest.kind, newest.source, newest.component, (), derivation)


def worst_pd_result(samples: Samples, table: MagnitudeBands) -> Reading[int] | None:
    """The worst result of any sample. Among equals, the latest."""
    if not len(samples):
        return None
    pattern, growth, magnitude_pc = samples.columns(PD_FIELDS).T
    results = _results(pattern, growth, magnitude_pc, table)
    row = len(results) - 1 - int(results[::-1].argmax())
    sample = samples.reading("pattern", row)

    def derivation(sheet: Sheet) -> Term:
        size = samples.reading("magnitude_pc", row)
        measured, three = None if math.isnan(size.value) else size, samples.confirming("magnitude_pc", size)
        return _result_working(sheet, pattern[row], growth[row] == 1, measured, three, table)

    result = int(results[row])
    return Reading(result, sample.time_s, sample.kind, sample.source, sample.component, (), derivation)


def _results(pattern: Floats, growth: Floats, magnitude_pc: Floats, table: MagnitudeBands) -> Floats:
    """NaN is 'not measured'. A magnitude is noise where a pattern was looked for and not found."""
    by_size = np.array(table.values, float)[table.indexes(np.nan_to_num(magnitude_pc))]
    return np.where(pattern == 0, 1.0, np.maximum(by_size, 1.0 + (pattern == 1) + (growth == 1)))


def _result_working(
    sheet: Sheet,
    pattern: float,
    growing: bool,
    magnitude_pc: Reading[float] | None,
    confirmed_by: Sequence[Reading[float]],
    table: MagnitudeBands,
) -> Term:
    if pattern == 0:
        sheet.because = "No pattern was found, so any magnitude is noise and the test is passed."
        return sheet.line("result", literal(1))
    signs = [
        sheet.given(name, 1) for name, seen in (("a pattern", pattern == 1), ("growth", growing)) if seen
    ]
    measured = sheet.read("magnitude_pc", magnitude_pc, confirmed_by) if magnitude_pc else literal(0)
    by_size = sheet.line("result by magnitude", band_lookup(measured, table))
    return sheet.line("result", max_of(by_size, total([1, *signs]))) if signs else by_size
