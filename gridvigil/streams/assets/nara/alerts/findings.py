"""The `eol`, `pof` and `risk` rules. They share an origin, so that one cause is one notification."""

import dataclasses
import math
from collections.abc import Iterator

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.condition.gas import SCORED_GASES
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.method.component import AGE
from gridvigil.models.nara.pof import relative_pof
from gridvigil.models.thresholds import Thresholds
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.alerts.levels import over_threshold
from gridvigil.streams.assets.nara.alerts.causes import causes_of
from gridvigil.streams.assets.nara.alerts.messages import AlertMessages
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.scores import NaraScores


def findings(inputs: NaraInputs, scores: NaraScores) -> list[Finding]:
    tripped = {
        rule: (value, thresholds)
        for rule, value, thresholds in _levels(scores, inputs.context.profile)
        if thresholds.held(value)
    }
    if not tripped:
        return []
    worst, causes = scores.worst, causes_of(inputs, scores)
    alert_messages = AlertMessages(inputs, scores, causes)
    # The gas rules use the same origin, so a fault that they have just reported does not notify twice.
    origin = f"{worst.compartment or worst.name} {worst.driver}"
    joins_origin = any(_reports_scored_gas(each) for each in inputs.findings if each.origin == origin)
    messages = {"eol": alert_messages.eol, "pof": alert_messages.pof, "risk": alert_messages.risk}
    return [
        dataclasses.replace(causes.given_to(finding), unrelated_causes=True, joins_origin=joins_origin)
        for rule, (value, thresholds) in tripped.items()
        for finding in over_threshold(
            rule, "condition", value, thresholds, messages[rule], NextStep(""), origin
        )
    ]


def _reports_scored_gas(finding: Finding) -> bool:
    """A gas rule's causes start with their gas. One about carbon oxides says nothing of what NARA scores."""
    return any(name.partition(" ")[0] in SCORED_GASES for name in finding.causes | finding.covers)


def _levels(scores: NaraScores, profile: Profile) -> Iterator[tuple[str, float, Thresholds]]:
    """Each rule that applies, with its figure."""
    if (eol := scores.eol) is None:
        return
    alerts = profile.nara.alerts
    yield "eol", eol, alerts.eol
    if scores.pof is None or (alerts.policy.need_evidence and not _worn(scores, eol, profile)):
        return
    # With a fitted K or a costly asset, fair condition passes these thresholds. That is never critical.
    urgent = not alerts.policy.need_evidence or bool(alerts.eol.held(eol))
    units, family = scores.units or 1.0, scores.family
    yield "pof", scores.pof.total, _scaled(alerts.pof[family], units, urgent)
    if scores.risk is not None:
        yield (
            "risk",
            scores.risk.total,
            _scaled(alerts.risk[family], units * profile.money.gbp.rate, urgent),
        )


def _worn(scores: NaraScores, eol: float, profile: Profile) -> bool:
    """Whether evidence has raised the PoF well above what age alone gives."""
    c, limit = scores.failures.curve.c, scores.failures.curve.eol_limit
    if scores.worst.driver == AGE or eol <= limit:
        return False
    by_age = asset_eol([replace(part, eol=part.eol_initial) for part in scores.components]) or 0.0
    return bool(
        relative_pof(eol, c, limit) >= profile.nara.alerts.policy.pof_rise * relative_pof(by_age, c, limit)
    )


def _scaled(thresholds: Thresholds, times: float, urgent: bool) -> Thresholds:
    critical = thresholds.critical * times if urgent else math.inf
    return thresholds.model_copy(update={"warning": thresholds.warning * times, "critical": critical})
