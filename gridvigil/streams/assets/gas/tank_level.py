"""The rule `gas_level` for a tank. A level is a warning only while no history shows it to be steady."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S
from gridvigil.models.dga.diagnosis import diagnose
from gridvigil.models.dga.gases import ACETYLENE, FAULT_GASES, NAMES, PpmByGas, most_significant
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, Severity, worst
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.gas import natures
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import fits
from gridvigil.streams.assets.gas.next_steps import AGAIN, next_step
from gridvigil.streams.assets.gas.past import TankPast
from gridvigil.streams.assets.gas.tank_rate import GasRise
from gridvigil.streams.assets.gas.wording import each_gas, with_place

_DISCHARGES = "D1", "D2", "DT"


def level_finding(evidence: GasEvidence, past: TankPast, rises: Sequence[GasRise]) -> Finding | None:
    ppm, keep = evidence.levels(), 1 - evidence.dga.alerts.level_deadband
    new = _without_history(ppm, evidence, past)
    # An alert holds while a little more gas, in the same shares, would trip it.
    held = _severities({gas: value / keep for gas, value in ppm.items()}, new, evidence)
    if not held:
        return _degassed(evidence, past)
    own = _severities(ppm, new, evidence)
    if not own and (degassed := _degassed(evidence, past)):
        return degassed
    # A gas that is over its limit and rising is as severe as its rise, which gas_rate reports.
    rising = {rise.gas: rise.severity for rise in reversed(rises) if rise.tripped}
    over = {gas: worst(severity, rising.get(gas)) for gas, severity in own.items()}
    severity, holds = worst(*over.values()), worst(*held.values(), *over.values())
    assert holds
    shown = sorted(over, key=lambda gas: (-RANK[over[gas]], gas != most_significant(over), gas))
    lead = most_significant(gas for gas in over if over[gas] == severity) if over else None
    by_lab = [gas for gas in over or held if gas in evidence.lab and evidence.lab[gas][0] == ppm[gas]]
    found = Finding(
        "gas_level",
        evidence.component,
        severity,
        partial(_message, evidence, past, ppm, shown, by_lab, new, rising),
        ppm[lead] if lead else None,
        _limit(lead, ppm[lead], evidence)[0] if lead else None,
        holds,
        origin=evidence.origin,
        describe=partial(natures.news, ppm),
        next_step=next_step(severity or holds, bool(by_lab)),
        evidence_s=max(evidence.lab[gas][1] if gas in by_lab else evidence.monitor_s for gas in over or held),
    )
    notices = {f"{gas} over" for gas in over}
    if RANK[severity] > RANK["info"]:
        gases = [gas for gas in over if over[gas] != "info"]
        causes, milder = natures.natures(gases, {gas: ppm[gas] for gas in gases}, ppm, evidence)
        sizes, milder = natures.sizes(ppm, evidence), milder | notices
    else:
        causes, milder, top = notices, set(), evidence.limits.percentile_95_ppm
        # A size is at least the 95th percentile, so that doubling below that level is no news.
        sizes = tuple((gas, max(evidence.lasting_ppm(gas), top[gas])) for gas in sorted(over))
    found = replace(found, sizes=sizes, in_deadband=frozenset(f"{gas} over" for gas in held))
    if severity and RANK[worst(*rising.values())] >= RANK[severity]:
        covers = frozenset((*causes, *milder, *dict(sizes)))
        return replace(found, covers=covers, joins_origin=True)
    return replace(found, causes=frozenset(causes), covers=frozenset(milder))


def calm_ppm(evidence: GasEvidence, past: TankPast) -> dict[str, float] | None:
    """For each of a monitor's gases, a level up to which no mix of them can hold a warning of `gas_level`.

    None if their usual levels can.
    """
    keep, high, high_ppm = (
        1 - evidence.dga.alerts.level_deadband,
        evidence.dga.activity.high,
        evidence.high_ppm,
    )
    usual = evidence.confirmed | {gas: limits.median_ppm for gas, limits in evidence.rise_limits.items()}
    for gas, (ppm, _) in evidence.lab.items():
        usual[gas] = max(ppm, usual.get(gas, 0.0))
    lacking = _without_history(dict.fromkeys(usual, math.inf), evidence, past)
    new = {gas: usual[gas] / keep for gas in lacking}
    spare = keep * (high.together - high.sum_of_shares(new, high_ppm)) / (1 + sum(high.weights.values()))
    calm = dict.fromkeys(usual, math.inf)
    for gas in usual.keys() & high_ppm.keys():
        if gas in new or gas in evidence.own_limits:
            calm[gas] = keep * high_ppm[gas]
        if gas in new:
            calm[gas] = min(calm[gas], usual[gas] + spare * high_ppm[gas])
    for gas in new.keys() & evidence.dga.alerts.critical_levels:
        calm[gas] = min(calm[gas], keep * _critical_ppm(gas, evidence))
    return calm if all(usual[gas] < calm[gas] for gas in usual) else None


def _without_history(ppm: PpmByGas, evidence: GasEvidence, past: TankPast) -> set[str]:
    """A monitor's history does not excuse a lab result that is far above it."""
    unfollowed = {gas: value for gas, value in ppm.items() if gas not in past.followed}
    lab = {gas: value for gas, (value, _) in evidence.lab.items()}
    return {gas for gas, value in (lab | unfollowed).items() if value > past.known_to_ppm.get(gas, -math.inf)}


def _severities(ppm: PpmByGas, new: Collection[str], evidence: GasEvidence) -> dict[str, Severity]:
    """By level alone, for each gas that is over a limit. `new` are the gases with no history."""
    dga, high_ppm, own = evidence.dga, evidence.high_ppm, evidence.own_limits
    found: dict[str, Severity] = {}
    for gas, value in ppm.items():
        if value > high_ppm.get(gas, math.inf) and (gas in new or gas in own):
            found[gas] = "warning"
        elif value > evidence.limits.percentile_90_ppm[gas] and gas not in own:
            found[gas] = "info"
    high = [gas for gas, severity in found.items() if severity == "warning" and gas in FAULT_GASES]
    unexcused = {gas: ppm[gas] for gas in new if gas in FAULT_GASES and gas not in own}
    if not high and dga.activity.high.sum_of_shares(unexcused, high_ppm) >= dga.activity.high.together:
        # They are all under their high levels, so the nearest speaks for them.
        found[max(sorted(unexcused), key=lambda gas: ppm[gas] / high_ppm[gas])] = "warning"
    for gas in found.keys() & dga.alerts.critical_levels:
        if gas in new and ppm[gas] > _critical_ppm(gas, evidence):
            found[gas] = "critical"
    if ACETYLENE in high and ACETYLENE in new and ACETYLENE in dga.alerts.critical_levels:
        is_ample = len(high) > 1 or ppm[ACETYLENE] > dga.activity.critical.discharge_ppm
        if is_ample and dga.methods.main_triangle.diagnose(ppm) in _DISCHARGES:
            found[ACETYLENE] = "critical"
    return found


def _critical_ppm(gas: str, evidence: GasEvidence) -> float:
    return evidence.dga.activity.critical.level_of(gas, evidence.limits.percentile_95_ppm[gas])


def _limit(gas: str, ppm: float, evidence: GasEvidence) -> tuple[float, str]:
    """The highest limit that the gas is over, else the one that it is near, and its words."""
    if own := evidence.own_limits.get(gas):
        return own.value, f"over {own}"
    low, high = evidence.limits.percentile_90_ppm[gas], evidence.limits.percentile_95_ppm[gas]
    return (
        (high, f"95th percentile {number(high)}") if ppm > high else (low, f"90th percentile {number(low)}")
    )


def _degassed(evidence: GasEvidence, past: TankPast) -> Finding | None:
    """The watch on a unit whose high gas was taken out, until a late enough sample is clean."""
    if not (treated := past.degassing):
        return None
    tables, before = evidence.dga.activity, treated.before_ppm
    clears_s = treated.time_s + tables.degassing.clears_after_days * DAY_S
    if evidence.newest_s >= clears_s:
        return None
    high = [gas for gas in before if before[gas] > evidence.high_ppm[gas]]
    first_due_s = treated.time_s + tables.periods.resample_days * DAY_S
    is_sampled = evidence.newest_s > treated.time_s + tables.degassing.residue_days * DAY_S
    words = (
        f"it was degassed on {day(treated.time_s)}, when it had {each_gas(before, high)}. That mends no "
        f"fault, so it stays under watch until a sample from {day(clears_s)} on shows that no gas is back."
    )
    step = NextStep(
        "Sample its gas, to see whether it comes back.",
        when_stale=AGAIN,
        due_s=clears_s if is_sampled else first_due_s,
    )
    message = partial(with_place, evidence, words)
    return Finding("gas_level", evidence.component, "info", message, origin=evidence.origin, next_step=step)


def _message(
    evidence: GasEvidence,
    past: TankPast,
    ppm: PpmByGas,
    shown: Sequence[str],
    by_lab: Collection[str],
    new: Collection[str],
    rising: Mapping[str, Severity],
) -> str:
    if not shown:
        return with_place(evidence, "gas levels are still close to their limits.")
    levels = listed(
        f"{NAMES[gas]} is {number(ppm[gas])} ppm ({_limit(gas, ppm[gas], evidence)[1]})" for gas in shown
    )
    sources = ["confirmed monitor readings"] if len(by_lab) < len(shown) else []
    if by_lab:
        sources.append(f"the lab sample of {day(max(evidence.lab[gas][1] for gas in by_lab))}")
    raised = {*shown, *rising}
    gases, trend = [gas for gas in shown if gas in FAULT_GASES], ""
    if any(gas in rising for gas in gases):
        trend = "It is rising. "
    elif any(gas in new for gas in gases):
        trend = "There is too little history to show that it is steady. "
        lead = shown[0]
        if lead in FAULT_GASES and ppm[lead] <= evidence.high_ppm[lead]:
            near = [gas for gas in new if gas in FAULT_GASES and ppm[gas] > evidence.high_ppm[gas] / 4]
            if others := sorted(set(near).difference(shown)):
                trend = f"It also has {each_gas(ppm, others)}. {trend}"
    elif gases:
        trend = "It shows no clear rise. "
    if past.degassing:
        trend += f"It was degassed on {day(past.degassing.time_s)}. "
    pattern = max(evidence.patterns(), key=lambda each: each[shown[0]])
    fault = fits("The pattern", diagnose(pattern, raised, evidence.dga.methods))
    return with_place(evidence, f"{levels}, by {listed(sources)}. {trend}{fault}")
