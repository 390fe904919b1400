"""A bushing's own change of capacitance, and steps in it. Changes are in per cent, with its own first."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridvigil.models.ages import DAY_S
from gridvigil.models.bushings.comparison import Comparison
from gridvigil.models.bushings.parameters import StepRules
from gridvigil.models.samples import Floats


class Step(NamedTuple):
    # From just before the step to now, without what the sisters shared.
    change_pct: float
    limit_pct: float
    before_s: float
    after_s: float
    # False inside the deadband.
    is_tripped: bool


def own_change_pct(changes_pct: Sequence[float], least_shared_pct: float = 0.0) -> float:
    """Without the part that every sister shares."""
    known = [each for each in changes_pct if not math.isnan(each)]
    shared = max(min(known), 0.0) + min(max(known), 0.0) if len(known) > 1 else 0.0
    return known[0] - shared if abs(shared) >= least_shared_pct else known[0]


def own_jump_pct(jumps_pct: Sequence[float], rules: StepRules) -> tuple[float, float]:
    """How far it moved apart from its sisters between two times, and how far makes a step."""
    known = sorted(each for each in jumps_pct if not math.isnan(each))
    if len(known) < 3:
        return own_change_pct(jumps_pct), rules.with_sisters_pct if known[1:] else rules.alone_pct
    # If two rose and one stayed, the two are at fault: shorted foils raise the capacitance.
    limit_pct, sisters = rules.with_sisters_pct, [each for each in jumps_pct[1:] if not math.isnan(each)]
    if abs(known[0]) < limit_pct / 2 < known[1]:
        return jumps_pct[0] - known[0], limit_pct
    sisters_agree = max(sisters) - min(sisters) < limit_pct / 2
    return jumps_pct[0] - (
        sum(sisters) / len(sisters) if sisters_agree else known[len(known) // 2]
    ), limit_pct


def standing_step(capacitance: Comparison, rules: StepRules, online: bool) -> Step | None:
    """The largest step from which it has not come back, however long ago that was."""
    changes, times_s, steps = capacitance.changes_pct, capacitance.times_s, []
    for before, after, jump_pct in _unreversed(changes, times_s, rules, online):
        now_pct, limit_pct = own_jump_pct((changes[-1] - changes[before]).tolist(), rules)
        least_pct = min(abs(jump_pct), abs(now_pct))
        if jump_pct * now_pct > 0 and least_pct >= limit_pct * (1 - rules.deadband):
            span_s = times_s.item(before), times_s.item(after)
            steps.append(Step(now_pct, limit_pct, *span_s, round(least_pct, 6) >= limit_pct))
    return max(steps, key=lambda step: (step.is_tripped, abs(step.change_pct)), default=None)


def _unreversed(
    changes: Floats, times_s: Floats, rules: StepRules, online: bool
) -> list[tuple[int, int, float]]:
    """The rows before and after each jump, and its size. A jump back to an earlier level is none."""

    def is_back(row: int, level: Floats | float) -> bool:
        apart_pct, limit_pct = own_jump_pct((changes[row] - level).tolist(), rules)
        return abs(apart_pct) < limit_pct / 2

    jumps: list[tuple[int, int, float]] = []
    for before, after in _moves(changes, times_s, rules, online):
        jump_pct, limit_pct = own_jump_pct((changes[after] - changes[before]).tolist(), rules)
        if abs(jump_pct) < limit_pct * (1 - rules.deadband):
            continue
        undone = [place for place, (earlier, *_) in enumerate(jumps) if is_back(after, changes[earlier])]
        if undone:
            del jumps[undone[0] :]
        elif (online or before == 0) and is_back(after, 0.0):
            jumps.clear()
        elif not (online and _is_drift(changes, times_s, before, after, rules)):
            jumps.append((before, after, jump_pct))
    return jumps


def _moves(changes: Floats, times_s: Floats, rules: StepRules, online: bool) -> list[tuple[int, int]]:
    """The pairs of rows between which any of them moved enough. Online, a step may straddle a midnight."""
    pairs = []
    for lag in (1, 2) if online else (1,):
        moved = np.abs(changes[lag:] - changes[:-lag]) >= rules.with_sisters_pct * (1 - rules.deadband) / 2
        is_near = (lag == 1) | (times_s[lag:] - times_s[:-lag] <= rules.within_days * DAY_S)
        pairs += [(row, row + lag) for row in np.flatnonzero(moved.any(axis=1) & is_near).tolist()]
    return sorted(pairs, key=lambda pair: pair[::-1])


def _is_drift(changes: Floats, times_s: Floats, before: int, after: int, rules: StepRules) -> bool:
    """Across a gap, as between thinned readings: whether it moved half as far again just before or after."""
    gap_s = times_s[after] - times_s[before]
    if gap_s <= rules.within_days * DAY_S:
        return False
    earlier = max(int(times_s.searchsorted(times_s[before] - gap_s, "right")) - 1, 0)
    later = min(int(times_s.searchsorted(times_s[after] + gap_s)), len(times_s) - 1)
    lead, jump, sequel = (
        own_jump_pct((changes[end] - changes[start]).tolist(), rules)[0]
        for start, end in ((earlier, before), (before, after), (after, later))
    )
    return max(lead / jump, sequel / jump) >= 0.5
