"""Work in a plan changes the network as the same work would if it were sent as events."""

import json
import random
from pathlib import Path
from typing import get_args

import pytest
from pytest import approx

from gridvigil.models.nara.interventions import InterventionAction
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.studies.planning.forecast import forecast
from gridvigil.studies.planning.plan import plan
from gridvigil.studies.planning.requests import ForecastRequest, PlanRequest, WhatIfRequest
from gridvigil.studies.planning.what_if import what_if
from tests.support.assessing import fleet_from
from tests.support.random_assets import AS_OF, random_asset

ACTIONS = (*get_args(InterventionAction), "retirement")
PARTS = {
    "transformer": ["main_tank", "tap_changer"],
    "tower": ["steelwork", "foundation"],
    "gis_bay": ["arrester"],
    "substation": ["circuit_breaker", "building"],
}
TODAY, YEARS = AS_OF.isoformat(), 25


def as_event(work, time=TODAY):
    if work["action"] == "retirement":
        return {"asset": work["asset"], "kind": "asset", "time": time, "retired": True}
    return {"kind": "intervention", "time": time, **work}


def figures(years):
    kinds = ("system", "safety", "environment", "financial")
    return [
        figure
        for year in years
        for figure in (
            *(getattr(year.risk, kind) for kind in kinds),
            year.lead_asset_risk.total,
            year.failures,
            year.assets_at_end_of_life,
        )
    ]


def drawn(draw, kind, name, **fields):
    """A random asset that has a risk."""
    while True:
        registration, *others = random_asset(draw, kind, name)
        events = [registration | fields, *others]
        fleet = fleet_from(events, TODAY)
        if not fleet.rejected and fleet.asset(name).state.summary.figures.risk:
            return events


def assert_planned_equals_done(events, works):
    # The network needs an asset that outlasts any retirement.
    events = [*events, {"asset": "R", "kind": "asset", "time": TODAY, "type": "reactor", "installed": TODAY}]
    planned = forecast(fleet_from(events, TODAY), ForecastRequest(years=YEARS, plan=works, ranges=False))
    fleet = fleet_from([*events, *map(as_event, works)], TODAY)
    done = forecast(fleet, ForecastRequest(years=YEARS, ranges=False))
    assert not fleet.rejected
    rounding = 1e-12 * max(year.risk.total for year in planned.years)
    assert figures(planned.with_plan.years) == approx(figures(done.years), rel=1e-9, abs=rounding), works
    assessed = sum(each.figures.risk.total for each in fleet.summaries() if each.figures.risk)
    assert planned.with_plan.years[0].risk.total == approx(assessed, rel=1e-9, abs=rounding)
    return planned.with_plan.discounted_risk_removed


@pytest.mark.parametrize("kind", [*NARA_TYPES, "gis_bay"])
def test_every_action_on_every_class_and_component(kind):
    draw, removed = random.Random(kind), []
    for _ in range(2):
        events = drawn(draw, kind, "A", **({"tap_changer": True} if kind == "transformer" else {}))
        works = [{"asset": "A", "action": action} for action in ACTIONS]
        parts = [w | {"component": part} for part in PARTS.get(kind, ()) for w in works[:-1]]
        for some in [*([each] for each in works + parts), draw.sample(works[:-1] + parts, 2)]:
            # Two events with one time and component are one event.
            if len({each.get("component") for each in some}) == len(some):
                removed.append(assert_planned_equals_done(events, some))
    assert len(set(removed)) > 1


def random_site(draw):
    station = {
        "asset": "S",
        "kind": "asset",
        "time": "1900-01-01",
        "type": "substation",
        "site": "S",
        "installed": f"{draw.randint(1960, 2000)}-01-01",
        "peak_demand_mw": draw.uniform(15, 70),
        "identical_units": draw.random() < 0.5,
        "equipment": [{"type": "circuit_breaker", "count": 2}, {"type": "building"}],
    }
    events, kinds = [station], {"S": "substation"}
    for name in ["T1", "T2", "T3"][: draw.randint(2, 3)]:
        kinds[name] = "transformer"
        fields = {"site": "S", "rating_mva": draw.choice([30, 45]), "tap_changer": True, "spare": False}
        unit = {"type": "transformer", "installed": f"{draw.randint(1965, 2005)}-01-01", **fields}
        events += [
            {"asset": name, "kind": "asset", "time": "1900-01-01", "replacement_cost": 2e6, **unit},
            {"asset": name, "kind": "oil", "time": "2024-01-01", "furan_ppb": draw.uniform(50, 7000)},
            {"asset": name, "kind": "dga", "time": "2024-01-01", "c2h2_ppm": draw.choice([0, 8, 40])},
        ]
    if draw.random() < 0.5:
        since = draw.choice(["2024-05-01", "2019-01-01"])
        events.append({"asset": "T2", "kind": "service", "time": since, "in_service": False})
    for name in ("B1", "B2"):
        kinds[name] = "circuit_breaker"
        events += drawn(draw, "circuit_breaker", name, site="S", circuit=name, gas_insulated=True)
    if draw.random() < 0.5:
        kinds["S2"] = "substation"
        listed = {"parallel_units": ["T2", "T3"]} if draw.random() < 0.5 else {}
        events.append(station | {"asset": "S2", "peak_demand_mw": 40, "demand_growth_pct": 2, **listed})
    kinds["G"] = "gis_bay"
    return events + drawn(draw, "gis_bay", "G", site="S", circuit="B1"), kinds


def random_work(draw, name, kind):
    action, component = draw.choice(ACTIONS + ("replacement",) * 3), draw.choice([None, *PARTS.get(kind, ())])
    named = {"component": component} if component and action != "retirement" else {}
    return {"asset": name, "action": action, **named}


@pytest.mark.parametrize("seed", range(8))
def test_several_jobs_at_one_site(seed):
    draw = random.Random(seed)
    events, kinds = random_site(draw)
    for _ in range(4):
        names = draw.sample(sorted(kinds), draw.randint(1, len(kinds)))
        assert_planned_equals_done(events, [random_work(draw, name, kinds[name]) for name in names])


@pytest.mark.parametrize("seed", range(4))
def test_a_what_if_agrees_with_the_plan(seed):
    draw = random.Random(seed)
    events, kinds = random_site(draw)
    for names in (["T1"], ["B1"], ["S"], sorted(kinds)):
        works = [random_work(draw, name, kinds[name]) for name in names]
        change = {"name": "work", "events": list(map(as_event, works))}
        asset = None if names[1:] else names[0]
        result = what_if(fleet_from(events, TODAY), WhatIfRequest(asset=asset, years=YEARS, changes=[change]))
        removed = assert_planned_equals_done(events, works)
        assert -result.together.discounted_risk_change == approx(removed, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_removes_what_its_forecast_removes(seed):
    draw = random.Random(seed)
    fleet = fleet_from(random_site(draw)[0], TODAY)
    limits = [{}, {"budget": 5e6}, {"annual_budget": 2.2e6, "over_years": 2}][seed % 3]
    result = plan(fleet, PlanRequest(years=YEARS, ranges=False, **limits))
    fields = ("asset", "action", "component", "year")
    works = [{name: getattr(each, name) for name in fields} for each in result.interventions]
    checked = forecast(fleet, ForecastRequest(years=YEARS, plan=works, ranges=False)).with_plan
    assert works
    assert result.discounted_risk_removed == approx(checked.discounted_risk_removed, rel=1e-9)
    assert result.risk_in_target_year.with_plan == approx(checked.years[YEARS].risk.total, rel=1e-9)
    assert sum(each.discounted_risk_removed for each in result.interventions) == approx(
        result.discounted_risk_removed
    )


def test_the_example_substation_with_a_new_transformer():
    events = [json.loads(line) for line in Path("examples/substation.jsonl").read_text().splitlines()]
    work = {"asset": "Millbrook T1", "action": "replacement"}
    result = forecast(fleet_from(events, "2025-07-01"), ForecastRequest(plan=[work]))
    done = fleet_from([*events, as_event(work, "2025-07-01")], "2025-07-01")
    assert result.with_plan.years[0].risk.total == approx(sum(s.figures.risk.total for s in done.summaries()))
    assert result.with_plan.years[0].risk.total < result.years[0].risk.total
