"""The HVDC link as a class of asset."""

from msgspec.structs import asdict

from gridvigil.calibration.profile import Profile
from gridvigil.models.hvdc.achieved import outlook
from gridvigil.models.hvdc.parameters import HvdcTables
from gridvigil.models.hvdc.target import DesignElement, LinkDesign, TargetAvailability, capacity_lost, target
from gridvigil.models.wording import as_given
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import BandsByField, Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.event_use import EventUse, all_but
from gridvigil.streams.assets.hvdc.assessment import HvdcLinkAssessment
from gridvigil.streams.assets.hvdc.fields import HvdcLinkFields
from gridvigil.streams.assets.hvdc.findings import availability_findings
from gridvigil.streams.assets.hvdc.outages import read_outages
from gridvigil.streams.assets.hvdc.report import availability, explanation
from gridvigil.streams.assets.prefilter import ConstantPrefilter, Prefilter
from gridvigil.streams.assets.work_done import with_work_done
from gridvigil.streams.history.history import History

# No work wins back the hours that were lost, and the target follows from the design alone.
_EVENT_USE = EventUse((all_but("interruption"),), inspected=(), evidence=())


class HvdcAsset:
    assessment_types = (HvdcLinkAssessment,)

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        tables, stated = context.profile.hvdc, history.registered(HvdcLinkFields)
        missing: list[str] = []
        assumed: list[str] = []
        goal = _target(stated, tables, missing, assumed)
        log = read_outages(history, stated, context, missing, assumed)
        gauges = {"availability_target_pct": goal.target_pct} if goal else {}
        so_far = log.achieved_in(*log.year()) if log else None
        if so_far and so_far.availability_pct is not None:
            gauges["availability_achieved_pct"] = so_far.availability_pct

        projection, findings, badness = None, [], None
        if log and goal:
            start_s, end_s = log.year()
            projection = outlook(log.outages, goal, start_s, max(log.today_s, start_s), end_s)
            gauges["availability_projected_pct"] = projection.projected_pct
            gauges["outage_allowance_remaining_hours"] = projection.remaining_hours
            findings = availability_findings(history.asset, log, goal, projection, context.profile)
            badness = min(projection.committed_hours / max(projection.allowance_hours, 1e-9), 1.0)

        def extend(basic: BasicAssessment) -> HvdcLinkAssessment:
            whole_log = read_outages(history, stated, context, [], [], every_year=True)
            return HvdcLinkAssessment(**asdict(basic), availability=availability(goal, whole_log, projection))

        evaluation = Evaluation(
            Figures(badness=badness, gauges=gauges),
            findings,
            missing,
            assumed,
            extend,
            lambda: explanation(goal),
            # Each year has its own allowance.
            review_at_s=log.year()[1] if log and findings else None,
        )
        return with_work_done(evaluation, self, history, context.profile)

    def event_use(self, history: History, profile: Profile) -> EventUse:
        return _EVENT_USE

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        return ConstantPrefilter()  # No measurement bears on availability.

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        return {}


def _target(
    stated: HvdcLinkFields, tables: HvdcTables, missing: list[str], assumed: list[str]
) -> TargetAvailability | None:
    if not stated.elements:
        missing.append("elements")
        return None
    elements = tuple(DesignElement(**each.model_dump(exclude_none=True)) for each in stated.elements)
    link = LinkDesign(elements, stated.arrangement, stated.capacity_mw, stated.maintenance_hours)
    if unsettled := [
        each.name or each.type for each in elements if capacity_lost(each, link, tables) is None
    ]:
        names = ", ".join(dict.fromkeys(unsettled))
        assumed.append(f"a fault takes the whole link, as nothing gives the capacity_lost of {names}")
    if stated.maintenance_hours is None:
        assumed.append(f"{as_given(tables.maintenance.hours)} hours of maintenance a year")
    return target(link, tables)
