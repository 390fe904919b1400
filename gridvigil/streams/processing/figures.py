"""From a history to its figures and findings, by the asset's class."""

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.streams.alerts.finding import worst
from gridvigil.streams.alerts.lifecycle import AlertLifecycle
from gridvigil.streams.alerts.urgency import URGENCY_OF, open_alerts
from gridvigil.streams.assets.evaluation import Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.registry import circuit_figures_of, class_of, joined_class_of
from gridvigil.streams.history.history import History
from gridvigil.streams.history.work import outages_after, owner_and_work_order
from gridvigil.streams.processing.state import Summary


def evaluate(history: History, context: EvaluationContext) -> Evaluation:
    history.thin_late_rows()
    evaluation = _by_class(history, context)
    return evaluation if context.for_rules else completed(evaluation, history, context.profile)


def completed(evaluation: Evaluation, history: History, profile: Profile) -> Evaluation:
    """With the figures that an evaluation `for_rules` leaves out."""
    figures = evaluation.all_figures() if evaluation.all_figures else evaluation.figures
    if (figures_of := circuit_figures_of(history)) and (for_circuit := figures_of(history, profile)):
        figures = replace(figures, for_circuit=for_circuit)
    return replace(evaluation, figures=figures, all_figures=None)


def _by_class(history: History, context: EvaluationContext) -> Evaluation:
    if history.registration.get("retired"):
        return Evaluation(Figures())
    if (asset_class := class_of(history)) is None:
        return Evaluation(Figures(), missing=["type"])
    evaluation = asset_class.evaluate(history, context)
    if history.type is None and "type" not in evaluation.missing:
        return replace(evaluation, missing=["type", *evaluation.missing])
    return evaluation


def summary_of(
    history: History,
    evaluation: Evaluation,
    in_service: bool,
    alerts: AlertLifecycle,
    profile: Profile,
    as_of_s: float,
) -> Summary:
    registration = history.registration
    watches_circuit = circuit_figures_of(history) is not None
    alert = worst(*(active.level for active in alerts.active.values()))
    still_open = alert and worst(*(active.level for active in open_alerts(alerts.active.values())))
    return Summary(
        history.asset,
        history.type,
        registration.get("site"),
        registration.get("circuit"),
        bool(registration.get("retired")),
        evaluation.figures,
        alert,
        profile.label,
        joined_class_of(history) is not None,
        registration.get("serial"),
        registration.get("manufacturer"),
        tuple(registration.get("aliases", ())),
        in_service,
        evaluation.next_sample_due,
        tuple(sorted(sites_of(history) - {registration.get("site")})),
        watches_circuit,
        tuple(sorted(circuits_of(history) - {registration["circuit"]})) if watches_circuit else (),
        *owner_and_work_order(history),
        tuple(outages_after(history, as_of_s)),
        len(history.records("close")),
        None if still_open == alert else URGENCY_OF[still_open],
    )


def sites_of(history: History) -> set[str]:
    """Every site that it has been registered at."""
    return {record.fields["site"] for record in history.records("asset") if "site" in record.fields}


def circuits_of(history: History) -> set[str]:
    return {record.fields["circuit"] for record in history.records("asset") if "circuit" in record.fields}
