"""The gas part of an oil-filled asset's evaluation."""

from msgspec import UNSET
from msgspec.structs import asdict, replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.dga import guide
from gridvigil.models.dga.diagnosis import Diagnosis, diagnose
from gridvigil.models.dga.gases import FAULT_GASES, PpmByGas
from gridvigil.models.dga.tap_changer import TapGasInterpretation
from gridvigil.models.dga.triangles import Triangle
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.assets.gas.assessment import (
    CompartmentDiagnosis,
    GasBaseline,
    GasDiagnosis,
    GasLimits,
    GasMismatch,
    LabGasRise,
    TriangleDrawing,
)
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.faults import FAULTS, REASONS
from gridvigil.streams.assets.gas.rules import judged_gas
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History


class GasAnalysis:
    """The gas findings and the diagnosis of each of an asset's oil compartments."""

    def __init__(self, history: History, profile: Profile) -> None:
        judged = [
            judged_gas(history, component, profile)
            for component in history.components("dga")
            if not history.is_bushing(component)
        ]
        self._compartments = {each.evidence.component: each.evidence for each in judged if each.evidence}
        self._findings = [finding for each in judged for finding in each.findings]

    def findings(self) -> list[Finding]:
        return self._findings

    def diagnosis(self) -> GasDiagnosis:
        by_name = {
            name: _tap_changer(evidence, evidence.taps) if evidence.taps else _tank(evidence)
            for name, evidence in self._compartments.items()
        }
        main_tank = by_name.pop(MAIN_TANK, _verdict(Diagnosis(reason="no_sample"), {}))
        return GasDiagnosis(**asdict(main_tank), components=by_name)


def _tank(evidence: GasEvidence) -> CompartmentDiagnosis:
    limits, levels, patterns = evidence.limits, evidence.levels(), evidence.patterns()
    rising, methods, ppm = evidence.rising(), evidence.dga.methods, patterns[0]
    diagnosis = diagnose(ppm, rising.intersection(FAULT_GASES), methods)
    if evidence.has_composite and not ppm:
        diagnosis = Diagnosis(reason="gases_missing")
    # `levels` is tried last, for a gas that is usually over its limit but which noise has just taken under.
    for pattern in (*patterns, levels):
        if high := {gas for gas, value in pattern.items() if value >= limits.percentile_90_ppm[gas]}:
            diagnosis, ppm = diagnose(pattern, high | rising, methods), pattern
            if diagnosis.fault:
                break
    return replace(
        _with_trends(_verdict(diagnosis, ppm), evidence),
        status=guide.status(levels, limits, evidence.lab_rises) if levels else None,
        o2_n2=evidence.o2_n2,
        limits={
            gas: GasLimits(limit, limits.percentile_95_ppm[gas])
            for gas, limit in limits.percentile_90_ppm.items()
        },
        triangle=_drawing(methods.main_triangle, ppm, diagnosis),
    )


def _tap_changer(evidence: GasEvidence, taps: TapGasInterpretation) -> CompartmentDiagnosis:
    ppm = evidence.patterns()[0]
    diagnosis = taps.diagnose(ppm)
    drawing = _drawing(taps.triangle, ppm, diagnosis)
    return replace(_with_trends(_verdict(diagnosis, ppm), evidence), triangle=drawing)


def _verdict(diagnosis: Diagnosis, ppm: PpmByGas) -> CompartmentDiagnosis:
    return CompartmentDiagnosis(
        fault=diagnosis.fault,
        description=FAULTS.get(diagnosis.fault or ""),
        subtype=diagnosis.subtype,
        decided_by=diagnosis.decided_by,
        agreement=diagnosis.agreement,
        methods=diagnosis.methods,
        gases=dict(ppm),
        missing=[gas for gas in FAULT_GASES if gas not in ppm],
        family=diagnosis.family,
        confidence=diagnosis.confidence,
        family_confidence=diagnosis.family_confidence,
        reason=diagnosis.reason,
        reason_text=REASONS.get(diagnosis.reason),
    )


def _with_trends(verdict: CompartmentDiagnosis, evidence: GasEvidence) -> CompartmentDiagnosis:
    return replace(
        verdict,
        baseline={
            gas: GasBaseline(limits.median_ppm, round(limits.rise_ppm, 2))
            for gas, limits in evidence.rise_limits.items()
        },
        lab_rises=[
            LabGasRise(
                gas=rise.gas,
                since=iso(rise.from_s),
                change_ppm=rise.value if rise.table == 3 else UNSET,
                ppm_per_year=UNSET if rise.table == 3 else rise.value,
                limit=rise.limit,
            )
            for rise in evidence.lab_rises
        ],
        mismatches=[
            GasMismatch(each.gas, iso(each.time_s), each.lab_ppm, each.monitor_ppm)
            for each in evidence.mismatches
        ],
    )


def _drawing(triangle: Triangle, ppm: PpmByGas, diagnosis: Diagnosis) -> TriangleDrawing | None:
    """None when there is no diagnosis, because a point in a zone would suggest a fault."""
    if not diagnosis.decided_by or not (shares := triangle.shares_pct(ppm)):
        return None
    rounded = {gas: round(share, 2) for gas, share in shares.items()}
    return TriangleDrawing(list(triangle.gases), rounded, triangle.point(shares), triangle.outlines)
