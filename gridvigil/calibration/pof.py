"""Fits K, the scale of the PoF curve, to a fleet and the failures it has had (NARA §7.5–7.6)."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from msgspec import Struct
from pydantic import Field, model_validator

from gridvigil.models.nara.catalogue import AssetFamily
from gridvigil.models.nara.pof import MODES, PofTables, pof
from gridvigil.models.tables import Parameters
from gridvigil.models.wording import as_given

FailureCount = Annotated[int, Field(ge=0, le=10**7)]


class ObservedFailures(Parameters):
    """One family's failures over some years: by mode, or all together as `failures`."""

    family: AssetFamily
    years: float = Field(ge=0.01, le=200)
    defect: FailureCount | None = None
    minor: FailureCount | None = None
    significant: FailureCount | None = None
    major: FailureCount | None = None
    failures: FailureCount | None = None
    # Assets, or km, taken out for their condition before they could fail, and their EoL at the time.
    replaced: float = Field(0, ge=0, le=1e7)
    replaced_eol: float | None = Field(None, gt=0, le=15)

    @model_validator(mode="after")
    def _counted(self) -> Self:
        counts = [getattr(self, mode) for mode in MODES]
        known = [count for count in counts if count is not None]
        if not known and self.failures is None:
            raise ValueError(f"give a number for failures, or for any of {', '.join(MODES)}")
        if known and self.failures is not None and (known != counts or sum(known) != self.failures):
            raise ValueError("failures must be the sum of all four modes, or be left out")
        return self


class FamilyPopulation(Struct):
    """A family's assets today."""

    assets: int = 0
    units: float = 0.0
    # The sum in Eq 54, with each asset weighted by its units.
    relative_pof: float = 0.0


class ModeFit(Struct, frozen=True):
    """The fit of K for one failure mode. Rates are failures a year across the family."""

    mode: str
    observed: int | None
    predicted_rate: float
    expected_rate: float
    k_before: float
    k: float
    non_condition: float
    # "blended": too few failures, so the profile's rate is mixed in. "kept": no count was given.
    rests_on: Literal["observed", "blended", "kept"]


def expected_rate(failures: int, years: float, benchmark_rate: float, enough: float) -> float:
    """§7.6. A count below `enough` is raised to it, adding the years that takes at the benchmark rate."""
    borrowed = max(enough - failures, 0.0)
    if not borrowed or not benchmark_rate:
        return failures / years
    return (failures + borrowed) / (years + borrowed / benchmark_rate)


def fit_k(
    observed: ObservedFailures,
    population: FamilyPopulation,
    before: PofTables,
    end_of_life: float,
    enough: float,
) -> list[ModeFit]:
    """Eq 54. K and the non-condition rate are scaled alike, so that the fleet's total is the expected one."""
    k, random = before.k.times(1), before.non_condition.times(1)
    predicted = [k[mode] * population.relative_pof + random[mode] * population.units for mode in range(4)]
    # §7.5: the replaced assets' PoF is added, but no more than one failure for each.
    worn = pof(observed.replaced_eol or end_of_life, before)
    averted = [observed.replaced / observed.years * rate / max(worn.total, 1.0) for rate in worn.by_mode]
    by_mode = any(getattr(observed, mode) is not None for mode in MODES)
    fits = []
    for index, mode in enumerate(MODES):
        count = getattr(observed, mode) if by_mode else observed.failures
        if count is None:
            rate = predicted[index]
            fits.append(ModeFit(mode, None, rate, rate, k[index], k[index], random[index], "kept"))
            continue
        benchmark = predicted[index] if by_mode else sum(predicted)
        share = 1.0 if by_mode else predicted[index] / benchmark if benchmark else 1 / len(MODES)
        expected = share * expected_rate(count, observed.years, benchmark, enough) + averted[index]
        scale = expected / predicted[index] if predicted[index] else 0.0
        fits.append(
            ModeFit(
                mode,
                count if by_mode else None,
                predicted[index],
                expected,
                k[index],
                k[index] * scale if predicted[index] else expected / population.relative_pof,
                random[index] * scale,
                "blended" if count < enough and benchmark else "observed",
            )
        )
    return fits


def as_tables(
    observed: ObservedFailures, population: FamilyPopulation, fits: Sequence[ModeFit]
) -> dict[str, dict[str, str | float]]:
    """What takes the place of `nara.failures.<family>` in a profile."""
    count = observed.failures if observed.failures is not None else sum(fit.observed or 0 for fit in fits)
    source = (
        f"NARA Eq 54 on {count} failures in {as_given(observed.years)} years among {population.assets} assets"
    )
    for rests_on, words in (("blended", "blended with the former value"), ("kept", "unchanged")):
        if modes := [fit.mode for fit in fits if fit.rests_on == rests_on]:
            source += f"; {', '.join(modes)} {words}"
    origin: dict[str, str | float] = {"source": source, "basis": "fitted"}
    tables = {"k": origin | {fit.mode: fit.k for fit in fits}}
    if any(fit.non_condition for fit in fits) or any(fit.predicted_rate and not fit.k for fit in fits):
        tables["non_condition"] = origin | {fit.mode: fit.non_condition for fit in fits}
    return tables
