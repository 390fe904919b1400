"""Transformers and reactors: the main tank and the tap changer (NARA §4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from msgspec.structs import replace

from gridvigil.models.evidence import Factor
from gridvigil.models.memo import remembered
from gridvigil.models.nara.condition.discharge import MagnitudeBands
from gridvigil.models.nara.condition.furan import FuranCurve, FuranEol, furan_eol
from gridvigil.models.nara.condition.gas import (
    GasEol,
    TankGas,
    TapChangerGas,
    gas_eol,
    tap_changer_gas_factor,
)
from gridvigil.models.nara.condition.oil import OilScoreTables, OilTests, oil_factor
from gridvigil.models.nara.condition.service import ServiceRecord, ServiceTables, service_factors
from gridvigil.models.nara.condition.standard_tests import (
    StandardTest,
    StandardTestOutcome,
    StandardTestTables,
    standard_test_factor,
)
from gridvigil.models.nara.method.ageing import Ageing
from gridvigil.models.nara.method.component import (
    AverageLife,
    Component,
    EolScore,
    MethodTables,
    age_times_condition,
    average_life,
    intermediate,
    minimums,
    scored_component,
    start_from_age,
)
from gridvigil.models.nara.method.factors import (
    FactorBands,
    FactorGrades,
    Facts,
    combined,
    in_band,
    largest,
    look_up,
    look_up_each,
    product,
    size,
)
from gridvigil.models.nara.method.location import Location, lse_factor
from gridvigil.models.nara.method.nara_class import NaraClass
from gridvigil.models.samples import Samples
from gridvigil.models.tables import Parameters
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, max_of

TransformerVisualPoint = Literal[
    "tank_condition",
    "motor_drive_condition",
    "hv_connections_condition",
    "lv_connections_condition",
    "ancillary_condition",
    "cooling_condition",
]


@dataclass(frozen=True, slots=True)
class CompartmentRecord:
    """What is known of the main tank, or of one compartment of the tap changer."""

    service: ServiceRecord
    gas: Samples
    oil: Samples
    # The oil samples again, since the paper was new.
    furan: Samples
    outcomes: Mapping[StandardTest, Sequence[StandardTestOutcome]]
    # Whether the gas is low because it was taken out. Like a partial sample, it then shows no health.
    degassed: bool = False


class CompartmentTables(Parameters):
    life: AverageLife
    pd_magnitude_pc: MagnitudeBands
    location: Location
    oil: OilScoreTables
    service: ServiceTables
    tests: dict[StandardTest, StandardTestTables]
    visual: dict[TransformerVisualPoint, FactorGrades]


class TankDuty(Parameters):
    max_demand_ratio: FactorBands
    average_demand_ratio: FactorBands
    max_temp_c: FactorBands
    through_faults: FactorGrades


class MainTankTables(CompartmentTables):
    duty: TankDuty
    gas: TankGas
    furan: FuranCurve


class TapDuty(Parameters):
    taps_per_year: FactorBands
    tap_changer_type: FactorGrades
    tap_wear: FactorGrades


class TapChangerTables(CompartmentTables):
    duty: TapDuty
    gas: TapChangerGas


@remembered
def tank_duty(facts: Facts, tables: TankDuty, method: MethodTables) -> Factor:
    """Eq 20 (SHE-T) or 21 (SPT)."""
    peak = look_up("max_demand_ratio", facts, tables.max_demand_ratio)
    if method.variant == "SPT":
        return largest("duty", (peak, look_up("average_demand_ratio", facts, tables.average_demand_ratio)))
    loading = largest("loading", (look_up("max_temp_c", facts, tables.max_temp_c), peak))
    return product("duty", (loading, look_up("through_faults", facts, tables.through_faults)))


@remembered
def tap_duty(facts: Facts, tables: TapDuty) -> Factor:
    """Eq 31, with the count scaled by the type of tap changer."""
    count = look_up("taps_per_year", facts, tables.taps_per_year)
    if taps := facts.get("taps_per_year"):
        scaling = look_up("tap_changer_type", facts, tables.tap_changer_type)
        count = in_band(
            "taps_per_year",
            taps.value * size(scaling),
            tables.taps_per_year,
            taps,
            [scaling],
            of=lambda sheet: sheet.line("scaled taps a year", sheet.input() * sheet.of(scaling)),
        )
    return largest("duty", (count, look_up("tap_wear", facts, tables.tap_wear)))


def main_tank(
    tank: CompartmentRecord, tables: MainTankTables, oil: OilTests, method: MethodTables
) -> Component:
    facts, ageing = tank.service.facts, method.ageing
    life = average_life(facts.get("average_life_years"), tables.life.years, tables.life)
    lse, duty = lse_factor(facts, tables.location), tank_duty(facts, tables.duty, method)
    start = start_from_age(tank.service.age_years, life, lse, duty, ageing)
    condition = combined("condition", _condition(tank, tables, oil, method), method.combining)
    gas, furan = gas_eol(tank.gas, tables.gas, ageing), furan_eol(tank.furan, tables.furan)

    second = intermediate(start, condition)
    from_age = second and _averaged(second, gas, furan, tank.degassed, ageing)
    tested = [result for result in (gas, furan) if result]
    floors = [EolScore.of(result.explanation) for result in tested]  # Eq 25
    evidence = [condition, *(result.explanation for result in tested)]
    floors += minimums([*condition.parts, *evidence[1:]])
    return replace(
        scored_component("main_tank", start, from_age, floors, evidence, ageing),
        eol_intermediate=second and second.eol,
        eol_dga=gas and gas.eol,
        eol_furan=furan and furan.eol,
        degree_of_polymerisation=furan and furan.degree_of_polymerisation,
    )


def _averaged(
    second: EolScore, gas: GasEol | None, furan: FuranEol | None, degassed: bool, ageing: Ageing
) -> EolScore:
    """Eq 24: where gas and furan show less wear than age and condition do, the mean of the two."""
    eol_gas = gas.eol_complete if gas and not degassed else None
    chemical = [eol for eol in (eol_gas, furan.eol if furan else None) if eol is not None]
    # A gas result never scores below `eol_new`, so a missing one must not either.
    shown = max([ageing.eol_new, *chemical])
    lowers = bool(chemical) and second.eol > shown

    def derivation(sheet: Sheet) -> Term:
        from_age = second.derivation(sheet)
        if gas and eol_gas is None:
            why = "was taken out of the oil" if degassed else "has no sample with all five gases"
            sheet.because = f"The gas {why}, so it cannot lower the score (Eq 24)."
        elif chemical and not lowers:
            sheet.because = "Gas or furan scores at least age times condition, so Eq 24 takes no mean."
        if not lowers:
            return from_age
        results = [gas.complete(sheet)] if gas and eol_gas is not None else []
        results = results or [sheet.given("EoL when new", ageing.eol_new, ageing)]
        results += [sheet.of(furan.explanation)] if furan else []
        higher = sheet.line("the higher of gas and furan", max_of(*results)) if furan else results[0]
        return sheet.line("mean of the two (Eq 24)", (from_age + higher) / 2)

    return EolScore((second.eol + shown) / 2 if lowers else second.eol, second.driver, derivation)


def tap_changer(
    compartments: Mapping[str, CompartmentRecord],
    tables: TapChangerTables,
    oil: OilTests,
    method: MethodTables,
) -> Component:
    """NARA has one oil for a tap changer. Where there are several, each is scored and the worst counts."""
    scored = {name: _tap_compartment(taps, tables, oil, method) for name, taps in compartments.items()}
    name = max(scored, key=lambda name: _severity_order(scored[name]))
    worst = scored[name]
    if list(scored) == [worst.name]:
        return worst
    note = f"{worst.explanation.note}; scored by {name}, its "
    others = ", ".join(_summary(other, scored[other]) for other in scored if other != name)
    note += f"worst compartment (against {others})" if others else "only sampled compartment"
    return replace(worst, compartment=name, explanation=replace(worst.explanation, note=note))


def _severity_order(part: Component) -> tuple[float, float, float, str, float]:
    """A sort key. EoLs may be unknown or capped and factors saturate, so the raw scores break ties."""
    condition = part.explanation.parts[-1]
    scores = [each for factor in condition.parts if factor.name in ("oil", "gas") for each in factor.parts]
    total = sum(size(each) for each in scores if each.value is not None)
    return part.eol or 0.0, part.eol_at_least, size(condition), part.driver, total


def _summary(name: str, part: Component) -> str:
    return name if part.eol is None else f"EoL {part.eol:.1f} for {name}"


def _tap_compartment(
    taps: CompartmentRecord, tables: TapChangerTables, oil: OilTests, method: MethodTables
) -> Component:
    facts = taps.service.facts
    stated = facts.get("tap_changer_life_years") or facts.get("average_life_years")
    life = average_life(stated, tables.life.years, tables.life)
    lse, duty = lse_factor(facts, tables.location), tap_duty(facts, tables.duty)
    start = start_from_age(taps.service.age_years, life, lse, duty, method.ageing)
    factors = [*_condition(taps, tables, oil, method), tap_changer_gas_factor(taps.gas, tables.gas)]
    return age_times_condition(
        "tap_changer", start, combined("condition", factors, method.combining), method.ageing
    )


def _condition(
    known: CompartmentRecord, tables: CompartmentTables, oil: OilTests, method: MethodTables
) -> list[Factor]:
    service = known.service
    tests = [
        standard_test_factor(test, known.outcomes.get(test, ()), service, of_test)
        for test, of_test in tables.tests.items()
    ]
    return [
        oil_factor(known.oil, service.as_of_s, tables.oil, oil),
        combined("tests", tests, method.combining),
        _inspection(service.facts, tables, method),
        *service_factors(service, tables.service, method.unscored_defect),
    ]


@remembered
def _inspection(facts: Facts, tables: CompartmentTables, method: MethodTables) -> Factor:
    return combined("inspection", look_up_each(tables.visual, facts), method.combining)


NARA_CLASS = NaraClass(
    types=("transformer", "reactor"),
    tables={"main_tank": MainTankTables, "tap_changer": TapChangerTables},
    families=("transformer",),
    references=("transformer",),
    order=1,
)
