"""A compartment's gas findings: `gas_level`, `gas_rate`, `gas_jump` and `gas_mismatch`."""

from typing import NamedTuple

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.samples import Samples
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.assets.gas.composite_rate import with_composite_rises
from gridvigil.streams.assets.gas.evidence import GasEvidence, GasSamples, gather_evidence
from gridvigil.streams.assets.gas.monitor_checks import jump_finding, mismatch_finding
from gridvigil.streams.assets.gas.tank_level import level_finding
from gridvigil.streams.assets.gas.tank_rate import gas_rises, rate_finding
from gridvigil.streams.assets.gas.tap_changer import tap_changer_findings
from gridvigil.streams.history.history import History, of_records


class JudgedGas(NamedTuple):
    samples: GasSamples
    # None if there is nothing to judge.
    evidence: GasEvidence | None
    findings: list[Finding]


def judged_gas(history: History, component: str, profile: Profile) -> JudgedGas:
    return _judged(
        history, component, history.manual("dga", component), history.online("dga", component), profile
    )


@of_records
def _judged(history: History, component: str, lab: Samples, online: Samples, profile: Profile) -> JudgedGas:
    samples = GasSamples.of(history, component, lab, online, profile)
    evidence = gather_evidence(history, component, samples, profile.dga)
    return JudgedGas(samples, evidence, gas_findings(evidence) if evidence else [])


def gas_findings(evidence: GasEvidence) -> list[Finding]:
    if evidence.taps:
        faults = tap_changer_findings(evidence, evidence.taps)
    else:
        rises, past = gas_rises(evidence, evidence.past), evidence.past
        rate = with_composite_rises(rate_finding(evidence, past, rises), evidence)
        faults = list(filter(None, (rate, level_finding(evidence, past, rises))))
    return [
        *(replace(finding, case_since_s=evidence.mended_s) for finding in faults),
        *filter(None, (jump_finding(evidence), mismatch_finding(evidence))),
    ]
