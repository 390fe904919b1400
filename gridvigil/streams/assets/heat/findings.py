"""The `temperature` rule: one finding for the guide's limits, and one for failed cooling."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, HOUR_S
from gridvigil.models.heat.overload import Limits
from gridvigil.models.heat.thermal import ageing_rate
from gridvigil.models.heat.tracking import UNKNOWN_C
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.alerts.words import day_and_time, duration, listed
from gridvigil.streams.assets.heat.analysis import HeatAnalysis, Temperatures
from gridvigil.streams.events.event import MAIN_TANK

RULE = "temperature"
_ORIGIN, _OIL_ORIGIN = f"{MAIN_TANK} heat", f"{MAIN_TANK} oil"
_COOLERS = "that every fan and pump runs and every radiator's valve is open"
_UNSEEN = "Get a new reading of its load and temperature, as it was too hot when last seen."


def with_heat_findings(others: Sequence[Finding], heat: HeatAnalysis, as_of_s: float) -> list[Finding]:
    """Heat drives water out of the paper, so what a probe then finds in the oil is part of the same fault."""
    own = [*_overheating(heat), *_failed_cooling(heat)]
    if as_of_s >= stale_at_s(heat):
        step = NextStep(_UNSEEN, f"Check {_COOLERS}.")
        return [*(replace(each.capped("info"), next_step=step) for each in own), *others]
    if own and own[0].subject == MAIN_TANK and _is_water_of_probe(others, heat):
        own[0] = replace(own[0], message=partial(_with_water, own[0]))
        joining = partial(replace, origin=_ORIGIN, joins_origin=True)
        others = [joining(each) if each.origin == _OIL_ORIGIN else each for each in others]
    return [*own, *others]


def stale_at_s(heat: HeatAnalysis) -> float:
    return heat.time_s + heat.tables.readings.stale_hours * HOUR_S


def _is_water_of_probe(findings: Sequence[Finding], heat: HeatAnalysis) -> bool:
    from_s = heat.time_s - heat.tables.readings.gap_hours * HOUR_S
    probe = heat.history.online("oil")
    return any(
        each.rule == "oil_quality" and each.origin == _OIL_ORIGIN and (each.evidence_s or 0) >= from_s
        for each in findings
    ) and any(
        (last := probe.latest(name)) and last.time_s >= from_s for name in ("moisture_pct", "moisture_ppm")
    )


def _with_water(finding: Finding) -> str:
    return f"{finding.message()} The heat is driving water into the oil, which may come out as it cools."


def _overheating(heat: HeatAnalysis) -> list[Finding]:
    found = heat.confirmed()
    if (holds := heat.severity(found, heat.tables.alerts.deadband_k)) is None:
        return []
    severity = heat.severity(found)
    limits = heat.critical if severity == "critical" else heat.warning
    value, threshold = max(zip(found, (limits.top_oil_c, limits.hot_spot_c), strict=True), key=_excess)
    if severity == "critical":
        what = f"Reduce its load now, and check {_COOLERS}. Then take a gas sample."
    else:
        what = f"Reduce its load if this lasts, and check {_COOLERS}."
    excess_k = heat.critical_excess_k(found)
    return [
        Finding(
            RULE,
            MAIN_TANK,
            severity,
            partial(_overheating_message, heat, found, limits),
            round(value, 1),
            threshold,
            holds,
            origin=_ORIGIN,
            sizes=(("heat", excess_k),) if excess_k else (),
            describe=lambda _: f"it has reached {value:.0f} °C.",
            next_step=NextStep(what, f"Check {_COOLERS}, and take a gas sample.", _UNSEEN),
            evidence_s=heat.time_s,
        )
    ]


def _excess(value_and_limit: tuple[float, float]) -> float:
    return value_and_limit[0] - value_and_limit[1]


def _overheating_message(heat: HeatAnalysis, found: Temperatures, limits: Limits) -> str:
    state, rules, tables = heat.state, heat.tables.readings, heat.tables
    is_critical, parts = limits is heat.critical, []
    by_probe = found.top_oil_c == heat.probe.oil_temp_c
    for name, value_c, limit_c, measured in (
        ("top oil", found.top_oil_c, limits.top_oil_c, by_probe or state.measures(state.oil, rules)),
        ("hot spot", found.hot_spot_c, limits.hot_spot_c, state.measures(state.hot_spot, rules)),
    ):
        if value_c != UNKNOWN_C:
            limit = (
                f"{'over' if value_c > limit_c else 'under'} its {'emergency' if is_critical else 'normal'}"
            )
            how = "measured" if measured else "modelled"
            parts.append(f"the {name} is {value_c:.0f} °C ({how}; {limit} limit of {as_given(limit_c)})")
    load = f", at {state.load:.0%} load".replace("%", " %") if state.model else ""
    sentences = [f"{heat.history.asset}: {listed(parts)}{load}, on {day_and_time(heat.time_s)}."]
    if limits.by_bubbling:
        water = number(heat.paper_water_pct or 0, 2)
        sentences.append(
            f"The hot spot's limit is lowered, as paper with about {water} % water could bubble."
        )
    if found.hot_spot_c != UNKNOWN_C:
        rate = ageing_rate(found.hot_spot_c, heat.unit.paper, tables.ageing)
        sentences.append(f"The paper is ageing at {number(float(f'{rate:.2g}'))} times its normal rate.")
    if state.model:
        sentences += _outlook(heat, is_critical)
    return " ".join(sentences)


def _outlook(heat: HeatAnalysis, is_critical: bool) -> list[str]:
    present = heat.present()
    limits = present.limits("short_emergency") if is_critical else heat.critical
    named = "short-time emergency limits" if is_critical else "emergency limits"
    minutes = present.project(heat.state.load, DAY_S / HOUR_S).minutes_within(limits)
    if minutes is None:
        left = f"At this load it stays within its {named}."
    elif minutes < 1:
        left = f"It has no time left at this load: it is past its {named} too."
    else:
        left = f"At this load it has about {duration(60 * minutes)} left before it passes its {named}."
    return [left, f"It could carry {100 * present.continuous_load()[0]:.0f} % of its rating continuously."]


def _failed_cooling(heat: HeatAnalysis) -> list[Finding]:
    state, fit = heat.state, heat.fit
    if not (heat.has_failed_cooling and fit):
        return []
    rules = heat.tables.failed_cooling
    allowed_k = fit.allowed_excess_k(state.model.rise_k if state.model else 0.0, rules)
    message = (
        f"{heat.history.asset}: its cooling has probably failed. The top oil is {state.excess_k:.0f} K "
        f"hotter than its own record of {fit.days:.0f} days gives for this load and ambient, and has been "
        f"too hot for {duration(state.excess_hours * HOUR_S)}."
    )
    what = f"Check {_COOLERS}, the oil's level, and the thermometer. Avoid overloads until then."
    return [
        Finding(
            RULE,
            "cooling",
            "warning",
            lambda: message,
            round(state.excess_k, 1),
            round(allowed_k, 1),
            origin=_ORIGIN,
            next_step=NextStep(what, f"Check {_COOLERS}.", _UNSEEN),
            evidence_s=heat.time_s,
        )
    ]
