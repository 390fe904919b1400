"""A NARA asset's risk, piece by piece, with the numbers that each piece rests on."""

from collections.abc import Iterator

from gridvigil.models.evidence import Factor
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.risk_basis import Origin, RiskPart


def risk_parts(scores: NaraScores) -> Iterator[RiskPart]:
    """One for each mode, kind of cost, and cause: condition or not."""
    if scores.consequences is None or scores.pof is None or scores.units is None:
        return
    failures, family = scores.failures, scores.family.replace("_", " ")
    worn = [Origin.of(f"{family}: K, the rate of failures from condition", failures.k)]
    random = [Origin.of(f"{family}: the rate of other failures", failures.non_condition)]
    rates = zip(scores.pof.by_mode, failures.non_condition.times(scores.units), strict=True)
    for (rate, random_rate), mode in zip(rates, scores.consequences.explain().parts, strict=True):
        for kind in mode.parts:
            if isinstance(cost := kind.value, float | int) and cost:
                origins = list(_origins(kind, kind.name))
                yield RiskPart((rate - random_rate) * cost, worn, origins)
                yield RiskPart(random_rate * cost, random, origins)


def _origins(step: Factor, kind: str) -> Iterator[Origin]:
    """From the marks in the cost's explanation. A term of 0 or a factor of 1 changes nothing."""
    if step.value in (0, 1) and step.name != kind:
        return
    name = f"{kind} cost" if step.name == kind else f"{kind} cost: {step.name}"
    if step.basis or step.reading:
        yield Origin(name, step.basis or "own")
    for part in step.parts:
        yield from _origins(part, kind)
