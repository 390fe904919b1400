"""EoL from dissolved gas (NARA §4.1.3.1, Eq 26–29), and the tap changer's gas factor (§12.4.9)."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveFloat

from gridvigil.models.ages import DAY_S
from gridvigil.models.evidence import Factor
from gridvigil.models.memo import remembered
from gridvigil.models.nara.method.ageing import Ageing
from gridvigil.models.nara.method.factors import (
    NO_DATA,
    FactorBands,
    WeightedBands,
    in_band,
    never_lowering,
    summed_score,
    weighted_sample,
)
from gridvigil.models.samples import Floats, Samples
from gridvigil.models.tables import Parameters, Sourced
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, literal, max_of, min_of, total

SCORED_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm")
# The gases that a sample measured, as one bit each.
ALL_GASES = (1 << len(SCORED_GASES)) - 1
# Up to this many samples, a plain loop is quicker than numpy.
_FEW = 12
_EQ_29 = "NARA Issue 18, Eq 29"


class GasStates(Parameters):
    h2_ppm: WeightedBands
    ch4_ppm: WeightedBands
    c2h2_ppm: WeightedBands
    c2h4_ppm: WeightedBands
    c2h6_ppm: WeightedBands

    @property
    def tables(self) -> tuple[WeightedBands, ...]:
        """In the order of `SCORED_GASES`."""
        return self.h2_ppm, self.ch4_ppm, self.c2h2_ppm, self.c2h4_ppm, self.c2h6_ppm


class GasScale(Sourced):
    divider: PositiveFloat
    eol_most: PositiveFloat
    window_days: NonNegativeFloat


class GasHistory(Sourced):
    threshold: NonNegativeFloat


class TankGas(Parameters):
    states: GasStates
    scale: GasScale
    history: GasHistory
    change_pct: FactorBands


class TapChangerGas(Parameters):
    states: GasStates
    score: FactorBands


@dataclass(frozen=True, slots=True)
class GasEol:
    eol: float
    # From the samples with all five gases. Only this may pull an EoL down, in Eq 24.
    eol_complete: float | None
    explanation: Factor
    # Whether `eol_complete` rests on another sample than the principal result, and so is a part of its own.
    has_other_sample: bool

    def complete(self, sheet: Sheet) -> Term:
        """`eol_complete`, on the sheet of a step above."""
        assert self.eol_complete is not None
        if self.has_other_sample:
            return sheet.inside(self.explanation, f"parts[{len(self.explanation.parts)}]", self.eol_complete)
        return sheet.of(self.explanation)


@remembered
def gas_scores(samples: Samples, states: GasStates) -> tuple[Floats, NDArray[np.int_]]:
    """Each sample's score (Eq 26), and which gases it measured. An unmeasured gas adds nothing."""
    if len(samples) <= _FEW:
        return _few_scores(samples, states)
    scores, measured = np.zeros(len(samples)), np.full(len(samples), ALL_GASES)
    has_gaps = math.isnan(samples.values.sum())
    for place, (gas, table) in enumerate(zip(SCORED_GASES, states.tables, strict=True)):
        ppm = samples.column(gas)
        tops, weighted_states = _as_arrays(table.tops, table.values, table.multiplier)
        part = weighted_states.take(tops.searchsorted(ppm))
        if has_gaps or gas not in samples.fields:
            absent = np.isnan(ppm)
            part[absent] = 0
            measured[absent] -= 1 << place
        scores += part
    return scores, measured


@lru_cache(maxsize=64)
def _as_arrays(tops: tuple[float, ...], states: tuple[float, ...], weight: float) -> tuple[Floats, Floats]:
    return np.array(tops), np.array([state * weight for state in states], float)


def _few_scores(samples: Samples, states: GasStates) -> tuple[Floats, NDArray[np.int_]]:
    scores, measured = [0.0] * len(samples), [0] * len(samples)
    columns = dict(zip(samples.fields, samples.values.T.tolist(), strict=True))
    for place, (gas, table) in enumerate(zip(SCORED_GASES, states.tables, strict=True)):
        for row, ppm in enumerate(columns.get(gas, ())):
            if not math.isnan(ppm):
                scores[row] += table.lookup(ppm) * table.multiplier
                measured[row] |= 1 << place
    return np.array(scores), np.array(measured, int)


def principal_rows(
    times_s: Floats, scores: Floats, measured: NDArray[np.int_], window_s: float
) -> dict[int, int]:
    """For each set of gases measured, the row that scores highest in its window (the newest of equals).

    A window ends at the latest sample that measured at least those gases, so that a sample of
    hydrogen alone cannot supersede one that showed acetylene.
    """
    rows, sets = {}, set(measured.tolist())
    if len(sets) == 1 and 0 not in sets:
        first = int(times_s.searchsorted(times_s[-1] - window_s))
        return {sets.pop(): len(scores) - 1 - int(scores[first:][::-1].argmax())}
    for gases in sets - {0}:
        end_s = times_s[measured & gases == gases][-1]
        newest_first = ((measured == gases) & (times_s >= end_s - window_s)).nonzero()[0][::-1]
        if len(newest_first):
            rows[gases] = int(newest_first[scores[newest_first].argmax()])
    return rows


def change_pct(principal: float, mean: float | None) -> float:
    """Eq 28. With no complete sample to compare with, or no gas at all, nothing has changed."""
    if mean is None or principal == mean:
        return 100.0
    return round(round(principal / mean, 6) * 100, 4) if mean else float("inf")


def with_history(principal: float, mean: float | None, tables: TankGas, ageing: Ageing) -> float:
    """Eq 29."""
    if principal > tables.history.threshold:
        principal *= tables.change_pct.lookup(change_pct(principal, mean))
    return max(min(principal, tables.scale.eol_most), ageing.eol_new)


@remembered
def gas_eol(samples: Samples, tables: TankGas, ageing: Ageing) -> GasEol | None:
    if not len(samples):
        return None
    scale = tables.scale
    scores, measured = gas_scores(samples, tables.states)
    rows = principal_rows(samples.times_s, scores, measured, scale.window_days * DAY_S)
    if not rows:
        return None
    eols = np.minimum(scores / scale.divider, scale.eol_most)
    mean = eol_complete = None
    if ALL_GASES in rows:
        mean = float(eols[measured == ALL_GASES].mean())
        eol_complete = with_history(float(eols[rows[ALL_GASES]]), mean, tables, ageing)
    row = rows[max(rows, key=lambda gases: (scores[rows[gases]], gases))]
    principal = float(eols[row])
    eol = max(with_history(principal, mean, tables, ageing), eol_complete or 0.0)
    complete_row = rows.get(ALL_GASES, row)

    def parts_of(row: int) -> tuple[Factor, Factor]:
        result = _principal_result(samples, row, float(eols[row]), tables)
        note = (
            "no complete sample to compare with" if mean is None else f"the history's mean is {number(mean)}"
        )

        def change(sheet: Sheet) -> Term:
            return _change_working(sheet, result, scores[measured == ALL_GASES].tolist(), scale)

        pct = change_pct(float(eols[row]), mean)
        return result, in_band("history factor", pct, tables.change_pct, note=note, of=change)

    def working(sheet: Sheet) -> Term:
        own = _history_working(tables, ageing, sheet)
        if complete_row == row:
            return own
        other = Factor(
            "with all five gases",
            eol_complete,
            source=_EQ_29,
            note="the principal result lacks a gas, so the complete samples are scored too",
            parts=parts_of(complete_row),
            working=partial(_history_working, tables, ageing),
        )
        return max_of(sheet.line("from the principal result", own), sheet.add_part(other))

    explanation = Factor("gas", eol, source=_EQ_29, parts=parts_of(row), working=working)
    return GasEol(eol, eol_complete, explanation, complete_row != row)


def _principal_result(samples: Samples, row: int, eol: float, tables: TankGas) -> Factor:
    scale, states = tables.scale, _states(samples, row, tables.states)

    def working(sheet: Sheet) -> Term:
        scaled = sheet.line("scaled", summed_score(sheet) / sheet.given("divider", scale.divider, scale))
        return min_of(scaled, sheet.given("cap", scale.eol_most, scale))

    return Factor(
        "principal result", eol, source=scale.source, basis=scale.basis, parts=states, working=working
    )


def _change_working(sheet: Sheet, result: Factor, complete_scores: list[float], scale: GasScale) -> Term:
    """Eq 28. Samples with the same score are counted together, since a monitor has hundreds."""
    if not any(complete_scores):
        return sheet.given("% with nothing to compare", 100.0)
    most = scale.eol_most * scale.divider
    summed = total(
        count * (literal(score) if score <= most else min_of(score, most))
        for score, count in sorted(Counter(complete_scores).items())
    )
    summed = sheet.line("complete samples times their scores", summed)
    count = sheet.given("complete samples", len(complete_scores))
    mean = sheet.line("mean result", summed / count / sheet.given("divider", scale.divider, scale))
    return sheet.line("% of the mean", 100 * sheet.of(result) / mean)


def _history_working(tables: TankGas, ageing: Ageing, sheet: Sheet) -> Term:
    """Eq 29."""
    result, factor = sheet.parts
    if result.value > tables.history.threshold:
        scaled = sheet.line("with its history", result * factor)
        result = min_of(scaled, sheet.given("cap", tables.scale.eol_most, tables.scale))
    else:
        threshold = as_given(tables.history.threshold)
        sheet.because = f"The history factor applies only to a principal result above {threshold}."
    return max_of(result, sheet.given("EoL when new", ageing.eol_new, ageing))


@remembered
def tap_changer_gas_factor(samples: Samples, tables: TapChangerGas) -> Factor:
    """From the latest sample's score."""
    if len(samples):
        scores, measured = gas_scores(samples, tables.states)
        if rows := principal_rows(samples.times_s, scores, measured, 0.0):
            row = rows[max(rows, key=lambda gases: (scores[rows[gases]], gases))]
            states = _states(samples, row, tables.states)
            note = f"score {as_given(scores[row])}"
            factor = in_band("gas", scores[row], tables.score, parts=states, note=note, of=summed_score)
            return factor if ALL_GASES in rows else never_lowering(factor, "all five gases")
    return Factor("gas", 1.0, note=NO_DATA)


def _states(samples: Samples, row: int, states: GasStates) -> tuple[Factor, ...]:
    readings = [samples.reading(gas, row) for gas in SCORED_GASES]
    return tuple(
        Factor(gas, None, note=NO_DATA)
        if math.isnan(reading.value)
        else weighted_sample(gas, reading, table, samples)
        for gas, reading, table in zip(SCORED_GASES, readings, states.tables, strict=True)
    )
