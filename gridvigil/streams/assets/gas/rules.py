"""A compartment's gas findings: `gas_level`, `gas_rate`, `gas_jump` and `gas_mismatch`."""

from dataclasses import replace

from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.assets.gas.composite_rate import with_composite_rises
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.monitor_checks import jump_finding, mismatch_finding
from gridvigil.streams.assets.gas.tank_level import level_finding
from gridvigil.streams.assets.gas.tank_rate import gas_rises, rate_finding
from gridvigil.streams.assets.gas.tap_changer import tap_changer_findings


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
