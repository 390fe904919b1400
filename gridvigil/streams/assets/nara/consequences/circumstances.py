"""Fills in what a failure's cost depends on. Each default and contradiction goes in `notes`."""

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.consequences.costs import Circumstances
from gridvigil.models.nara.consequences.environment import (
    EnvironmentCostTables,
    Releases,
    environment_exposure,
    scaled_to,
)
from gridvigil.models.nara.consequences.financial import FinancialCostTables, repair_costs
from gridvigil.models.nara.consequences.reference import ReferenceFailure
from gridvigil.models.nara.consequences.safety import SafetyCostTables, safety_exposure
from gridvigil.models.nara.consequences.size import Size, size_of
from gridvigil.models.nara.pof import MODES
from gridvigil.models.wording import as_given, number
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.consequences.fields import ConsequenceFields
from gridvigil.streams.assets.nara.consequences.role import idle_role, role_of
from gridvigil.streams.history.history import History


def circumstances_of(
    history: History, basis: FailureBasis, idle: str | None, profile: Profile, notes: list[str]
) -> Circumstances:
    tables, registration, own = (
        profile.consequences,
        history.registration,
        history.registered(ConsequenceFields),
    )
    reference = tables.reference[basis.reference]
    voltage_kv, rating_mva = registration.get("voltage_kv"), registration.get("rating_mva")
    size_tables = tables.size.get(basis.reference)
    size = size_of(voltage_kv, rating_mva, size_tables)
    _note_size(voltage_kv, rating_mva, size, notes)
    length_km = registration.get("length_km") if basis.per_km else None
    price = registration.get("replacement_cost")
    if basis.per_km and price is not None:
        _note_local_repair(length_km, tables.financial, notes)
    if idle:
        role = idle_role(idle, notes)
    else:
        role = role_of(
            own, voltage_kv or 0.0, rating_mva, basis, reference, size.demand_mva, tables.system, notes
        )
    usual_repairs = repair_costs(
        price, length_km, reference, size.financial, tables.financial, profile.money.gbp.rate
    )
    return Circumstances(
        reference,
        size_tables,
        size,
        length_km,
        role,
        _safety_exposure(own, basis, tables.safety, notes),
        _releases(own, basis, reference, size.environment, tables.environment, notes),
        _environment_exposure(own, reference, tables.environment, notes),
        _repair_costs(own, price, usual_repairs, notes),
        own.access,
    )


def _note_size(voltage_kv: float | None, rating_mva: float | None, size: Size, notes: list[str]) -> None:
    taken = {}
    if voltage_kv is None and size.voltage_kv:
        taken["voltage_kv"] = f"{number(size.voltage_kv)} kV"
    if rating_mva is None and size.rating_mva:
        taken["rating_mva"] = f"{number(size.rating_mva)} MVA"
    if taken:
        notes.append(f"reference costs: no {' or '.join(taken)}, so those of {' and '.join(taken.values())}")


def _note_local_repair(length_km: float | None, financial: FinancialCostTables, notes: list[str]) -> None:
    if length_km is None:
        notes.append("financial cost: no length_km, so a failure is priced from the whole replacement_cost")
    elif length_km != (repaired_km := financial.local_repair.length_km):
        notes.append(f"financial cost: repairs are local, so at the price of {as_given(repaired_km)} km")


def _safety_exposure(
    own: ConsequenceFields, basis: FailureBasis, safety: SafetyCostTables, notes: list[str]
) -> float:
    if absent := [name for name in ("location_risk", "type_risk") if getattr(own, name) is None]:
        notes.append(f"safety cost: no {' or '.join(absent)}, so a factor of 1")
    exposure = safety_exposure(own.location_risk, own.type_risk, safety)
    if own.cable_exposed and not basis.may_be_exposed:
        notes.append("cable_exposed: not used, as the asset is not a cable")
    elif own.cable_exposed:
        exposure *= safety.injuries.exposed_cable_factor
    return exposure


def _releases(
    own: ConsequenceFields,
    basis: FailureBasis,
    reference: ReferenceFailure,
    size_factor: float,
    environment: EnvironmentCostTables,
    notes: list[str],
) -> Releases:
    medium, gas_insulated, design = basis.medium, basis.gas_insulated, 1.0
    if medium:
        design = environment.breaker_medium.values[medium]
        design *= environment.gas_insulated.factor if gas_insulated else 1.0
    holds_oil = medium == "oil" if medium else any(reference.oil_litres)
    holds_sf6 = (medium == "sf6" or gas_insulated) if medium else any(reference.sf6_kg)
    oil_litres, sf6_kg = own.oil_loss_litres, own.sf6_loss_kg
    for name, given, held in (("oil_loss_litres", oil_litres, holds_oil), ("sf6_loss_kg", sf6_kg, holds_sf6)):
        if given and not held:
            notes.append(
                f"{name} ({as_given(given)}) is counted, though an asset of this kind usually holds none"
            )
    # CNAIM's reference breaker holds both fluids. One whose own fluid is known holds no other.
    if (holds_oil and oil_litres is not None) or (holds_sf6 and sf6_kg is not None):
        oil_litres = oil_litres if holds_oil else oil_litres or 0.0
        sf6_kg = sf6_kg if holds_sf6 else sf6_kg or 0.0
    absent = [
        name
        for name, counts in (
            ("oil_loss_litres", holds_oil),
            ("sf6_loss_kg", holds_sf6),
            ("fire_probability", True),
            ("waste_tonnes", True),
        )
        if counts and getattr(own, name) is None
    ]
    if absent:
        notes.append(f"environmental cost: no {' or '.join(absent)}, so the class's reference quantities")

    def by_mode(major: float | None, usual: tuple[float, ...], times: float) -> tuple[float, ...]:
        return scaled_to(major, usual if times == 1 else [times * quantity for quantity in usual])

    return Releases(
        by_mode(oil_litres, reference.oil_litres, design * size_factor),
        by_mode(sf6_kg, reference.sf6_kg, design * size_factor),
        by_mode(own.fire_probability, reference.fire_probability, design),
        by_mode(own.waste_tonnes, reference.waste_tonnes, design * size_factor),
    )


def _environment_exposure(
    own: ConsequenceFields, reference: ReferenceFailure, environment: EnvironmentCostTables, notes: list[str]
) -> float:
    protected = bool(own.protected_site)
    if reference.may_spill or own.oil_loss_litres:
        if own.water_course_m is None:
            notes.append("water_course_m: not given, so a factor of 1")
        return environment_exposure(own.water_course_m, bool(own.bunded), protected, environment)
    if unused := [name for name in ("water_course_m", "bunded") if getattr(own, name) is not None]:
        notes.append(f"{', '.join(unused)}: not used, as the asset has no oil to spill")
    return environment_exposure(None, False, protected, environment)


def _repair_costs(
    own: ConsequenceFields, replacement_cost: float | None, usual: tuple[float, ...], notes: list[str]
) -> tuple[float, ...]:
    given = own.repair_costs or {}
    if replacement_cost is None and len(given) < len(MODES):
        notes.append("financial cost: no replacement_cost, so the class's reference repair costs")
    if not given:
        return usual
    costs = tuple(given.get(mode, cost) for mode, cost in zip(MODES, usual, strict=True))
    if list(costs) != sorted(costs):
        notes.append("repair_costs: used as given, though a lesser failure then costs more than a worse one")
    return costs
