"""An asset's role in the network, from its registration. Each default and contradiction goes in `notes`."""

from gridvigil.models.nara.consequences.disconnection import MOST_CIRCUITS_LEFT, Customers, most_at_risk
from gridvigil.models.nara.consequences.reference import ReferenceFailure
from gridvigil.models.nara.consequences.system import NetworkRole, SystemCostTables
from gridvigil.models.nara.pof import MODES
from gridvigil.models.wording import as_given, money, number
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.consequences.fields import ConsequenceFields, SupplyFields

_SUPPLY = (*SupplyFields.model_fields, "sites_at_risk")
_BOUNDARY = ("boundary_n1_cost", "boundary_n2_cost", "boundary_n3_cost")
_NO_CUSTOMERS = Customers(parallel_circuits=MOST_CIRCUITS_LEFT + 2)


def idle_role(reason: str, notes: list[str]) -> NetworkRole:
    notes.append(f"system cost: none, as it is {reason}")
    return NetworkRole((0.0,) * len(MODES), (0,) * len(MODES), idle=reason)


def role_of(
    own: ConsequenceFields,
    voltage_kv: float,
    rating_mva: float | None,
    basis: FailureBasis,
    reference: ReferenceFailure,
    demand_factor: float,
    system: SystemCostTables,
    notes: list[str],
) -> NetworkRole:
    """`voltage_kv` is 0 if it is not registered."""
    tripped = (own.circuits_tripped,) * len(MODES) if own.circuits_tripped else reference.tripping.circuits
    mvar = _reactive_mvar(own, rating_mva, basis, notes)
    requirement = own.reactive_requirement
    if requirement is None:
        requirement = system.reactive.default_requirement
        if mvar:
            notes.append(f"reactive_requirement: not given, so {as_given(requirement)}")

    customers = _customers(own, reference.demand_mw * demand_factor, system, notes)
    steps_down = False
    if customers is not None:
        if own.circuits_tripped and own.circuits_tripped > customers.parallel_circuits:
            notes.append(
                f"circuits_tripped ({own.circuits_tripped}) is more than parallel_circuits "
                f"({customers.parallel_circuits}): no circuit is taken to be left"
            )
        steps_down = _steps_down(own, basis, customers.parallel_circuits - min(tripped), system, notes)
        if (
            not voltage_kv
            and not steps_down
            and customers.parallel_circuits - min(tripped) > MOST_CIRCUITS_LEFT
        ):
            notes.append(
                f"voltage_kv: not given, so {as_given(system.disconnection.rules.cascade_kv)} or below"
            )
    elif basis.shunt and mvar is not None:
        # §8.1.5: a shunt reactor disconnects nobody.
        customers = _NO_CUSTOMERS
    else:
        notes.append("system cost: no parallel_circuits or demand_mw, so the class's reference cost")

    given = own.outage_hours or {}
    hours = tuple(given.get(mode, usual) for mode, usual in zip(MODES, reference.outage_hours, strict=True))
    boundary = _boundary(own, max(tripped), notes)
    if (customers is not None or boundary or mvar) and (absent := [m for m in MODES if m not in given]):
        usual = ", ".join(f"{mode} {as_given(hours[MODES.index(mode)])}" for mode in absent)
        notes.append(f"outage_hours: not given, so {usual}")
    limits = system.outage_limits
    if outside := [
        f"{MODES[mode]} {as_given(h)}" for mode, h in enumerate(hours) if not limits.allows(mode, h)
    ]:
        notes.append(f"outage_hours: {', '.join(outside)} used as given, though outside NARA's Table 1")
    return NetworkRole(
        hours, tripped, customers, steps_down, voltage_kv, boundary, mvar or 0.0, requirement, demand_factor
    )


def _customers(
    own: ConsequenceFields, usual_demand_mw: float, system: SystemCostTables, notes: list[str]
) -> Customers | None:
    flat = [name for name in _SUPPLY if getattr(own, name) is not None]
    if own.customer_sites:
        if flat:
            notes.append(f"{', '.join(flat)}: not used, as customer_sites is given too")
        return most_at_risk(
            [
                _site(site, 1, f"customer_sites.{site.name or index}.", usual_demand_mw, system, notes)
                for index, site in enumerate(own.customer_sites)
            ]
        )
    return _site(own, own.sites_at_risk or 1, "", usual_demand_mw, system, notes) if flat else None


def _site(
    site: SupplyFields,
    sites: int,
    place: str,
    usual_demand_mw: float,
    system: SystemCostTables,
    notes: list[str],
) -> Customers:
    circuits, demand_mw = site.parallel_circuits, site.demand_mw
    if circuits is None:
        circuits = system.disconnection.default_security.parallel_circuits
        notes.append(f"{place}parallel_circuits: not given, so {circuits}")
    if demand_mw is None:
        demand_mw = 0.0 if site.generation_mw else usual_demand_mw
        notes.append(f"{place}demand_mw: not given, so {number(demand_mw)}")
    if site.generation_weighting is not None and site.generation_mw is None:
        notes.append(f"{place}generation_weighting: not used, as there is no generation_mw")
    weighting = 1.0 if site.generation_weighting is None else site.generation_weighting
    return Customers(
        circuits,
        sites,
        demand_mw,
        weighting * (site.generation_mw or 0.0),
        site.transport_hubs or 0,
        site.economic_key_points or 0,
        site.comah_sites or 0,
    )


def _steps_down(
    own: ConsequenceFields, basis: FailureBasis, left: int, system: SystemCostTables, notes: list[str]
) -> bool:
    limit_kv = system.disconnection.rules.step_down_kv
    if own.steps_down_to_kv is not None:
        return own.steps_down_to_kv <= limit_kv
    steps_down = basis.steps_down
    if left > MOST_CIRCUITS_LEFT:
        taken = (
            f"{as_given(limit_kv)} or below" if steps_down else "the circuit is taken to have no transformer"
        )
        notes.append(f"steps_down_to_kv: not given, so {taken}")
    return steps_down


def _reactive_mvar(
    own: ConsequenceFields, rating_mva: float | None, basis: FailureBasis, notes: list[str]
) -> float | None:
    if own.reactive_mvar is not None:
        return own.reactive_mvar
    if basis.shunt and rating_mva:
        notes.append(
            f"reactive_mvar: not given, so a shunt reactor of its rating_mva, {as_given(rating_mva)}"
        )
        return float(rating_mva)
    if own.reactive_requirement is not None:
        notes.append("reactive_requirement: not used, as there is no reactive_mvar")
    return None


def _boundary(own: ConsequenceFields, tripped: int, notes: list[str]) -> tuple[float, ...]:
    depleted: list[float | None] = [getattr(own, name) for name in _BOUNDARY]
    if all(cost is None for cost in depleted):
        if own.boundary_intact_cost is not None:
            notes.append("boundary_intact_cost: not used, as there is no boundary_n1_cost")
        return ()
    if own.boundary_intact_cost is None:
        notes.append("boundary_intact_cost: not given, so 0")
    costs = [own.boundary_intact_cost or 0.0]
    for depth, (name, cost) in enumerate(zip(_BOUNDARY, depleted, strict=True)):
        if cost is None:
            # Use the cost with more circuits out. It is higher, so a missing cost never lowers the risk.
            cost = max(next((c for c in depleted[depth:] if c is not None), 0.0), costs[-1])
            if depth <= tripped:
                notes.append(f"{name}: not given, so {money(cost)}")
        elif cost < costs[-1]:
            notes.append(
                f"{name} ({money(cost)}) is less than with a circuit more in service, so {money(costs[-1])}"
            )
        costs.append(max(cost, costs[-1]))
    return tuple(costs)
