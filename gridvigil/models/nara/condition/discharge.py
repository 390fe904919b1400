"""A partial discharge reading as one of NARA's test results: 1 pass, 2 suspect, 3 fail."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.method.factors import Facts, stated
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.tables import Bands

PD_FIELDS = ("pattern", "growth", "magnitude_pc")
MagnitudeBands = Bands[Annotated[int, Field(ge=1, le=3)]]


def latest_pd_result(levels: Facts, growing: bool | None, table: MagnitudeBands) -> Reading[int] | None:
    """From the latest value of each field, and whether the discharge is growing."""
    if not levels:
        return None
    pattern, magnitude_pc = stated(levels, "pattern", math.nan), stated(levels, "magnitude_pc", math.nan)
    result = _results(np.array([pattern]), np.array([growing], float), np.array([magnitude_pc]), table)[0]
    newest = max(levels.values(), key=lambda reading: reading.time_s)
    return Reading(int(result), newest.time_s, newest.kind, newest.source, newest.component)


def worst_pd_result(samples: Samples, table: MagnitudeBands) -> Reading[int] | None:
    """The worst result of any sample. Among equals, the latest."""
    if not len(samples):
        return None
    pattern, growth, magnitude_pc = samples.columns(PD_FIELDS).T
    results = _results(pattern, growth, magnitude_pc, table)
    row = len(results) - 1 - int(results[::-1].argmax())
    sample = samples.reading("pattern", row)
    return Reading(int(results[row]), sample.time_s, sample.kind, sample.source, sample.component)


def _results(pattern: Floats, growth: Floats, magnitude_pc: Floats, table: MagnitudeBands) -> Floats:
    """NaN is 'not measured'. A magnitude is noise where a pattern was looked for and not found."""
    by_size = np.array(table.values, float)[table.indexes(np.nan_to_num(magnitude_pc))]
    return np.where(pattern == 0, 1.0, np.maximum(by_size, 1.0 + (pattern == 1) + (growth == 1)))
