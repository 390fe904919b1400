"""Tells the effects of planned work from a real fault.

The rules are evaluated again without the readings that work disturbs. What is found only with those
readings is put down to the work. It is recorded as a notice, and escalates if it outlasts the outage.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep
from gridvigil.streams.alerts.lifecycle import CLOCK_RULE, FEED_RULE, finding_key
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History, SeriesKey
from gridvigil.streams.history.work import PlannedOutage

# These are about monitors, or about the outage itself.
_RULES_OF_WORK = frozenset({FEED_RULE, CLOCK_RULE, "gas_jump", "gas_mismatch", "site_risk"})
# Handling gas or oil, and testing, upset these monitors. No work makes fault gases or overheats a winding.
_DISTURBED_MONITORS = frozenset({"sf6", "oil", "bushing", "pd"})
_GAS_HANDLING = frozenset({"pressure_bar", "pressure_20c_bar", "density_kg_m3", "gas_temp_c", "topped_up_kg"})
_WAIT = "Nothing is needed during the planned outage. It notifies if it still holds at the end."


def marked_as_work(
    findings: Sequence[Finding],
    outages: Sequence[PlannedOutage],
    history: History,
    findings_in: Callable[[History], Sequence[Finding]],
) -> list[Finding]:
    """Sets `work_since_s` on what the outages explain. A real fault is given as it is without them."""
    from_s: dict[SeriesKey, float] = {}
    for outage in reversed(outages):
        from_s |= dict.fromkeys(_disturbed(history, outage), outage.start_s)
    real: dict[str, Finding] = {}
    if from_s and findings:
        undisturbed = history.without(from_s)
        undisturbed.has_events_ahead = history.has_events_ahead
        real = {finding_key(each): each for each in findings_in(undisturbed)}

    def marked(finding: Finding) -> Finding:
        if finding.rule in _RULES_OF_WORK or (finding.rule, finding.subject) == ("temperature", "cooling"):
            since_s = next((each.start_s for each in outages if _is_about(finding, each)), None)
            return finding if since_s is None else replace(finding, work_since_s=since_s)
        if not from_s:
            return finding
        if (own := real.get(finding_key(finding))) and (own.severity or own.holds):
            return own if _is_worse(finding, own) else finding
        return replace(finding, work_since_s=min(from_s.values()))

    return list(map(marked, findings))


def held_back(findings: Sequence[Finding], alerts: Mapping[str, ActiveAlert]) -> list[Finding]:
    """Work raises no alert above a notice, and adds nothing to one that was firing before it."""
    return [
        each
        if each.work_since_s is None
        else _held_back(each, each.work_since_s, alerts.get(finding_key(each)))
        for each in findings
    ]


def _held_back(finding: Finding, since_s: float, active: ActiveAlert | None) -> Finding:
    quiet = replace(finding, causes=frozenset(), in_deadband=finding.in_deadband | finding.causes, sizes=())
    if active and active.level != "info" and (active.level_since_s or active.fired_s) < since_s:
        return quiet.capped(active.level)
    return replace(
        quiet.capped("info"),
        message=lambda: f"{finding.message()} The planned work may explain it.",
        next_step=NextStep(_WAIT, "check that it has cleared."),
    )


def _disturbed(history: History, outage: PlannedOutage) -> Iterator[SeriesKey]:
    start_s = outage.start_s
    for key, series in history.series.items():
        kind, component, source = key
        if outage.component not in (None, component) or not series.times_s or series.times_s[-1] < start_s:
            continue
        if source == "online" and kind in _DISTURBED_MONITORS:
            yield key
        elif kind == "sf6":
            samples = series.samples().since(start_s)
            if all(name in _GAS_HANDLING or not samples.latest(name) for name in samples.fields):
                yield key
    for kind in ("top_up", "interruption"):
        records = [each for each in history.records(kind, outage.component) if each.time_s >= start_s]
        # A trip is no part of the work.
        if kind == "top_up" or all(each.fields.get("planned") for each in records):
            yield from ((kind, each.component, each.source) for each in records)


def _is_about(finding: Finding, outage: PlannedOutage) -> bool:
    part = outage.component or WHOLE
    return not part or f"{finding.subject} ".startswith(f"{part} ")


def _is_worse(finding: Finding, than: Finding) -> bool:
    sizes = dict(than.sizes)
    has_grown = any(size > sizes.get(name, -math.inf) for name, size in finding.sizes)
    return RANK[finding.severity] > RANK[than.severity] or has_grown or not finding.causes <= than.causes
