"""What an engineer must know beside the thermal answer."""

import math
from collections.abc import Iterator

from gridvigil.models.ages import HOUR_S
from gridvigil.models.heat.overload import PresentHeat, Projection
from gridvigil.models.heat.parameters import Loading
from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.finding import RANK
from gridvigil.streams.alerts.words import day_and_time, duration, without_name
from gridvigil.streams.assets.heat import findings
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.assets.nara.assessment import OilFilledAssessment
from gridvigil.streams.assets.oil.assessment import CompartmentOil
from gridvigil.streams.processing.assessment import unexplained_assessment
from gridvigil.streams.processing.asset import Asset
from gridvigil.studies.overload.wording import percent, span

_GAS_RULES = ("gas_rate", "gas_level")
_NOT_UNTIL = "Do not overload it until an engineer has judged that."


def of_faults(asset: Asset) -> list[str]:
    """Those that more load could turn into a failure, the worst first."""
    found: dict[str, str] = {}
    for each in _alerts(asset):
        if each.level != "info" and each.alert.rule in _GAS_RULES:
            part = each.alert.subject.replace("_", " ")
            found.setdefault(f"It has an active gas fault in the {part}.", _why(each))
        elif each.level != "info" and each.alert.rule == "bushing":
            found.setdefault(f"It has a bad bushing, {each.alert.subject}.", _why(each))
    return [f"{what} {_NOT_UNTIL} The alert says: {why}" for what, why in found.items()]


def of_condition(asset: Asset, as_of_s: float) -> Iterator[str]:
    if not asset.counted.in_service:
        yield "It is out of service. Look at its actions before it is energised."
    for each in _alerts(asset):
        rule, subject = each.alert.rule, each.alert.subject
        if (rule, subject) == (findings.RULE, "cooling"):
            what = "It shows failed cooling, so it may run hotter than this."
        elif rule == "bushing" and each.level == "info":
            what = f"A bushing, {subject}, is under watch, and load heats it."
        elif (rule, subject) == ("oil_quality", "paper"):
            what = "Its paper is aged, so it has less life to spare and is weaker in a through fault."
        elif rule == "oil_quality" and (each.level != "info" or _is_wet_or_poor(asset, subject, as_of_s)):
            what = "Its oil is wet or poor, and heat weakens it further."
        else:
            continue
        yield f"{what} The alert says: {_why(each)}"


def of_readings(heat: HeatAnalysis, as_of_s: float) -> Iterator[str]:
    settled = f"settled at {percent(heat.tables.defaults.load)} of its rating"
    if not math.isfinite(heat.time_s):
        yield f"Its load and temperature are not measured, so it is taken to have {settled}."
        return
    # The ambient may go on arriving after the load and the thermometers have stopped.
    state = heat.state
    sensors_s = (each.time_s for each in (state.oil, state.hot_spot) if each)
    newest_s = max(state.load_s, heat.probe.time_s, *sensors_s)
    if math.isfinite(newest_s) and as_of_s - newest_s > heat.tables.readings.gap_hours * HOUR_S:
        yield (
            f"Its last reading is {duration(as_of_s - newest_s)} old, from {day_and_time(newest_s)}. "
            "It may be hotter now, so check its temperature first."
        )
    if not state.model:
        yield f"Its present load is not measured, so what no thermometer shows is taken to have {settled}."


def of_a_yes(present: PresentHeat, projection: Projection, loading: Loading, hours: float) -> Iterator[str]:
    if loading == "short_emergency" and hours > (short_hours := present.tables.emergency.short_hours):
        yield f"The short-time emergency limits are meant for no more than {span(short_hours)}."
    if projection.passed(present.limits("long_emergency")):
        yield "It passes the long-time emergency limits, which will raise a critical temperature alert."
    elif projection.passed(present.limits("normal")):
        yield "It passes the limits of normal loading, which will raise a temperature warning."


def _alerts(asset: Asset) -> list[ActiveAlert]:
    firing = asset.state.alerts.active.values()
    return sorted(firing, key=lambda each: (-RANK[each.level], each.alert.rule, each.alert.subject))


def _why(active: ActiveAlert) -> str:
    return without_name(active.alert.asset, active.present.why if active.present else active.alert.message)


def _is_wet_or_poor(asset: Asset, compartment: str, as_of_s: float) -> bool:
    """Oil that is only fair for its acidity, say, has an alert too."""
    assessment = unexplained_assessment(asset, as_of_s)
    assert isinstance(assessment, OilFilledAssessment)
    oil = assessment.oil_quality.compartments.get(compartment, CompartmentOil(None, {}))
    water = oil.tests.get("water")
    return oil.grade == "poor" or bool(water and water.grade != "good")
