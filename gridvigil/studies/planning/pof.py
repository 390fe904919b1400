"""Fits K for each family whose failures are given, to the fleet as it stands (NARA §7.5)."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Literal

from msgspec import UNSET, Struct, UnsetType, convert

from gridvigil.calibration.pof import FamilyPopulation, ModeFit, as_tables, fit_k
from gridvigil.models.nara.catalogue import CLASSES
from gridvigil.models.nara.pof import relative_pof
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.requests import PofRequest
from gridvigil.studies.request import QuestionError


class FamilyFit(Struct, frozen=True):
    """One family's size, and the fit of each of its failure modes."""

    assets: int
    units: float
    modes: list[ModeFit]


class FittedByMode(Struct, frozen=True):
    """A profile's table with one fitted number for each failure mode."""

    source: str
    basis: Literal["fitted"]
    defect: float
    minor: float
    significant: float
    major: float


class FittedFailures(Struct, frozen=True):
    """What takes the place of `nara.failures.<family>` in a profile."""

    k: FittedByMode
    non_condition: FittedByMode | UnsetType = UNSET


class FittedNara(Struct, frozen=True):
    """The fitted tables, by family."""

    failures: dict[str, FittedFailures]


class PofOverrides(Struct, frozen=True):
    """The fit as a profile, which `--calibration` loads."""

    nara: FittedNara


class PofResult(Struct, frozen=True):
    """K for each family whose failures were given."""

    as_of: str
    profile: str
    families: dict[str, FamilyFit]
    overrides: PofOverrides
    notes: list[str]


def calibrate_pof(fleet: Fleet, request: PofRequest) -> PofResult:
    """Raises `QuestionError`."""
    profile = fleet.profile
    populations: defaultdict[str, FamilyPopulation] = defaultdict(FamilyPopulation)
    left_out: Counter[str] = Counter()
    for summary in fleet.summaries():
        outlook, eol = summary.figures.outlook, summary.figures.eol
        if outlook and eol is not None:
            population = populations[outlook.family]
            population.assets += 1
            population.units += outlook.units
            population.relative_pof += outlook.units * float(relative_pof(eol, outlook.c, outlook.eol_limit))
        elif summary.type:
            left_out[summary.type] += 1

    families: dict[str, FamilyFit] = {}
    tables: dict[str, FittedFailures] = {}
    for observed in request.observed:
        family = observed.family
        if family in families:
            raise QuestionError(f"{family} is listed twice: add its failures up in one row")
        if family not in populations:
            there = ", ".join(sorted(populations)) or "none"
            raise QuestionError(
                f"the fleet has no {family} with an age and an EoL. Its families are: {there}"
            )
        population, before = populations[family], profile.nara.failures[family]
        enough = profile.planning.evidence.enough_failures
        fits = fit_k(observed, population, before, profile.nara.ageing.eol_end_of_life, enough)
        families[family] = FamilyFit(population.assets, population.units, fits)
        tables[family] = convert(as_json_values(as_tables(observed, population, fits)), FittedFailures)
    return PofResult(
        as_of=iso(fleet.as_of_s),
        profile=profile.label,
        families=families,
        overrides=PofOverrides(FittedNara(tables)),
        notes=_notes(left_out, families.keys()),
    )


def _notes(left_out: Counter[str], fitted: Collection[str]) -> list[str]:
    """The types that one class scores are counted together, under the first of them."""
    counts = {
        each.types[0]: sum(left_out[name] for name in each.types)
        for each in CLASSES
        if set(each.families).intersection(fitted)
    }
    return [
        f"Left out for want of an age or a length: {count:,} of type {name}. "
        "If their failures were counted, K is too high."
        for name, count in sorted(counts.items())
        if count
    ]
