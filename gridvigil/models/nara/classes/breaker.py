"""Circuit breakers (NARA §3)."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, overload

from msgspec.structs import replace
from pydantic import PositiveFloat

from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.discharge import MagnitudeBands
from gridvigil.models.nara.condition.oil import OilScoreTables, OilTests, oil_factor
from gridvigil.models.nara.condition.service import RecentBands, ServiceRecord, ServiceTables, service_factors
from gridvigil.models.nara.condition.sf6 import Sf6Condition, Sf6Leaks, sf6_condition_factor, sf6_leak_factor
from gridvigil.models.nara.method.component import (
    AverageLives,
    Component,
    MethodTables,
    age_times_condition,
    life_of_kind,
    start_from_age,
)
from gridvigil.models.nara.method.factors import (
    ASSUMED,
    NO_DATA,
    FactorBands,
    FactorGrades,
    Facts,
    combined,
    in_band,
    largest,
    look_up,
    look_up_each,
    product,
    ratio_in_band,
    scored,
    stated,
    worst,
)
from gridvigil.models.nara.method.location import Location, lse_factor
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters
from gridvigil.models.wording import as_given, number
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, literal, max_of, total

BreakerVisualPoint = Literal[
    "external_wear",
    "mechanism_wear",
    "seal_wear",
    "support_wear",
    "air_system_wear",
    "cable_box_wear",
    "thermography",
    "indoor_environment",
]
BreakerTest = Literal["pd_result", "ductor_result", "ir_result", "trip_test_failed"]


Clearance = Reading[float | None]
_MOST_CURRENTS_LISTED = 30


class ClearedCurrents(Sequence[Clearance]):
    """The current of each clearance, oldest first, with a running sum of the wear. None is not recorded."""

    def __init__(self, clearances: Iterable[Clearance] = ()) -> None:
        self._clearances = sorted(clearances, key=lambda each: each.time_s)
        self.any_unknown = any(each.value is None for each in self._clearances)
        # The wear before each clearance and after the last, and the two currents that it was summed with.
        self._wear, self._summed_with_ka = [0.0], (0.0, 0.0)

    def append(self, newest: Clearance) -> None:
        self._clearances.append(newest)
        self.any_unknown |= newest.value is None

    def wear(self, rating_ka: float, unknown_ka: float, since_s: float = -math.inf) -> float:
        """In clearances at the rated current. Each counts as the square of its share of that current."""
        if self._summed_with_ka != (rating_ka, unknown_ka):
            self._wear, self._summed_with_ka = [0.0], (rating_ka, unknown_ka)
        wear = self._wear
        for each in self._clearances[len(wear) - 1 :]:
            wear.append(wear[-1] + ((unknown_ka if each.value is None else each.value) / rating_ka) ** 2)
        return wear[-1] - wear[bisect_left(self._clearances, since_s, key=lambda each: each.time_s)]

    def __len__(self) -> int:
        return len(self._clearances)

    @overload
    def __getitem__(self, index: int) -> Clearance: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Clearance]: ...
    def __getitem__(self, index: int | slice) -> Clearance | Sequence[Clearance]:
        return self._clearances[index]


@dataclass(frozen=True, slots=True)
class BreakerRecord:
    service: ServiceRecord
    # The fault clearances of its whole life, if any is on record.
    clearances: Reading[int] | None = None
    # The current of each clearance since its contacts were last maintained. None means not recorded.
    cleared_ka: Sequence[Clearance] = ()
    # One for each pole or compartment.
    oil: Sequence[Samples] = ()
    sf6: Sequence[Facts] = ()
    top_ups_kg: Sequence[Reading[float]] = ()
    # From its pressure, in percent a year.
    leak_rate: Reading[float] | None = None


class BreakerDuty(Parameters):
    feeder_protection: FactorGrades
    auto_reclose: FactorGrades
    high_duty: FactorGrades
    fault_level_ratio: FactorBands
    fault_clearances: FactorBands


class AfterFaultBands(RecentBands):
    """Bands of the years left until the contacts are due for maintenance."""

    # In clearances at the rated current.
    limit: PositiveFloat
    default_rating_ka: PositiveFloat


class BreakerTables(Parameters):
    life: AverageLives
    location: Location
    duty: BreakerDuty
    visual: dict[BreakerVisualPoint, FactorGrades]
    tests: dict[BreakerTest, FactorGrades]
    pd_magnitude_pc: MagnitudeBands
    service: ServiceTables
    oil: OilScoreTables
    after_fault: AfterFaultBands
    sf6_condition: Sf6Condition
    sf6_leaks: Sf6Leaks


def breaker_duty(known: BreakerRecord, tables: BreakerDuty, method: MethodTables) -> Factor:
    """Eq 13 (SHE-T) or 14 (SPT)."""
    facts = known.service.facts
    if method.variant == "SHE-T":
        flags = ("feeder_protection", "auto_reclose", "high_duty")
        return largest("duty", [look_up(flag, facts, getattr(tables, flag)) for flag in flags])
    fault = ratio_in_band(
        "fault level over rating", facts, "fault_level_ka", "fault_rating_ka", tables.fault_level_ratio
    )
    return product("duty", (fault, scored("fault_clearances", known.clearances, tables.fault_clearances)))


def after_fault_factor(known: BreakerRecord, table: AfterFaultBands) -> Factor:
    """From the life that the contacts have left at their recent rate of wear (§3.2)."""
    service, cleared = known.service, known.cleared_ka
    if not cleared:
        return Factor("after-fault wear", 1.0, note=NO_DATA)
    if not isinstance(cleared, ClearedCurrents):
        cleared = ClearedCurrents(cleared)
    rating_ka = stated(service.facts, "fault_rating_ka", table.default_rating_ka)
    unknown_ka = stated(service.facts, "fault_level_ka", rating_ka)
    parts = []
    if "fault_rating_ka" not in service.facts:
        parts.append(
            Factor("fault_rating_ka", rating_ka, note=f"{ASSUMED}a fault rating of {as_given(rating_ka)} kA")
        )
    if cleared.any_unknown:
        note = f"{ASSUMED}{as_given(unknown_ka)} kA for a clearance with no current_ka"
        parts.append(Factor("current_ka", unknown_ka, note=note))
    score, last = cleared.wear(rating_ka, unknown_ka), cleared[-1]
    recent = cleared.wear(rating_ka, unknown_ka, service.years_ago_s(table.period_years))
    yearly = recent / service.span_years(table.period_years)
    left = max(table.limit - score, 0.0)
    years = left / yearly if yearly else math.inf if left else 0.0
    reading = Reading(score, last.time_s, last.kind, last.source, last.component)
    note = f"wear {number(score)} of {as_given(table.limit)}, rising by {number(yearly)} a year"

    def years_left(sheet: Sheet) -> Term:
        assumed = {part.name: sheet.of(part) for part in parts}
        rating = assumed.get("fault_rating_ka") or sheet.read(
            "fault_rating_ka", service.facts["fault_rating_ka"]
        )
        currents = partial(_squared_currents, sheet, assumed.get("current_ka"))
        worn = sheet.line("wear", currents(cleared) / rating**2)
        to_go = sheet.line("wear left", max_of(sheet.given("limit", table.limit) - worn, 0))
        if not yearly:
            return to_go
        span = sheet.given("years", service.span_years(table.period_years))
        rate = sheet.line(
            "wear a year", currents(service.within(cleared, table.period_years)) / rating**2 / span
        )
        return sheet.line("years left", to_go / rate)

    factor = in_band("after-fault wear", years, table, reading, parts, note, of=years_left)
    return replace(factor, band=f"{factor.band} years left")


def _squared_currents(sheet: Sheet, unknown_ka: Term | None, clearances: Sequence[Clearance]) -> Term:
    """The sum of the squares. Clearances of one current are counted together."""
    counts = Counter(each.value for each in clearances)
    unknown = [counts.pop(None) * unknown_ka**2] if unknown_ka and None in counts else []
    known = [count * literal(current_ka or 0.0) ** 2 for current_ka, count in counts.items()]
    if len(known) > _MOST_CURRENTS_LISTED:
        known = [sheet.given(f"kA² of {counts.total()} clearances", total(known).value)]
    return total([*known, *unknown])


def breaker(known: BreakerRecord, tables: BreakerTables, oil: OilTests, method: MethodTables) -> Component:
    service, facts, combining = known.service, known.service.facts, method.combining
    busbars = "gis" if stated(facts, "gas_insulated", False) else "ais"
    kind = f"{busbars}_{'indoor' if stated(facts, 'indoor', False) else 'outdoor'}"
    lse, duty = lse_factor(facts, tables.location), breaker_duty(known, tables.duty, method)
    start = start_from_age(
        service.age_years, life_of_kind(facts, kind, tables.life), lse, duty, method.ageing
    )
    factors = [
        combined("inspection", look_up_each(tables.visual, facts), combining),
        combined("tests", look_up_each(tables.tests, facts), combining),
        *service_factors(service, tables.service, method.unscored_defect),
    ]
    interrupter = stated(facts, "interrupter", "sf6")
    if interrupter in ("sf6", "vacuum"):
        factors.append(after_fault_factor(known, tables.after_fault))
    # A result counts even where the registration says that the breaker has no such medium.
    if interrupter == "oil" or known.oil:
        factors.append(
            worst("oil", [oil_factor(each, service.as_of_s, tables.oil, oil) for each in known.oil])
        )
    if interrupter == "sf6" or busbars == "gis" or known.sf6:
        by_pole = [sf6_condition_factor(each, service, tables.sf6_condition) for each in known.sf6]
        factors.append(worst("SF6 condition", by_pole))
        factors.append(sf6_leak_factor(known.top_ups_kg, known.leak_rate, service, tables.sf6_leaks))
    return age_times_condition(
        "circuit_breaker", start, combined("condition", factors, combining), method.ageing
    )


NARA_CLASS = NaraClass(
    types=("circuit_breaker",),
    tables={"circuit_breaker": BreakerTables},
    families=("circuit_breaker",),
    references=("breaker_ais_indoor", "breaker_ais_outdoor", "breaker_gis_indoor", "breaker_gis_outdoor"),
    order=2,
)
