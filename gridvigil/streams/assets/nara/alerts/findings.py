"""The `eol`, `pof` and `risk` rules. They share an origin, so that one cause is one notification."""

import dataclasses
import math
from collections.abc import Iterator

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.component import AGE
from gridvigil.models.nara.condition.gas import GASES
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.pof import relative_pof
from gridvigil.models.thresholds import Thresholds
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.levels import over_threshold
from gridvigil.streams.assets.nara.alerts.causes import causes_of
from gridvigil.streams.assets.nara.alerts.messages import Account
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.scores import NaraScores


def findings(inputs: NaraInputs, appraisal: NaraScores) -> list[Finding]:
    tripped = {
        rule: (value, thresholds)
        for rule, value, thresholds in _levels(appraisal, inputs.context.profile)
        if thresholds.held(value)
    }
    if not tripped:
        return []
    worst, causes = appraisal.worst, causes_of(inputs, appraisal.components)
    account = Account(inputs, appraisal, causes)
    # As the gas rules name it, so that what they have just reported does not notify twice.
    origin = f"{worst.compartment or worst.name} {worst.driver}"
    echoes = any(_reports_scored_gas(each) for each in inputs.findings if each.origin == origin)
    messages = {"eol": account.eol, "pof": account.pof, "risk": account.risk}
    return [
        dataclasses.replace(causes.given_to(finding), unrelated_causes=True, echoes=echoes)
        for rule, (value, thresholds) in tripped.items()
        for finding in over_threshold(rule, "condition", value, thresholds, messages[rule], origin)
    ]


def _reports_scored_gas(finding: Finding) -> bool:
    """A gas rule's causes start with their gas. One about carbon oxides says nothing of what NARA scores."""
    return any(name.partition(" ")[0] in GASES for name in finding.causes | finding.covers)


def _levels(appraisal: NaraScores, profile: Profile) -> Iterator[tuple[str, float, Thresholds]]:
    """Each rule that applies, with its figure."""
    if (eol := appraisal.eol) is None:
        return
    alerts = profile.nara.alerts
    yield "eol", eol, alerts.eol
    if appraisal.pof is None or (alerts.policy.need_evidence and not _worn(appraisal, eol, profile)):
        return
    # A fitted K or a dear asset passes these thresholds in fair condition, which is no emergency.
    urgent = not alerts.policy.need_evidence or bool(alerts.eol.held(eol))
    units, family = appraisal.units or 1.0, appraisal.family
    yield "pof", appraisal.pof.total, _scaled(alerts.pof[family], units, urgent)
    if appraisal.risk is not None:
        yield (
            "risk",
            appraisal.risk.total,
            _scaled(alerts.risk[family], units * profile.money.gbp.rate, urgent),
        )


def _worn(appraisal: NaraScores, eol: float, profile: Profile) -> bool:
    """Whether evidence has raised the PoF well above what age alone gives."""
    c, limit = appraisal.failures.curve.c, appraisal.failures.curve.eol_limit
    if appraisal.worst.driver == AGE or eol <= limit:
        return False
    by_age = asset_eol([replace(part, eol=part.eol_initial) for part in appraisal.components]) or 0.0
    return bool(
        relative_pof(eol, c, limit) >= profile.nara.alerts.policy.pof_rise * relative_pof(by_age, c, limit)
    )


def _scaled(thresholds: Thresholds, times: float, urgent: bool) -> Thresholds:
    critical = thresholds.critical * times if urgent else math.inf
    return thresholds.model_copy(update={"warning": thresholds.warning * times, "critical": critical})
