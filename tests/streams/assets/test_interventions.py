import pytest
from pytest import approx

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.streams.events.fields.quantities import seconds
from tests.support.nara import ARCING, CLEAN, TODAY, assessed, by_age, event, history_of, says

WORN = [
    event("dga", "2019-01-01", **ARCING),
    event("oil", "2020-01-01", acidity_mg_koh_g=0.3, furan_ppb=2000),
    event("inspection", "2020-01-01", tank_condition=4),
    event("restriction", "2020-01-01", severity=3),
]


def after(action, **fields):
    return assessed("transformer", 36, *WORN, event("intervention", "2020-06-01", action=action, **fields))


@pytest.mark.parametrize(
    ("action", "gas", "furan", "factor", "age"),
    [
        ("maintenance", True, True, 1.5 + 0.45 / 3, 36),
        ("oil_treatment", False, True, 1.25 + 0.2 / 3, 36),
        ("repair", True, True, 1.5 + 0.2 / 3, 36),
        ("refurbishment", False, True, 1.2, 36),
        ("replacement", False, False, 1, 4),
    ],
)
def test_each_action_resets_what_it_should(action, gas, furan, factor, age):
    tank = after(action)["components"]["main_tank"]
    assert (tank["eol_dga"] is not None, tank["eol_furan"] is not None) == (gas, furan)
    assert tank["eol_intermediate"] == approx(by_age(age, 50) * factor)


@pytest.mark.parametrize(("component", "ages"), [("main_tank", [4, 36]), ("tap_changer", [36, 4])])
def test_replacing_a_component_leaves_the_other(component, ages):
    parts = after("replacement", component=component)["components"]
    assert [parts[name]["age_years"] for name in ("main_tank", "tap_changer")] == ages


def test_an_event_may_say_what_it_reset():
    tank = after("repair", resets=["gas"])["components"]["main_tank"]
    assert tank["eol_dga"] is None
    assert tank["eol_intermediate"] == approx(by_age(36, 50) * (1.5 + 0.45 / 3))


RETURNING = {"h2_ppm": 30, "ch4_ppm": 15, "c2h2_ppm": 1, "c2h4_ppm": 15, "c2h6_ppm": 5}


def treated(before, *since, on="2024-01-01", action="oil_treatment"):
    events = event("dga", "2021-01-01", **before), event("intervention", on, action=action)
    return assessed("reactor", 36, *events, *(event("dga", **gases) for gases in since))


def test_eol_does_not_improve_as_gas_returns_after_degassing():
    eols = [treated(ARCING, *since)["eol"] for since in ([], [CLEAN], [RETURNING], [ARCING])]
    assert eols == approx([*[by_age(36, 50)] * 3, 2180 / 220 * 0.9])
    assert says(treated(ARCING, RETURNING), "high gas was taken out on 2024-01-01")


@pytest.mark.parametrize(
    ("before", "work"), [(CLEAN, {}), (ARCING, {"on": "2022-05-01"}), (ARCING, {"action": "refurbishment"})]
)
def test_clean_gas_counts_if_none_was_hidden_or_it_has_had_time_to_return(before, work):
    # NARA Eq 24.
    assert treated(before, CLEAN, **work)["eol"] == approx((by_age(36, 50) + 0.5) / 2)


def test_the_work_is_listed():
    asset = after("replacement", cost=2e6)
    assert [(work["action"], work["cost"], "age" in work["resets"]) for work in asset["interventions"]] == [
        ("replacement", 2e6, True)
    ]


def test_a_withdrawn_intervention_resets_nothing():
    work = event("intervention", "2020-06-01", action="replacement")
    assert assessed("transformer", 36, *WORN, work, work | {"withdrawn": True})["eol"] == approx(
        8.918, abs=1e-3
    )


def test_readings_of_the_old_unit_confirm_nothing_on_the_new():
    feed = [
        event("dga", f"2024-05-0{day}", source="online", **(ARCING if day < 5 else CLEAN))
        for day in range(1, 9)
    ]
    asset = assessed("reactor", 36, *feed, event("intervention", "2024-05-04T12:00", action="replacement"))
    assert asset["components"]["main_tank"]["eol_dga"] == 0.5


def test_work_that_cannot_be_placed_is_named():
    assert says(after("replacement", component="tapchanger"), "unknown component, tapchanger")
    assert says(assessed("reactor", 4, event("intervention", cost=5)), "it has no action")


def test_a_planned_replacement_is_new_though_a_spare_has_just_been_registered():
    spare = event("intervention", action="replacement"), event("asset", installed="1976-06-01")
    history = history_of(event("asset", "2000-01-01", type="reactor", installed="1988-06-01"), *spare)
    context = EvaluationContext(load_profile(), seconds(TODAY))
    found = (NARA_TYPES["reactor"].forecast_inputs(history, context, work) for work in (None, "replacement"))
    assert [each.components[0].age_years for each in found] == [48, 0]


def test_forecast_inputs_can_suppose_work():
    history = history_of(event("asset", type="reactor", installed="1988-06-01"), event("dga", **ARCING))
    context = EvaluationContext(load_profile(), seconds(TODAY))
    forecast_inputs = NARA_TYPES["reactor"].forecast_inputs
    eols = [
        forecast_inputs(history, context, action).components[0].eol
        for action in (None, "refurbishment", "replacement")
    ]
    assert eols == approx([2180 / 220 * 0.9, by_age(36, 50), 0.5])
    assert forecast_inputs(history_of(event("asset", type="reactor")), context) is None
