import math

from pytest import approx

from gridvigil.studies import reports
from tests.support.assessing import fleet_from
from tests.support.substations import AS_OF, transformer, worn


def test_replacements_come_worst_first_and_weigh_the_sites_actual_other_units():
    ageless = {"asset": "D", "kind": "asset", "time": "2020-01-01", "type": "transformer"}
    events = [transformer("A"), transformer("B"), worn("B"), transformer("C", site="Elsewhere"), ageless]
    costs = {item.asset: item.life_cycle for item in reports.replacements(fleet_from(events, AS_OF)).items}
    assert list(costs) == ["B", "A", "C", "D"]
    assert costs["D"] is None
    chance = 1 - math.exp(-sum(costs["B"].failure_rates.values()) * 270 / 365.25)
    assert costs["A"].failure_cost.without_spare.second_failure_probability == approx(chance)
