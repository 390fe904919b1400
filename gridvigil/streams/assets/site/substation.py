"""The substation: the risk of its transformers as a system, and of all else that stands with them."""

from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.samples import Floats
from gridvigil.models.site.common_cause import MOST_UNITS
from gridvigil.models.site.options import StationOption
from gridvigil.models.site.risk import SiteRisk, in_normal_condition, risk_added_by_station, site_risk
from gridvigil.streams.assets.evaluation import BandsByField, Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.event_use import HEAT_OF_A_PART, EventUse, all_but
from gridvigil.streams.assets.heat.site import site_ambient_of, with_ambient_prefilter
from gridvigil.streams.assets.joins.joined_class import AddedRisk, JoinedClass, SiteOffers
from gridvigil.streams.assets.prefilter import Prefilter, unscored_prefilter
from gridvigil.streams.assets.site import report
from gridvigil.streams.assets.site.assessment import SubstationAssessment
from gridvigil.streams.assets.site.findings import findings
from gridvigil.streams.assets.site.future import AddedByStation
from gridvigil.streams.assets.site.inputs import STATION, StationInputs
from gridvigil.streams.assets.site.load import load_prefilter
from gridvigil.streams.assets.site.membership import PEAK_MW
from gridvigil.streams.assets.site.risk_parts import risk_parts
from gridvigil.streams.assets.site.units import TRANSFORMER
from gridvigil.streams.assets.work_done import with_work_done
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History

_UNSCORED = all_but("load", "temperature"), HEAT_OF_A_PART


class SubstationAsset(JoinedClass):
    alerts_rest_on_peers = True
    assessment_types = (SubstationAssessment,)

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        inputs = StationInputs(history, context)
        station = inputs.station
        risk = site_risk(station, inputs.tables)
        best = in_normal_condition(station)
        normal_total = (risk if best.units == station.units else site_risk(best, inputs.tables)).costs.total
        options = _own_options(inputs)
        known = bool(station.units or risk.costs.total)
        added = (
            risk_added_by_station(risk, station, inputs.transformers_risk, inputs.tables) if known else None
        )
        badness = 1 - normal_total / risk.costs.total if risk.costs.total else None
        evaluation = Evaluation(
            Figures(
                badness=badness and max(badness, 0.0),
                risk=added,
                gauges=_gauges(inputs, risk, known),
                for_site=inputs.for_site,
                site_ambient=site_ambient_of(history, context.profile),
            ),
            findings(inputs, risk, normal_total),
            inputs.missing,
            inputs.assumed,
            partial(report.assessment, inputs, risk, normal_total, added, options),
            lambda: report.explanation(inputs, risk) if known else [],
            risk_parts=partial(risk_parts, inputs, risk, added),
        )
        return with_work_done(evaluation, self, history, context.profile)

    def watches_site(self, history: History) -> bool:
        return True

    def peers_that_count(self, history: History, peers: SiteOffers) -> list[str]:
        return [name for name, offer in peers.items() if TRANSFORMER in offer or PEAK_MW in offer]

    def added_risk(
        self, history: History, context: EvaluationContext, years: Floats, since: int
    ) -> AddedRisk:
        return AddedByStation(StationInputs(history, context), years, since)

    def event_use(self, history: History, profile: Profile) -> EventUse:
        equipment = history.registration.get("equipment", ())
        return EventUse(
            _UNSCORED,
            (),
            ["age"],
            lambda: [STATION, *(each.get("name") or each["type"] for each in equipment)],
        )

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        is_load = (kind, component) == ("load", WHOLE)
        own = load_prefilter(history, profile.site.load) if is_load else unscored_prefilter(kind)
        return with_ambient_prefilter(own, history, kind)

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        return {}


def _gauges(inputs: StationInputs, risk: SiteRisk, known: bool) -> dict[str, float]:
    units = inputs.station.units
    gauges = {
        "site_risk": risk.costs.total if known else None,
        "expected_unserved_mwh": risk.expected_unserved_mwh,
        "peak_demand_mw": inputs.load.peak_mw if inputs.load else None,
        "units_out_of_service": float(sum(not unit.in_service for unit in units)) if units else None,
    }
    for each in risk.contingencies[1:3]:
        gauges[f"energy_at_risk_n_{each.units_out}_mwh"] = each.energy_at_risk_mwh
    return {name: value for name, value in gauges.items() if value is not None}


def _own_options(inputs: StationInputs) -> list[StationOption]:
    """The registered options. One that this station could not carry out is left out, with a note."""
    options, units = [], inputs.transformers
    for stated in inputs.stated.options or ():
        given = stated.model_dump(exclude_none=True, exclude={"replace"})
        option = StationOption(**given, replace=tuple(stated.replace or ()))
        if strays := [name for name in option.replace if name not in units]:
            why = f"{', '.join(strays)} is not one of the units"
        elif option.add_unit_mw and len(units) >= MOST_UNITS:
            why = f"at most {MOST_UNITS} units can be in parallel"
        elif option.year >= inputs.profile.site.appraisal.horizon_years:
            why = "its year is beyond the period compared"
        else:
            options.append(option)
            continue
        inputs.assumed.append(f"the option {option.name} is left out: {why}")
    return options
