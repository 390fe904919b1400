"""The top of a NARA asset's explanation: its EoL from its components', then its PoF and its risk."""

from functools import partial

from gridvigil.models.evidence import Factor
from gridvigil.models.nara.pof import MODES, FailureMode
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet, sum_of_parts
from gridvigil.models.working.terms import Term, max_of, total
from gridvigil.streams.assets.nara.scores import NaraScores

# The steps' places in the explanation. An asset with a risk has all three.
_EOL, _POF, _COSTS = "explanation[0]", "explanation[1]", "explanation[2]"


def eol_step(scores: NaraScores) -> Factor:
    components = scores.components

    def working(sheet: Sheet) -> Term | None:
        if scores.eol is None:
            return None
        candidates = [sheet.of(part.explanation) for part in components if part.governs and part.eol]
        if any(part.eol is None for part in components):
            sheet.because = "A component has no EoL, so this is a lower bound."
        elif any(part.weight for part in components):
            shares = (
                sheet.given(f"{part.name}'s share", part.weight) * sheet.of(part.explanation)
                for part in components
            )
            candidates.insert(0, sheet.line("weighted sum (Eq 46)", total(shares)))
        return max_of(*candidates)

    weights = [f"{as_given(part.weight)} × {part.name}" for part in components if part.weight]
    note = " + ".join(weights) + ", or a part that is found to be bad" if weights else "the worst component"
    parts = tuple(part.explanation for part in components)
    return Factor("EoL", scores.eol, note=note, parts=parts, working=working)


def pof_step(scores: NaraScores) -> Factor:
    assert scores.pof
    curve, k = scores.failures.curve, scores.failures.k
    modes = tuple(
        Factor(
            mode,
            rate,
            source=k.source,
            basis=k.basis,
            note=f"K is {number(getattr(k, mode), 5)}",
            working=partial(_rate_working, scores, mode),
        )
        for mode, rate in zip(MODES, scores.pof.by_mode, strict=True)
    )
    note = (
        f"failures a year, with c = {as_given(curve.c)}, and constant up to EoL {as_given(curve.eol_limit)}"
    )
    return Factor(
        "PoF",
        scores.pof.total,
        source=curve.source,
        basis=curve.basis,
        note=note,
        parts=modes,
        working=sum_of_parts,
    )


def _rate_working(scores: NaraScores, mode: FailureMode, sheet: Sheet) -> Term:
    """Eq 52-53."""
    assert scores.eol and scores.units
    curve, k, random = scores.failures.curve, scores.failures.k, scores.failures.non_condition
    eol = max_of(Term(scores.eol, _EOL), sheet.given("limit", curve.eol_limit, curve))
    x = sheet.line("scaled EoL", sheet.given("c", curve.c, curve) * eol)
    relative = sheet.line("relative PoF", 1 + x + x**2 / 2 + x**3 / 6)
    rate = sheet.given("K", getattr(k, mode), k) * relative
    if getattr(random, mode):
        rate += sheet.given("whatever the condition", getattr(random, mode), random)
    return rate if scores.units == 1 else rate * sheet.given("length_km", scores.units)


def risk_step(scores: NaraScores) -> Factor:
    assert scores.pof and scores.consequences and scores.risk
    rates, costs = scores.pof.by_mode, [cost.total for cost in scores.consequences.by_mode]

    def working(place: int, _: Sheet) -> Term:
        return Term(rates[place], f"{_POF}.parts[{place}]") * Term(costs[place], f"{_COSTS}.parts[{place}]")

    modes = tuple(
        Factor(
            f"risk of {mode} failures" if place else "risk of defects",
            rates[place] * costs[place],
            working=partial(working, place),
        )
        for place, mode in enumerate(MODES)
    )
    return Factor(
        "risk",
        scores.risk.total,
        source="NARA Issue 18, Eq 86, 89 and 92",
        note="a year: each mode's failures a year times the cost of one",
        parts=modes,
        working=sum_of_parts,
    )
