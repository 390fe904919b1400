"""A substation's registration, load and transformers, as the site risk model takes them."""

from collections import defaultdict

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, age_years, day_start_s
from gridvigil.models.lifecycle.failure import SiteExposure
from gridvigil.models.money import Risk
from gridvigil.models.nara.consequences.size import size_of
from gridvigil.models.site import consequences
from gridvigil.models.site.common_cause import MOST_UNITS
from gridvigil.models.site.load import YEAR_HOURS, Demand, LoadSummary, demand
from gridvigil.models.site.station import (
    EquipmentItem,
    Feeder,
    Station,
    StationTables,
    StationUnit,
    Surroundings,
)
from gridvigil.models.wording import as_given, money
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.installation import StatedDate, date_of_new_unit_s, installation
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.joins.facts import total_risk_of
from gridvigil.streams.assets.site.fields import SubstationFields
from gridvigil.streams.assets.site.life_cycle import LifeCycleCost, life_cycle_cost, others_rates
from gridvigil.streams.assets.site.load import load_of
from gridvigil.streams.assets.site.membership import membership, substation_figures
from gridvigil.streams.assets.site.units import TRANSFORMER, UnitFacts
from gridvigil.streams.events.fields.quantities import iso, seconds
from gridvigil.streams.history.history import History

STATION = "substation"


class StationInputs:
    """Builds `station`, noting on the way what was `missing` and what was `assumed`."""

    def __init__(self, history: History, context: EvaluationContext) -> None:
        self.history, self.context, self.profile = history, context, context.profile
        self.tables = StationTables(self.profile.site, self.profile.lifetimes, self.profile.money)
        self.stated = stated = history.registered(SubstationFields)
        self.missing: list[str] = []
        self.assumed: list[str] = []
        self.load: LoadSummary | None = None
        self._power_factor = stated.power_factor or self.profile.site.load.power_factor
        self._resets = EvidenceResets(history, context.profile)
        self._installed_s, note = installation(self._resets, STATION)
        self.assumed += [note] if note else []

        given = (stated.n_rating_mw, stated.n_1_rating_mw, stated.n_2_rating_mw, stated.n_3_rating_mw)
        self._ratings_mw = {out: mw for out, mw in enumerate(given) if mw is not None}
        found, measured_mw = self._demand(), self.load.peak_mw if self.load else 0.0
        peak_mw = stated.peak_demand_mw or stated.peak_demand_poe10_mw or measured_mw
        self.for_site = substation_figures(stated.parallel_units or (), peak_mw)
        self._members = membership(history.asset, self.for_site, context.peers)
        self.transformers = self._transformers()
        self.station = Station(
            units=tuple(self._unit(name, facts) for name, facts in self.transformers.items()),
            demand=found,
            value_per_mwh=self._value_per_mwh(),
            ratings_mw=self._ratings_mw,
            transfer_mw=stated.transfer_mw or 0.0,
            spare_days=self._spare_days(),
            identical_units=stated.identical_units is not False,
            controls=tuple(stated.common_cause_controls or ()),
            beta=stated.common_cause_beta,
            gamma=stated.common_cause_gamma,
            feeders=tuple(Feeder(**feeder.model_dump()) for feeder in stated.feeders or ()),
            equipment=self._equipment(),
            surroundings=self._surroundings(),
        )
        self._note_units()

    @property
    def transformers_risk(self) -> Risk:
        """The part of its risk that its transformers carry already, as assets in their own right."""
        return total_risk_of([self.transformers[unit.name].risk for unit in self.station.counted_units])

    def life_cycle_costs(self) -> dict[str, LifeCycleCost]:
        """Each registered unit's cost, allowing for a second unit failing here at this station's load."""
        station, profile = self.station, self.profile
        others = others_rates(self.transformers, profile)
        costs = {}
        for place, (name, facts) in enumerate(self.transformers.items()):
            if name not in self.context.peers:
                continue
            exposure = None
            intact, first = station.unserved(0), station.unserved(1 << place)
            second = station.unserved(station.largest(1, 1 << place))
            if intact and first and second and not facts.idle:
                second_mw, first_mw = (max(each[0] - intact[0], 0.0) / YEAR_HOURS for each in (second, first))
                exposure = SiteExposure(others.get(name, 0.0), second_mw, first_mw, station.value_per_mwh)
            spare = float(bool(facts.spare) or station.spare_days is not None)
            if cost := life_cycle_cost(replace(facts, spare=spare), profile, exposure, others.get(name)):
                costs[name] = cost
        return costs

    def _transformers(self) -> dict[str, UnitFacts]:
        stated, peers = self.stated, self.context.peers
        tables, voltage_kv = self.profile.consequences.size, self.history.registration.get("voltage_kv")
        size = size_of(voltage_kv, stated.transformer_rating_mva, tables.get("transformer"))
        unregistered = UnitFacts(size_factor=size.financial)
        units = {
            name: UnitFacts.read(peers[name]) if TRANSFORMER in peers.get(name, ()) else unregistered
            for name in self._members.units
        }
        # A station that carries load with k units out has more than k.
        implied = max((out + 1 for out, mw in self._ratings_mw.items() if mw), default=0)
        count = max(stated.transformer_count or 0, implied)
        if not units and not stated.transformer_count and (self._ratings_mw or stated.transformer_rating_mva):
            count = max(count, 1 if self._ratings_mw.get(1) == 0 else 2)
            self.assumed.append(f"a transformer_count of {count}")
        age = None if self._installed_s is None else age_years(self._installed_s, self.context.as_of_s)
        number = len(units)
        while len(units) < count:
            number += 1
            units.setdefault(f"unit {number}", replace(unregistered, age_years=age))
        return units

    def _unit(self, name: str, facts: UnitFacts) -> StationUnit:
        guide, life = self.profile.site.transformer, facts.life(self.profile)
        typical = life.ageing.failure_rate(life.age_years) if life else guide.failures_per_year
        rate, new_rate = facts.failure_rate, facts.new_rate or 0.0
        if rate is None:
            self.assumed.append(f"{name} fails {typical:.2%} a year, as its condition is not known")
            rate, new_rate = typical, life.ageing.failure_rate(0.0) if life else typical
        rating_mva = facts.rating_mva or self.stated.transformer_rating_mva
        return StationUnit(
            name,
            failure_rate=rate,
            major_share=guide.major_share if facts.major_share is None else facts.major_share,
            replacement_cost=facts.price(self.profile),
            normal_rate=typical if facts.normal_rate is None else facts.normal_rate,
            new_rate=new_rate,
            rating_mw=None if rating_mva is None else rating_mva * self._power_factor,
            effective_age_years=life.wear.effective_age_years if life else None,
            in_service=bool(facts.in_service),
            idle=bool(facts.idle),
            counted_elsewhere=name in self._members.counted_by,
            ageing=facts.nara_ageing(self.profile),
        )

    def _note_units(self) -> None:
        station, stated = self.station, self.stated
        if not station.units:
            self.missing.append("transformers at the site, or transformer_count")
            return
        if len(station.units) > MOST_UNITS:
            self.missing.append(f"parallel_units (at most {MOST_UNITS})")
        if station.rating_mw(0) is None:
            self.missing.append("rating_mva of each transformer, or n_1_rating_mw")
        unpriced, shared = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for unit in station.units:
            if not self.transformers[unit.name].replacement_cost:
                unpriced[money(unit.replacement_cost)].append(unit.name)
            if unit.counted_elsewhere:
                shared[self._members.counted_by[unit.name]].append(unit.name)
        self.assumed += [
            f"a replacement_cost of {price} for {', '.join(names)}" for price, names in unpriced.items()
        ]
        self.assumed += [
            f"{', '.join(names)}: counted in the totals at {other}" for other, names in shared.items()
        ]
        if shared and not stated.parallel_units:
            self.missing.append("parallel_units, as the site has another substation")
        if len(station.units) > 1 and stated.identical_units is None and stated.common_cause_beta is None:
            self.assumed.append("the units are identical, for common-cause failure")
        if stated.oil_containment is None:
            self.assumed.append("an oil_containment factor of 1")

    def _demand(self) -> Demand | None:
        rules, stated = self.profile.site.load, self.stated
        curve, self.load = load_of(self.history, self._power_factor, rules) or (None, None)
        found = demand(curve, stated.peak_demand_mw, stated.peak_demand_poe10_mw, self.profile.site)
        if self.load is None:
            self.missing.append("load")
            if found:
                self.assumed.append("the load-duration curve has the shape of the guide's Table 9")
            return found
        if self.load.coverage < rules.full_coverage:
            self.missing.append("load for a whole year")
            self.assumed.append(f"the whole year is like the {self.load.coverage:.1%} of it that has load")
        if day_start_s(self.context.as_of_s) - self.load.last_s > rules.stale_days * DAY_S:
            self.assumed.append(f"load is still as it was in the year to {iso(self.load.last_s)[:10]}")
        if self.load.spikes_ignored:
            self.assumed.append(f"lone spikes in the load ({self.load.spikes_ignored}) are the meter's")
        return found

    def _value_per_mwh(self) -> float:
        stated = self.stated
        if stated.vcr_per_mwh is not None:
            return stated.vcr_per_mwh
        if stated.vcr_reference:
            if (value := consequences.zone_value_per_mwh(stated.vcr_reference, self.tables)) is not None:
                return value
            self.missing.append("a vcr_reference that the profile lists, such as powercor/BAN")
        mix = stated.customer_mix or {}
        if not sum(mix.values()):
            self.assumed.append("the dearest sector's value of customer reliability, with no customer_mix")
        return consequences.customer_value_per_mwh(mix, bool(stated.cbd), self.tables)

    def _spare_days(self) -> float | None:
        spare = self.history.registration.get("spare_available")
        if self.stated.spare_days is not None and spare is not False:
            return self.stated.spare_days
        if spare is None:
            spare = bool(self.transformers) and all(facts.spare for facts in self.transformers.values())
        return self.profile.life_cycle.outage_days.with_spare if spare else None

    def _equipment(self) -> tuple[EquipmentItem, ...]:
        unstated, items = self.profile.site.unstated, []
        for each in self.stated.equipment or ():
            name = each.name or each.type
            installed_s = self._renewed_s(
                name, self._installed_s if each.installed is None else each.installed
            )
            age = unstated.age_years if installed_s is None else age_years(installed_s, self.context.as_of_s)
            if installed_s is None:
                self.assumed.append(f"{name} is {as_given(age)} years old")
            cost = each.replacement_cost
            if cost is None:
                cost = unstated.equipment_cost_gbp * self.profile.money.gbp.rate
                if any(mode.replacement_multiple for mode in self.profile.site.equipment[each.type].modes):
                    self.assumed.append(f"a replacement_cost of {money(cost)} for {name}")
            items.append(
                EquipmentItem(each.type, name, each.count or 1, age, cost, each.identical is not False)
            )
        return tuple(items)

    def _renewed_s(self, name: str, registered_s: float | None) -> float | None:
        """When an item's age counts from, allowing for its replacement or the whole station's."""
        if (work := self._resets.newest_work("age", name)) is None:
            return registered_s
        stated = [
            StatedDate(record.time_s, seconds(item["installed"]))
            for record in self.history.records("asset")
            for item in record.fields.get("equipment", ())
            if (item.get("name") or item["type"]) == name and item.get("installed")
        ]
        own_s = date_of_new_unit_s(self._resets, stated, work.time_s)
        return max(registered_s or work.time_s, work.time_s) if own_s is None else own_s

    def _surroundings(self) -> Surroundings:
        stated = self.stated
        if (stated.noise_excess_db or 0) > 0 and stated.noise_homes is None:
            self.missing.append("noise_homes")
        return Surroundings(
            stated.oil_containment,
            stated.water_course_m,
            bool(stated.shallow_groundwater),
            bool(stated.pcb),
            stated.fire_probability,
            stated.fire_cost,
            stated.noise_excess_db or 0.0,
            stated.noise_homes or 0,
        )
