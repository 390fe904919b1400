"""A breaker's SF6: the state of the gas, and how much of it escapes (NARA §3.2)."""

from collections.abc import Sequence

from msgspec.structs import replace

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.service import RecentBands, ServiceRecord
from gridvigil.models.nara.method.factors import (
    NO_DATA,
    FactorBands,
    FactorGrades,
    Facts,
    WeightedBands,
    largest,
    look_up,
    scored,
    size,
    sum_in_band,
    weighted,
)
from gridvigil.models.tables import Parameters
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, min_of, total

_MOISTURE = ("humidity_ppmv", "dew_point_c")
SF6_TESTS = (*_MOISTURE, "purity_pct", "so2_ppmv")
# Keeps the share of an absurdly small mass finite.
_MOST_PCT = 1e9


class Sf6Condition(Parameters):
    humidity_ppmv: WeightedBands
    dew_point_c: WeightedBands
    purity_pct: WeightedBands
    so2_ppmv: WeightedBands
    score: RecentBands


class Sf6Leaks(Parameters):
    top_ups: RecentBands
    lost_pct_per_year: FactorBands
    poor_leak_history: FactorGrades


def sf6_condition_factor(levels: Facts, service: ServiceRecord, tables: Sf6Condition) -> Factor:
    """From the sum of the latest results' scores. Humidity and dew point are one test: the newer counts."""
    start_s = service.years_ago_s(tables.score.period_years)
    scores = {
        field: (reading.time_s, weighted(field, reading, getattr(tables, field)))
        for field in SF6_TESTS
        if (reading := levels.get(field)) and reading.time_s >= start_s
    }
    if all(field in scores for field in _MOISTURE):
        del scores[min(_MOISTURE, key=lambda field: (scores[field][0], size(scores[field][1])))]
    parts = [part for _, part in scores.values()]
    if not parts:
        return Factor("SF6 condition", 1.0, note=NO_DATA)
    return sum_in_band("SF6 condition", parts, tables.score)


def sf6_leak_factor(
    top_ups_kg: Sequence[Reading[float]],
    leak_rate: Reading[float] | None,
    service: ServiceRecord,
    tables: Sf6Leaks,
) -> Factor:
    """Eq 17. A falling pressure shows gas lost before any is replaced, so it is scored as a loss too."""
    parts = [
        scored("leak rate, % a year", leak_rate, tables.lost_pct_per_year),
        look_up("poor_leak_history", service.facts, tables.poor_leak_history),
    ]
    if recent := service.within(top_ups_kg, tables.top_ups.period_years):
        parts.append(scored("top-ups", replace(recent[-1], value=len(recent)), tables.top_ups))
        if mass_kg := service.facts.get("sf6_mass_kg"):
            years = service.span_years(tables.top_ups.period_years)
            parts.append(_gas_replaced(recent, years, mass_kg, tables.lost_pct_per_year))
        else:
            parts.append(Factor("sf6_mass_kg", 1.0, note=NO_DATA))
    return largest("SF6 leaks", parts)


def _gas_replaced(
    top_ups_kg: Sequence[Reading[float]], years: float, mass_kg: Reading[float], table: FactorBands
) -> Factor:
    pct = min(100 * (sum(each.value for each in top_ups_kg) / years) / mass_kg.value, _MOST_PCT)

    def share(sheet: Sheet) -> Term:
        added = total(sheet.read("topped_up_kg", each) for each in top_ups_kg)
        yearly = sheet.line("kg a year", added / sheet.given("years", years))
        lost = 100 * yearly / sheet.read("sf6_mass_kg", mass_kg)
        return sheet.line("% a year", lost if pct < _MOST_PCT else min_of(lost, _MOST_PCT))

    return scored("gas replaced, % a year", replace(top_ups_kg[-1], value=pct), table, share)
