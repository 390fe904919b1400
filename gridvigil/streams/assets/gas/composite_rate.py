"""The rule `gas_rate` for a composite reading. It reports the rise, and names no fault."""

from functools import partial

from msgspec.structs import replace

from gridvigil.models.dga.gases import COMPOSITES
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Finding, Severity
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.gas.composite_trends import CompositeTrend
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.natures import RISING
from gridvigil.streams.assets.gas.next_steps import next_step
from gridvigil.streams.assets.gas.wording import with_place


def with_composite_rises(of_gases: Finding | None, evidence: GasEvidence) -> Finding | None:
    """The finding of the single gases, unless a composite reading's is more severe."""
    rises = [found for trend in evidence.composites if (found := _finding(trend, evidence))]
    if not rises:
        return of_gases
    worst = max(filter(None, (of_gases, *rises)), key=lambda each: (RANK[each.severity], RANK[each.holds]))
    if worst is of_gases or not of_gases:
        return worst
    # What the gases have reported stays reported while the composite speaks for them.
    return replace(worst, in_deadband=worst.in_deadband | of_gases.in_deadband)


def _finding(trend: CompositeTrend, evidence: GasEvidence) -> Finding | None:
    rules, limits, slow, ppm = evidence.dga.activity.composite, trend.limits, trend.slow, trend.ppm
    high_ppm, usual_ppm = rules.high_ppm[trend.field], limits.median_ppm
    is_climbing = slow and usual_ppm > high_ppm and min(usual_ppm, limits.level_ppm(ppm)) > slow.holds_ppm
    if ppm <= limits.holds_ppm and not is_climbing:
        return None
    is_critical = ppm > max(limits.holds_ppm, rules.critical_ppm[trend.field])
    holds: Severity = "critical" if is_critical else "warning"
    severity: Severity | None = holds if ppm > limits.rise_ppm else None
    from_ppm, limit_ppm, lasting_ppm, how = usual_ppm, limits.rise_ppm, ppm, _evidence_words(trend)
    if not severity and slow and is_climbing and usual_ppm > slow.rise_ppm:
        severity, from_ppm, limit_ppm, lasting_ppm = "warning", slow.from_ppm, slow.rise_ppm, usual_ppm
        how = "over months"
    return Finding(
        "gas_rate",
        evidence.component,
        severity,
        partial(_message, evidence, trend.field, from_ppm, ppm, how),
        ppm,
        round(limit_ppm, 2),
        holds,
        causes=frozenset({RISING} if severity else ()),
        in_deadband=frozenset({RISING}),
        origin=evidence.origin,
        sizes=((trend.field, max(evidence.dga.alerts.stepped(lasting_ppm), high_ppm)),) if severity else (),
        describe=lambda _: f"{COMPOSITES[trend.field]} is {number(ppm)} ppm.",
        next_step=next_step(severity or holds, by_lab=False),
        evidence_s=trend.time_s,
    )


def _evidence_words(trend: CompositeTrend) -> str:
    if trend.by_monitor:
        return "against the unit's own baseline, in at least 2 of the last 3 readings"
    return f"by the sample of {day(trend.time_s)}"


def _message(evidence: GasEvidence, field: str, from_ppm: float, ppm: float, how: str) -> str:
    return with_place(
        evidence,
        f"{COMPOSITES[field]} rose from {number(from_ppm)} to {number(ppm)} ppm {how}. "
        "The reading does not tell the gases apart, so it cannot show the kind of fault.",
    )
