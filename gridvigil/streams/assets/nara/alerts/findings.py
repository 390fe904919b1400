"""The `eol`, `pof` and `risk` rules. They share an origin, so that one cause is one piece of work.

NARA says when to replace an asset, not who needs a visit today. So they are critical only where they follow
from a finding that is.
"""

from msgspec.structs import replace

from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.models.nara.method.factors import steps
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.levels import over_threshold
from gridvigil.streams.assets.explained import explained_by
from gridvigil.streams.assets.nara.alerts.causes import NaraCauses, causes_of
from gridvigil.streams.assets.nara.alerts.levels import Level, levels
from gridvigil.streams.assets.nara.alerts.messages import AlertMessages
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.scores import NaraScores, nara_scores
from gridvigil.streams.assets.nara.wording import newest_s
from gridvigil.streams.assets.own_limits import OwnLimit, own_limits

# The subject of the three rules, and the origin of all evidence that has no rule of its own.
CONDITION = "condition"


def findings(inputs: NaraInputs, scores: NaraScores) -> list[Finding]:
    own_eol = own_limits(inputs.history).get("eol")
    tripped = [
        each for each in levels(scores, inputs.context.profile, own_eol) if each.thresholds.held(each.value)
    ]
    if not tripped:
        return []
    causes = causes_of(inputs, scores)
    messages = AlertMessages(inputs, scores, causes, own_eol)
    if inputs.context.peers and _rests_on_another_asset(inputs, scores, own_eol):
        # The span that was sampled has the warning. One bad sample must not notify once for every span.
        return [each.capped("info") for each in _standing(tripped, scores, causes, messages)]
    if scores.worst.driver not in scores.nara_type.has_own_rule:
        return _standing(tripped, scores, causes, messages)
    if causes.causes and (alone := _tripped_alone(inputs, scores, own_eol)):
        return _standing(tripped, alone, causes, messages)
    worst = scores.worst
    origin = f"{worst.compartment or worst.name} {worst.driver}"
    reports = [each for each in inputs.findings if each.origin.partition(":")[0] == origin]
    evidence_s = newest_s(scores.cause) if scores.cause else None
    return [
        explained_by(replace(finding, origin=origin, evidence_s=evidence_s), reports)
        for finding in _over_thresholds(tripped, scores, causes, messages)
    ]


def _standing(
    tripped: list[Level], scores: NaraScores, causes: NaraCauses, messages: AlertMessages
) -> list[Finding]:
    """For evidence that no other rule reports. `scores` are those that it leads."""
    times_s = [newest_s(scores.cause) if scores.cause else None, causes.newest_s]
    evidence_s = max((each for each in times_s if each is not None), default=None)
    return [
        replace(finding.capped("warning"), evidence_s=evidence_s)
        for finding in _over_thresholds(tripped, scores, causes, messages)
    ]


def _over_thresholds(
    tripped: list[Level], scores: NaraScores, causes: NaraCauses, messages: AlertMessages
) -> list[Finding]:
    words = {"eol": messages.eol, "pof": messages.pof, "risk": messages.risk}
    step = causes.next_step(scores.worst.driver)
    return [
        replace(causes.given_to(finding), unrelated_causes=True)
        for rule, value, thresholds in tripped
        for finding in over_threshold(rule, CONDITION, value, thresholds, words[rule], step, CONDITION)
    ]


def _tripped_alone(inputs: NaraInputs, scores: NaraScores, own_eol: OwnLimit | None) -> NaraScores | None:
    """The scores without the evidence that has its own rule, if they still pass a threshold."""
    nara_type = scores.nara_type
    reported: list[EvidenceKind] = list(nara_type.has_own_rule.values())
    rest = nara_type.inputs(inputs.history, inputs.context)
    rest.resets.set_aside(reported, max(inputs.as_of_s, inputs.history.newest_s() or 0.0) + 1)
    alone = nara_scores(nara_type, rest)
    return alone if _passes(alone, inputs, own_eol) else None


def _rests_on_another_asset(inputs: NaraInputs, scores: NaraScores, own_eol: OwnLimit | None) -> bool:
    """Whether another asset's evidence leads its score, and its own would pass no threshold."""
    if not (scores.cause and any(step.reading and step.reading.asset for step in steps(scores.cause))):
        return False
    own = scores.nara_type.inputs(inputs.history, replace(inputs.context, peers={}))
    return not _passes(nara_scores(scores.nara_type, own), inputs, own_eol)


def _passes(scores: NaraScores, inputs: NaraInputs, own_eol: OwnLimit | None) -> bool:
    return any(each.thresholds.level(each.value) for each in levels(scores, inputs.context.profile, own_eol))
