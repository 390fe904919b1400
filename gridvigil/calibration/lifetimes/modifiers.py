"""Hazard modifiers by Cox's proportional hazards, with late entry and Efron's ties (guide §6.3.3)."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from gridvigil.calibration.lifetimes.distributions import ConfidenceLimits, bounded_exp
from gridvigil.calibration.lifetimes.records import Lifetime, LifetimeData, NoFit, Z
from gridvigil.models.samples import Floats
from gridvigil.models.wording import as_given

MOST_TERMS = 30
# A larger log hazard ratio, for one standard deviation of a column, means that the fit is diverging.
MOST_LOG_RATIO = 8.0


class HazardModifier(Struct, frozen=True):
    """The hazard ratio for one more of a numeric column, or for one value against the commonest."""

    column: str
    value: str | None
    against: str | None
    hazard_ratio: float
    limits: ConfidenceLimits
    p_value: float


def hazard_modifiers(lifetimes: Sequence[Lifetime], columns: Sequence[str]) -> tuple[HazardModifier, ...]:
    """Every lifetime must have every column. Raises `NoFit`."""
    if not any(each.failed for each in lifetimes):
        raise NoFit("no unit failed")
    names, design = _design(lifetimes, columns)
    deviations = design.std(axis=0)
    coefficients, covariance = _maximise(
        LifetimeData.of(lifetimes), (design - design.mean(axis=0)) / deviations
    )
    errors = np.sqrt(np.diag(covariance)) / deviations
    return tuple(
        HazardModifier(
            *name,
            hazard_ratio=bounded_exp(log_ratio),
            limits=(bounded_exp(log_ratio - Z * error), bounded_exp(log_ratio + Z * error)),
            p_value=math.erfc(abs(log_ratio) / error / math.sqrt(2)),
        )
        for name, log_ratio, error in zip(
            names, (coefficients / deviations).tolist(), errors.tolist(), strict=True
        )
    )


def _design(
    lifetimes: Sequence[Lifetime], columns: Sequence[str]
) -> tuple[list[tuple[str, str | None, str | None]], Floats]:
    names: list[tuple[str, str | None, str | None]] = []
    terms: list[Floats] = []
    for column in columns:
        values = [each.modifiers[column] for each in lifetimes]
        if len(set(values)) < 2:
            raise NoFit(f"{column} has the same value in every row")
        if not any(isinstance(value, str) for value in values):
            names.append((column, None, None))
            terms.append(np.array(values, dtype=float))
            continue
        labels = [value if isinstance(value, str) else as_given(value) for value in values]
        counts = Counter(labels)
        commonest, *others = sorted(counts, key=lambda label: (-counts[label], label))
        if len(names) + len(others) > MOST_TERMS:
            raise NoFit(f"{column} has {len(counts)} different values; group them into fewer")
        for label in sorted(others):
            names.append((column, label, commonest))
            terms.append(np.array([each == label for each in labels], dtype=float))
    return names, np.column_stack(terms)


def _maximise(records: LifetimeData, design: Floats) -> tuple[Floats, Floats]:
    """Newton's method, halving any step that overshoots."""
    coefficients = np.zeros(design.shape[1])
    likelihood, score, information = _partial_likelihood(records, design, coefficients)
    if np.linalg.eigvalsh(information).min() < 1e-9:
        raise NoFit("the columns repeat each other, or do not vary among the units at risk")
    for _ in range(100):
        step = np.linalg.lstsq(information, score)[0]
        if np.abs(step).max() < 1e-8:
            return coefficients, np.linalg.inv(information).astype(float)
        for _ in range(40):
            trial = _partial_likelihood(records, design, coefficients + step)
            if trial[0] >= likelihood - 1e-10 * abs(likelihood):
                break
            step /= 2
        coefficients = coefficients + step
        likelihood, score, information = trial
        if np.abs(coefficients).max() > MOST_LOG_RATIO or not np.linalg.eigvalsh(information).min() > 1e-7:
            break
    raise NoFit("a column separates the failures from the survivors, so its hazard ratio is 0 or infinite")


def _partial_likelihood(
    records: LifetimeData, design: Floats, coefficients: Floats
) -> tuple[float, Floats, Floats]:
    """The log partial likelihood, its gradient and the information."""
    failed = records.failed
    ages, group, ties = np.unique(records.times[failed], return_inverse=True, return_counts=True)
    # Unit i is at risk at ages[first[i]:last[i]].
    first, last = ages.searchsorted(records.entries, "right"), ages.searchsorted(records.times, "right")
    scores = design @ coefficients
    scores -= scores.max()
    risks = np.exp(scores)
    weighted = np.column_stack([risks, risks[:, None] * design])

    changes = np.zeros((len(ages) + 1, weighted.shape[1]))
    np.add.at(changes, last, weighted)
    np.subtract.at(changes, first, weighted)
    at_risk = changes[::-1].cumsum(axis=0)[::-1][1:]
    failing = np.zeros_like(at_risk)
    np.add.at(failing, group, weighted[failed])

    # Efron: the j-th of d tied failures sees the risk set less j / d of the tied units.
    which = np.repeat(np.arange(len(ages)), ties)
    gone = (np.arange(len(which)) - (ties.cumsum() - ties)[which]) / ties[which]
    sums = at_risk[which] - gone[:, None] * failing[which]
    totals = np.maximum(sums[:, 0], 1e-300)
    means = sums[:, 1:] / totals[:, None]

    hazard = np.r_[0.0, np.bincount(which, 1 / totals).cumsum()]
    expected = risks * (hazard[last] - hazard[first])
    expected[failed] -= risks[failed] * np.bincount(which, gone / totals)[group]
    return (
        float(scores[failed].sum() - np.log(totals).sum()),
        design[failed].sum(axis=0) - means.sum(axis=0),
        (design * expected[:, None]).T @ design - means.T @ means,
    )
