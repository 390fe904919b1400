"""Adds an oil-filled asset's bushings to its evaluation."""

from collections.abc import Iterable

from msgspec.structs import replace

from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.bushings.alerts.electrical import electrical_concerns
from gridvigil.streams.assets.bushings.alerts.findings import bushing_finding
from gridvigil.streams.assets.bushings.awaited_tests import without_awaited
from gridvigil.streams.assets.bushings.evidence import CAPACITANCE, TAN_DELTA, gather_evidence, groups_of
from gridvigil.streams.assets.bushings.gas import BushingGas
from gridvigil.streams.assets.bushings.past_days import today_of
from gridvigil.streams.assets.bushings.record import bushing_records
from gridvigil.streams.assets.bushings.report import JudgedBushing
from gridvigil.streams.assets.bushings.sudden import SuddenChanges
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext
from gridvigil.streams.history.history import History


def with_bushings(evaluation: Evaluation, history: History, context: EvaluationContext) -> Evaluation:
    profile = context.profile
    if not (records := bushing_records(history, profile)):
        return evaluation
    monitors = [series for each in records.values() if (series := each.monitor())]
    today_s = today_of(monitors) if monitors else context.as_of_s
    judged: dict[str, JudgedBushing] = {}
    for members in groups_of(records):
        group = gather_evidence(members, today_s, profile)
        sudden = SuddenChanges(group, profile).found()
        for name, evidence in group.items():
            ready, awaited_s = without_awaited(evidence, group, context.as_of_s, profile)
            today = {each.field: each.value for each in sudden if each.name == name}
            concerns = electrical_concerns(ready, today, profile)
            gas = BushingGas.of(evidence.record, history, profile)
            if gas and (of_gas := gas.concern()):
                concerns.append(of_gas)
            finding = bushing_finding(history.asset, name, concerns) if concerns else None
            judged[name] = JudgedBushing(evidence, today, gas, concerns, finding, awaited_s)
    judged, figures = dict(sorted(judged.items())), evaluation.figures
    deadlines_s = evaluation.review_at_s, *(each.awaited_s for each in judged.values())

    def extend(basic: BasicAssessment) -> BasicAssessment:
        assumed = [note for each in judged.values() for note in each.assumed(profile)]
        basic = replace(basic, assumed=[*basic.assumed, *assumed])
        bushings = {name: each.assessment(context) for name, each in judged.items()}
        return replace(evaluation.extend(basic), bushings=bushings)

    return replace(
        evaluation,
        figures=replace(figures, gauges=figures.gauges | _gauges(judged.values())),
        findings=[*evaluation.findings, *(each.finding for each in judged.values() if each.finding)],
        missing=[*evaluation.missing, *(name for each in judged.values() for name in each.missing())],
        extend=extend,
        review_at_s=min(filter(None, deadlines_s), default=None),
    )


def _gauges(judged: Iterable[JudgedBushing]) -> dict[str, float]:
    """The worst of the latest tests and the monitors' last whole days, or of a sudden change since."""
    changes_pct, tan_deltas = list[float](), list[float]()
    for each in judged:
        for track in each.evidence.tracks(CAPACITANCE):
            changes_pct.append(abs(track.change_pct + track.online * each.sudden.get(CAPACITANCE, 0.0)))
        for track in each.evidence.tracks(TAN_DELTA):
            tan_deltas.append(each.sudden.get(TAN_DELTA, track.latest) if track.online else track.latest)
    found = {"bushing_capacitance_change_percent": changes_pct, "bushing_tan_delta": tan_deltas}
    return {name: round(max(values), 6) for name, values in found.items() if values}
