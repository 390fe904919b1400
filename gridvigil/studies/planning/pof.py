"""Fits K for each family whose failures are given, to the fleet as it stands (NARA §7.5)."""

from collections import Counter, defaultdict
from typing import Any

from gridvigil.calibration.pof import Population, as_tables, fit_k
from gridvigil.models.nara.pof import relative_pof
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.requests import PofRequest, Unanswerable


def calibrate_pof(fleet: Fleet, request: PofRequest) -> dict[str, Any]:
    """`overrides` in the result is a profile. Raises `Unanswerable`."""
    profile = fleet.profile
    populations: defaultdict[str, Population] = defaultdict(Population)
    left_out: Counter[str] = Counter()
    for summary in fleet.summaries():
        outlook, eol = summary.figures.outlook, summary.figures.eol
        if outlook and eol is not None:
            population = populations[outlook.family]
            population.assets += 1
            population.units += outlook.units
            population.relative_pof += outlook.units * float(relative_pof(eol, outlook.c, outlook.eol_limit))
        elif summary.type:
            left_out["transformer" if summary.type == "reactor" else summary.type] += 1

    families, tables = {}, {}
    for observed in request.observed:
        family = observed.family
        if family in families:
            raise Unanswerable(f"{family} is listed twice: add its failures up in one row")
        if family not in populations:
            there = ", ".join(sorted(populations)) or "none"
            raise Unanswerable(f"the fleet has no {family} with an age and an EoL. Its families are: {there}")
        population, before = populations[family], profile.nara.failures[family]
        enough = profile.planning.evidence.enough_failures
        fits = fit_k(observed, population, before, profile.nara.ageing.eol_end_of_life, enough)
        families[family] = {"assets": population.assets, "units": population.units, "modes": fits}
        tables[family] = as_tables(observed, population, fits)
    return {
        "as_of": iso(fleet.as_of_s),
        "profile": profile.label,
        "families": families,
        "overrides": {"nara": {"failures": tables}},
        "notes": [
            f"Left out for want of an age or a length: {count:,} of type {kind}. "
            "If their failures were counted, K is too high."
            for kind, count in sorted(left_out.items())
            if any(family.startswith(kind) for family in families)
        ],
    }
