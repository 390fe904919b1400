"""The system cost of one failure, step by step (NARA §8.1)."""

from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.nara.consequences.costs import Circumstances
from gridvigil.models.nara.consequences.disconnection import (
    BRANCHES,
    MOST_CIRCUITS_LEFT,
    CustomerLoss,
    Customers,
)
from gridvigil.models.nara.consequences.reference import ReferenceFailure
from gridvigil.models.nara.consequences.system import YEAR_HOURS, system_cost
from gridvigil.models.working.sheet import Sheet
from gridvigil.models.working.terms import Term, literal, max_of, min_of, product_of, total
from gridvigil.streams.assets.nara.consequences.size_explanation import size_steps
from gridvigil.streams.assets.nara.consequences.steps import (
    Readings,
    from_table,
    in_currency,
    registered,
    registered_for_mode,
)

# The events of `BRANCHES` that can take out another circuit.
_EVENTS = {"O": "outage", "D": "damage", "M": "maloperation", "F": "fault", "L": "overload"}
_DEPTHS = ("intact", "n1", "n2", "n3")


def system_step(asset: Circumstances, mode: int, readings: Readings, profile: Profile) -> Factor:
    tables, role, reference = profile.consequences.system, asset.role, asset.reference
    if role.idle:
        return from_table(tables.long_outage, "system", 0.0, note=f"It supplies nobody, as it is {role.idle}")
    cost = system_cost(role, mode, reference, tables, profile.money.gbp.rate)
    hours = registered_for_mode(readings, "outage_hours", mode) or _usual_hours(reference, mode)
    if not hours.value or not role.circuits_tripped[mode]:
        return Factor("system", 0.0, note="No circuit is taken out", parts=(hours,))
    tripped = from_table(reference.tripping, "circuits_tripped", role.circuits_tripped[mode])
    if "circuits_tripped" in readings:
        tripped = Factor(tripped.name, tripped.value, readings["circuits_tripped"])
    outage = _Outage(asset, mode, hours, tripped, readings, profile)
    if cost.loss is None:
        name = "reference network cost"
        size = size_steps(asset, "demand_mva", readings)
        costs = [from_table(tables.second_fault, name, cost.customers, *size, working=outage.reference_cost)]
    else:
        costs = [outage.disconnection(cost.loss, cost.customers)]
    if role.boundary_annual_costs:
        given = registered(readings, *(f"boundary_{depth}_cost" for depth in _DEPTHS))
        step = from_table(tables.boundary, "boundary transfer", cost.boundary, *given, note="NARA Eq 81")
        costs.append(replace(step, working=outage.boundary))
    if role.reactive_mvar:
        given = registered(readings, "reactive_mvar", "reactive_requirement")
        step = from_table(tables.reactive, "reactive compensation", cost.reactive, *given, note="NARA Eq 82")
        costs.append(replace(step, working=outage.reactive))

    def working(sheet: Sheet) -> Term:
        sheet.because = "The hours and the circuits tripped enter through these costs."
        return total(map(sheet.of, costs))

    return Factor("system", cost.total, parts=(hours, tripped, *costs), working=working)


def _usual_hours(reference: ReferenceFailure, mode: int) -> Factor:
    step = from_table(reference, "outage_hours", reference.outage_hours[mode])
    # The rest of the table is borrowed, but no publication gives these hours by NARA's modes.
    return replace(step, basis="assumed") if step.basis == "borrowed" else step


@dataclass(frozen=True, slots=True)
class _Outage:
    """One mode's outage. Each method that takes a sheet is the working of one of its costs."""

    asset: Circumstances
    mode: int
    hours: Factor
    tripped: Factor
    readings: Readings
    profile: Profile

    def reference_cost(self, sheet: Sheet) -> Term:
        tables, reference = self.profile.consequences.system, self.asset.reference
        fault, price = tables.second_fault, tables.disconnection.lost_load
        repairing = sheet.given("share at risk in repair", fault.load_at_risk_during_repair, fault)
        hours = sheet.given("hours to switch", reference.switching_hours, reference)
        hours += repairing * sheet.of(self.hours)
        demand_mw = product_of([sheet.given("demand_mw", reference.demand_mw, reference), *sheet.parts])
        exposed = sheet.line("MWh exposed", demand_mw * hours)
        second = sheet.given("second faults an hour", fault.probability_per_hour, fault)
        cost = exposed * second * sheet.given("cost of a MWh", price.cost_per_mwh, price)
        return in_currency(sheet, cost, self.profile)

    def boundary(self, sheet: Sheet) -> Term:
        table, annual = self.profile.consequences.system.boundary, self.asset.role.boundary_annual_costs

        def per_hour(out: int) -> Term:
            depth = min(out, len(annual) - 1)
            extra = sheet.given(f"a year at N-{depth}", annual[depth]) - sheet.given(
                "a year intact", annual[0]
            )
            return sheet.line(f"an hour with {out} out", extra / YEAR_HOURS)

        out = self.asset.role.circuits_tripped[self.mode]
        further = sheet.given("share with one more out", table.further_depletion_share, table)
        return sheet.of(self.hours) * (per_hour(out) * (1 - further) + per_hour(out + 1) * further)

    def reactive(self, sheet: Sheet) -> Term:
        role, table = self.asset.role, self.profile.consequences.system.reactive
        needed = sheet.given("share of the time needed", role.reactive_requirement) * sheet.of(self.hours)
        cost = needed * sheet.given("Mvar", role.reactive_mvar)
        return in_currency(sheet, cost * sheet.given("cost of a Mvarh", table.cost_per_mvarh), self.profile)

    def disconnection(self, loss: CustomerLoss, cost: float) -> Factor:
        tables, per_gbp = self.profile.consequences.system.disconnection, self.profile.money.gbp.rate
        rules, prices, others, group = (
            tables.rules,
            tables.prices,
            tables.coincidences,
            self.asset.role.customers,
        )
        assert group
        # A list of sites takes the place of the flat fields.
        listed = self.readings.get("customer_sites")
        given = partial(registered, {} if listed and listed.value else self.readings)
        left = from_table(rules, "circuits left", loss.circuits_left, *given("parallel_circuits"))
        chance = from_table(others, "probability of disconnection", loss.probability)
        chance = replace(chance, working=partial(self._probability, loss.circuits_left))
        hours = from_table(others, "hours of disconnection", loss.hours)
        hours = replace(hours, working=partial(self._hours, loss.circuits_left, chance))
        sites = from_table(rules, "multiplier for several sites", loss.multiplier, *given("sites_at_risk"))
        vital = given("transport_hubs", "economic_key_points", "comah_sites")
        sizes = (
            (tables.lost_load, "lost load", loss.lost_load, given("demand_mw"), self._lost_load),
            (
                prices,
                "generation compensation",
                loss.compensation,
                given("generation_mw"),
                self._compensation,
            ),
            (prices, "generation replacement", loss.replacement, (), self._replacement),
            (prices, "vital infrastructure", loss.vital, vital, self._vital),
        )
        parts = (
            replace(left, working=partial(self._circuits_left, group, loss.circuits_left)),
            chance,
            hours,
            replace(sites, working=lambda sheet: (sheet.given("sites", group.sites) + 1) / 2),
            # A cost of nothing needs no working.
            *(
                from_table(
                    table, name, per_gbp * gbp, *own, working=partial(of, group, hours) if gbp else None
                )
                for table, name, gbp, own, of in sizes
            ),
        )
        return Factor("customer disconnection", cost, note="NARA Eq 77", parts=parts, working=_loss_working)

    def _circuits_left(self, group: Customers, left: int, sheet: Sheet) -> Term:
        spare = max_of(sheet.given("parallel circuits", group.parallel_circuits) - sheet.of(self.tripped), 0)
        if spare.value == left:
            return spare
        sheet.because = "Cascade tripping is allowed for (§8.1.2)."
        return min_of(spare, MOST_CIRCUITS_LEFT)

    def _chance(self, event: str, sheet: Sheet) -> Term:
        name = _EVENTS[event.upper()]
        if name == "damage":
            tripping = self.asset.reference.tripping
            happens = sheet.given("P damage", tripping.damage_probability[self.mode], tripping)
        else:
            others = self.profile.consequences.system.disconnection.coincidences
            happens = sheet.given(f"P {name}", getattr(others, f"{name}_probability"), others)
        return happens if event.isupper() else 1 - happens

    def _branch(self, ways: int, events: str, sheet: Sheet) -> Term:
        chances = [self._chance(event, sheet) for event in events]
        name = " and ".join(_EVENTS[event] for event in events if event.isupper())
        return sheet.line(name, product_of([ways, *chances] if ways > 1 else chances))

    def _probability(self, left: int, sheet: Sheet) -> Term:
        """Eq 60-63."""
        if left == 1:
            return 1 - product_of(self._chance(event, sheet) for event in "odmf")
        if left in BRANCHES:
            return total([self._branch(ways, events, sheet) for ways, events in BRANCHES[left]])
        sheet.because = "So many circuits are never all lost." if left else "No circuit is left."
        return literal(0 if left else 1)

    def _hours(self, left: int, probability: Factor, sheet: Sheet) -> Term:
        """Eq 64-67."""
        if not left or not probability.value:
            return literal(0) if left else sheet.of(self.hours)
        others = self.profile.consequences.system.disconnection.coincidences

        def shortest(events: str) -> Term:
            names = dict.fromkeys(_EVENTS[event] for event in events if event.isupper())
            lasting = [
                sheet.given(f"hours of the other's {name}", getattr(others, f"{name}_hours"))
                for name in names
            ]
            return min_of(sheet.of(self.hours), *lasting)

        if left == 1:
            weighted = [self._chance(event, sheet) * shortest(event) for event in "ODMF"]
        else:
            weighted = [
                self._branch(ways, events, sheet) * shortest(events) for ways, events in BRANCHES[left]
            ]
        return sheet.line("hours weighted by probability", total(weighted)) / sheet.of(probability)

    def _lost_load(self, group: Customers, hours: Factor, sheet: Sheet) -> Term:
        price = self.profile.consequences.system.disconnection.lost_load
        mwh = sheet.line("MWh lost", self._demand_mw(group, sheet) * sheet.of(hours))
        return in_currency(sheet, mwh * sheet.given("cost of a MWh", price.cost_per_mwh), self.profile)

    def _demand_mw(self, group: Customers, sheet: Sheet) -> Term:
        rules = self.profile.consequences.system.disconnection.rules
        return sheet.given("demand factor", rules.demand_factor, rules) * sheet.given(
            "demand_mw", group.demand_mw
        )

    def _compensation(self, group: Customers, hours: Factor, sheet: Sheet) -> Term:
        """Eq 69-71."""
        tables, whole = self.profile.consequences.system.disconnection, sheet.of(hours)
        rules, prices = tables.rules, tables.prices
        first = min_of(whole, sheet.given("limit", rules.buy_price_hours, rules))
        first = sheet.line("hours at the buy price", first)
        second = max_of(min_of(whole, sheet.given("limit", rules.marginal_price_hours, rules)) - first, 0)
        second = sheet.line("hours at the marginal price", second)
        per_mw = (
            first * sheet.given("buy price", prices.system_buy_per_mwh)
            + second * sheet.given("marginal price", prices.system_marginal_per_mwh)
            + (whole - first - second) * sheet.given("use of system", prices.use_of_system_per_mwh)
        )
        cost = sheet.given("weighted generation_mw", group.weighted_generation_mw) * sheet.line(
            "a MW", per_mw
        )
        return in_currency(sheet, cost, self.profile)

    def _replacement(self, group: Customers, hours: Factor, sheet: Sheet) -> Term:
        """Eq 72-75."""
        tables = self.profile.consequences.system.disconnection
        rules, capacity = tables.rules, sheet.given("weighted generation_mw", group.weighted_generation_mw)
        generation = sheet.given("load factor", rules.generation_load_factor, rules) * capacity
        shortfall = sheet.line("MW short", max_of(generation - self._demand_mw(group, sheet), 0))
        bought = min_of(sheet.of(hours), sheet.given("limit", rules.replacement_hours, rules)) * shortfall
        price = sheet.given("marginal price", tables.prices.system_marginal_per_mwh)
        return in_currency(sheet, bought * price, self.profile)

    def _vital(self, group: Customers, hours: Factor, sheet: Sheet) -> Term:
        """Eq 76."""
        prices = self.profile.consequences.system.disconnection.prices

        def cost(name: str, count: int, price: float) -> Term:
            return sheet.given(name, count) * sheet.given("each", price)

        hubs = cost("transport hubs", group.transport_hubs, prices.transport_hub_per_hour)
        points = cost("economic key points", group.economic_key_points, prices.economic_key_point_per_hour)
        lasting = sheet.of(hours) * sheet.line("an hour", hubs + points)
        once = cost("COMAH sites", group.comah_sites, prices.comah_site_per_event)
        return in_currency(sheet, lasting + once, self.profile)


def _loss_working(sheet: Sheet) -> Term:
    _, probability, _, multiplier, *costs = sheet.parts
    sheet.because = "The circuits left choose the equations of the probability and the hours."
    return probability * sheet.line("cost of a disconnection", total(costs)) * multiplier
