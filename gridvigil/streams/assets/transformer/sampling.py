"""When an oil-filled asset's next sample is due, and the `sample_overdue` rule."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import filterfalse

from msgspec.structs import replace

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.alerting import SamplingIntervals
from gridvigil.models.dga.gases import COMPOSITES
from gridvigil.models.signals.feed import silent_at_s
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, worst
from gridvigil.streams.alerts.urgency import OVERDUE_RULE
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.evaluation import DueSample, Evaluation, EvaluationContext
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.assets.own_limits import own_limits
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.history.history import History


def with_sampling(evaluation: Evaluation, history: History, context: EvaluationContext) -> Evaluation:
    """Each compartment's gas and oil have their own intervals, which shorten with what they show."""
    today_s = day_start_s(context.as_of_s)
    samples = sorted(_due_samples(history, context, evaluation.findings))
    if not samples:
        # Its records may just not have been loaded, so this is no alert.
        return _with_date(evaluation, day(today_s))
    due_s = {each.origin: each.due_s for each in samples}
    findings = [
        replace(each, next_step=replace(each.next_step, due_s=due_s[each.origin]))
        if each.origin in due_s
        else each
        for each in evaluation.findings
    ]
    if overdue := [each for each in samples if each.due_s < today_s]:
        findings.append(_overdue(history.asset, overdue, findings))
    deadlines_s = [each.due_s + DAY_S for each in samples if each.due_s >= today_s]
    review_at_s = min(filter(None, (*deadlines_s, evaluation.review_at_s)), default=None)
    evaluation = replace(evaluation, findings=findings, review_at_s=review_at_s, due_samples=samples)
    return _with_date(evaluation, day(samples[0].due_s))


def _with_date(evaluation: Evaluation, due: str) -> Evaluation:
    return replace(
        evaluation,
        next_sample_due=due,
        extend=lambda basic: replace(evaluation.extend(basic), next_sample_due=due),
    )


def _due_samples(
    history: History, context: EvaluationContext, findings: Sequence[Finding]
) -> Iterator[DueSample]:
    sampling, resets = context.profile.alerting.sampling, EvidenceResets(history, context.profile)
    for kind, intervals in (("dga", sampling.dga), ("oil", sampling.oil)):
        for component in filterfalse(history.is_bushing, resets.components(kind)):
            if (last_s := _last_sampled_s(resets, context, kind, component)) is None:
                continue
            sample = DueSample(0.0, component or MAIN_TANK, "gas" if kind == "dga" else "oil", last_s)
            own = [each for each in findings if each.origin == sample.origin and each.severity]
            days = _interval_days(history, component, intervals, own)
            # Work on the oil makes its samples out of date, so the interval starts again.
            from_s = max(last_s, resets.since_s("gas" if kind == "dga" else "oil", component))
            asked_s = [each.next_step.due_s for each in own if each.next_step.due_s is not None]
            yield sample._replace(due_s=day_start_s(min([from_s + days * DAY_S, *asked_s])))


def _last_sampled_s(
    resets: EvidenceResets, context: EvaluationContext, kind: str, component: str
) -> float | None:
    """A working gas monitor samples every day. An oil probe, or a composite sensor, tells too little."""
    lab, monitor = (resets.present_series(kind, component, source) for source in ("manual", "online"))
    times_s = [lab.times_s[-1]] if lab else []
    if kind == "dga" and monitor and not COMPOSITES.keys() >= set(monitor.fields):
        is_working = context.as_of_s < silent_at_s(monitor.times_s, context.profile.feeds.silence)
        times_s.append(context.as_of_s if is_working else monitor.times_s[-1])
    return max(times_s, default=None)


def _interval_days(
    history: History, component: str, intervals: SamplingIntervals, findings: Sequence[Finding]
) -> float:
    severity, own = worst(*(each.severity for each in findings)), own_limits(history, component)
    routine_days = own["sample_interval_days"].value if "sample_interval_days" in own else None
    if severity is None:
        return routine_days or intervals.routine_days
    return min(intervals.days(severity), routine_days or intervals.routine_days)


def _overdue(asset: str, overdue: Sequence[DueSample], findings: Sequence[Finding]) -> Finding:
    """One for the asset, as one visit takes every sample. It is part of the work on the worst finding."""
    origins = {each.origin for each in overdue}
    followed = [each for each in findings if each.origin in origins and each.severity]
    lead = max(followed, key=lambda each: RANK[each.severity], default=None)
    return Finding(
        OVERDUE_RULE,
        "samples",
        "info",
        partial(_message, asset, overdue),
        day(overdue[0].last_s),
        day(overdue[0].due_s),
        origin=lead.origin if lead else "",
        joins_origin=lead is not None,
        next_step=NextStep(f"Sample {listed(map(_named, overdue))}.", due_s=overdue[0].due_s),
    )


def _named(sample: DueSample) -> str:
    return f"the {sample.compartment.replace('_', ' ')}'s {sample.evidence}"


def _message(asset: str, overdue: Sequence[DueSample]) -> str:
    late = (f"{_named(each)} was due on {day(each.due_s)} (last {day(each.last_s)})" for each in overdue)
    return f"{asset}: sampling is overdue: {listed(late)}."
