"""The `failed_test` rule. NARA's factors multiply the score from age, so they hide a young asset's fault."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.method.factors import steps
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.assets.dated_causes import DatedCauses
from gridvigil.streams.assets.nara.alerts.findings import CONDITION
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.nara.wording import describe_reading, next_step

_SUBJECT = "tests"
# NARA's result for a test that failed.
_FAILED = 3


def failed_tests(inputs: NaraInputs, scores: NaraScores) -> list[Finding]:
    """At most one finding, whose causes are the tests that last failed on each component."""
    wording, tables = scores.nara_type.wording, inputs.context.profile.causes
    causes, failed = DatedCauses(), list(_inspected(inputs))
    for result, samples_of in inputs.discharge:
        if result.value != _FAILED:
            continue
        # A transformer is scored on its worst discharge of five years, which may since have stopped.
        samples = samples_of()
        if result.time_s < day_start_s(float(samples.times_s[-1])) - tables.following.peak_days * DAY_S:
            continue
        failed.append(("pd_result", result))
        if peak := tables.worst_recent(samples, "magnitude_pc"):
            words = partial(describe_reading, wording, "magnitude_pc", peak)
            causes.follow(f"{peak.component} magnitude_pc", tables.size("magnitude_pc", peak), words)
    if not failed:
        return []
    for field, reading in failed:
        causes.add(f"{reading.component} {field}", partial(describe_reading, wording, field, reading))
        causes.note(reading, next_step(wording, field))
    scored = {step.name for step in steps(scores.cause) if step.reading} if scores.cause else set()
    finding = Finding(
        "failed_test",
        _SUBJECT,
        "warning",
        lambda: f"{inputs.history.asset}: {causes.describe(sorted({*causes.causes, *causes.sizes}))}",
        # Where the test also sets the EoL, the two are one piece of work.
        origin=CONDITION if scored & {field for field, _ in failed} else _SUBJECT,
        next_step=NextStep(causes.advice(), when_stale="Repeat the test."),
        evidence_s=causes.newest_s,
    )
    return [causes.given_to(finding)]


def _inspected(inputs: NaraInputs) -> Iterator[tuple[str, Reading[Any]]]:
    for part, (_, owns) in inputs.services.items():
        for field, reading in inputs.each_inspected(part, owns):
            if (field.rpartition("_")[2], reading.value) in (("result", _FAILED), ("failed", True)):
                yield field, reading
