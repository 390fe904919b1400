"""The `fsi` rule. A susceptibility is no defect, so it calls for planning rather than a visit."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.gis.susceptibility import LEVELS
from gridvigil.streams.alerts.finding import Finding, NextStep
from gridvigil.streams.assets.gis.causes import flag_causes
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.wording import FLAG_WORDS, flag_evidence, spaced
from gridvigil.streams.assets.gis.work import arrester_inspection

_HOT_ARRESTER = NextStep("Test the hot arrester, and renew it if it is worn.")


def flag_findings(condition: BayCondition, profile: Profile) -> Iterator[Finding]:
    lowest = profile.gis.alerts.warning_fsi
    for flag, level in condition.fsi.items():
        if not level or LEVELS.index(level) < LEVELS.index(lowest):
            continue
        message, advice = partial(_message, flag, condition), FLAG_WORDS[flag].advice
        step = NextStep(advice, f"Review this flag. {advice}")
        finding = Finding("fsi", flag, "info", message, level, lowest, origin=f"{flag} flag", next_step=step)
        if flag == "lightning":
            hot = arrester_inspection(condition.resets).get("arrester_hot_spot")
            if hot and hot.value:
                finding = replace(finding, severity="warning", next_step=_HOT_ARRESTER, evidence_s=hot.time_s)
        yield flag_causes(flag, condition, profile).given_to(finding)


def _message(flag: str, condition: BayCondition) -> str:
    return (
        f"Susceptibility to failure ({spaced(flag)}) is {condition.fsi[flag]}: "
        f"{flag_evidence(flag, condition.exposure)}. {FLAG_WORDS[flag].likely}"
    ).rstrip()
