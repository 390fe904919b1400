"""An asset's history as NARA's models take it, with notes on missing and contradictory inputs."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, Literal, TypeVar, get_args, get_origin

from gridvigil.models.ages import YEAR_S, age_years, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.condition.demand import demand_ratios
from gridvigil.models.nara.condition.discharge import MagnitudeBands, latest_pd_result
from gridvigil.models.nara.condition.service import ServiceRecord
from gridvigil.models.nara.interventions import EvidenceKind
from gridvigil.models.nara.method.factors import Facts
from gridvigil.models.samples import Samples
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.defects import open_defects
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.event_use import any_component as any_component
from gridvigil.streams.assets.gas.analysis import GasAnalysis
from gridvigil.streams.assets.installation import installation
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.assets.oil.analysis import OilAnalysis
from gridvigil.streams.assets.sf6.signals import Sf6Evidence, read_pd, trusted_samples
from gridvigil.streams.assets.tallies import Faults, latest_inspected
from gridvigil.streams.events.fields.quantities import FieldGroup, seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.history.records import EventRecord

ComponentFilter = Callable[[str], bool]
Scored = TypeVar("Scored")
_TEST_ENDINGS = ("_result", "_classification", "_failed", "_change_pct")


class NaraInputs:
    def __init__(
        self,
        history: History,
        context: EvaluationContext,
        inspection: type[FieldGroup],
        of_metal: Sequence[str],
    ) -> None:
        self.history = history
        self._inspection, self._of_metal = inspection, of_metal
        self.as_of_s = context.as_of_s
        self.context = context
        self.nara = context.profile.nara
        self.oil_tests = self.nara.oil.of_fluid(history.registration.get("fluid", "mineral"))
        self.resets = EvidenceResets(history, context.profile)
        self.registration = history.latest("asset")
        self.missing: list[str] = []
        # Defaults, contradictions and events that could not be scored, in words.
        self.notes: list[str] = []
        # What only some of NARA's types have.
        self.findings: list[Finding] = []
        self.dissolved_gas: GasAnalysis | None = None
        self.oil_quality: OilAnalysis | None = None
        self.sf6_by_pole: dict[str, Sf6Evidence] | None = None
        # All the evidence that was scored, though only the worst of it counts: by part, compartment,
        # pole and sensor. An alert's causes come from it.
        self.services: dict[str, tuple[ServiceRecord, ComponentFilter]] = {}
        self.sf6: list[Callable[[], Samples]] = []
        self.discharge: list[tuple[Reading[int], Callable[[], Samples]]] = []
        # Each model that was run, with its record and its tables. A range runs it again on other results.
        self.models_run: list[tuple[Callable[..., Any], Any, tuple[object, ...]]] = []

    def score(self, model: Callable[..., Scored], record: object, *tables: object) -> Scored:
        self.models_run.append((model, record, tables))
        return model(record, *tables)

    def years_ago_s(self, years: float) -> float:
        return day_start_s(self.as_of_s) - years * YEAR_S

    def stated(self, field: str, default: Any = None) -> Any:
        return self.history.registration.get(field, default)

    def kind_of(self, field: str, default: str) -> str:
        """A registered field that chooses between tables."""
        if field not in self.registration:
            self.notes.append(f"{field} {default}, as none is registered")
        return str(self.stated(field, default))

    def dated_s(self, evidence: EvidenceKind, part: str, *fields: str) -> float | None:
        """The first of these dates that is registered, or the work that has since renewed the part."""
        registered_s = next((seconds(self.stated(field)) for field in fields if self.stated(field)), NEVER_S)
        time_s = max(registered_s, self.resets.since_s(evidence, part))
        return None if time_s == NEVER_S else time_s

    def installed_s(self, part: str, *fields: str, main_part: str | None = None) -> float | None:
        """When the age of the part that is now in place counts from."""
        found = installation(self.resets, part, fields or ("installed",), main_part)
        if found.note:
            self.notes.append(found.note)
        return found.time_s

    def age_years(self, part: str, *fields: str, main_part: str | None = None) -> float | None:
        installed_s = self.installed_s(part, *fields, main_part=main_part)
        if installed_s is None:
            self.missing.append("installed")
            return None
        if day_start_s(installed_s) > self.as_of_s:
            self.notes.append(f"age 0: installed on {day(installed_s)}, after the day assessed")
        return age_years(installed_s, self.as_of_s)

    def service(self, part: str, age: float | None, owns: ComponentFilter = any_component) -> ServiceRecord:
        """The record of one scored part, from the events of the components that it `owns`."""
        facts = _with(self.registration, self.inspected(part, owns))
        defects = [each.reading("severity") for each in open_defects(self.resets, part, owns, self.notes)]
        restrictions = [
            r for r in self.resets.records("restriction", "restrictions", part) if owns(r.component)
        ]
        service = ServiceRecord(self.as_of_s, age, facts, defects, self._in_force(restrictions))
        self.services[part] = service, owns
        return service

    def inspected(self, part: str, owns: ComponentFilter = any_component) -> dict[str, Reading[Any]]:
        """For each field, the worst of the components' latest results."""
        worst: dict[str, Reading[Any]] = {}
        for field, found in self.each_inspected(part, owns):
            worst[field] = _worse(_grades(self._inspection, field), worst.get(field), found)
        return worst

    def each_inspected(self, part: str, owns: ComponentFilter) -> list[tuple[str, Reading[Any]]]:
        """Each component's latest result of each field that this type is inspected for."""
        if not self.history.records("inspection"):
            return []
        own = self._inspection.model_fields
        return [
            (field, found)
            for (field, component), found in latest_inspected(self.history).items()
            if field in own
            and owns(component)
            and found.time_s >= self._counts_from_s(field, component, part)
        ]

    def measured_pd(
        self, part: str, service: ServiceRecord, table: MagnitudeBands
    ) -> dict[str, Reading[Any]]:
        """The worse of the inspected `pd_result` and what the latest `pd` events amount to."""
        worst = service.facts.get("pd_result")
        for component in self.resets.components("pd"):
            view = self.resets.view("pd", "tests", component, part)
            pd = read_pd(view, component, self.context.profile.sf6)
            if found := latest_pd_result(pd.levels, pd.growth, table):
                worst = _worse((), worst, found)
                self.discharge.append((found, partial(trusted_samples, view, "pd", component)))
        return {"pd_result": worst} if worst else {}

    def add_measured_demand(self) -> None:
        """Fills in the demand ratios that were not registered, from `load` events."""
        if "" not in self.history.components("load"):
            return
        if (rating_mva := self.stated("rating_mva")) is None:
            self.notes.append("load events do not count towards duty, for want of rating_mva")
            return
        load = self.history.online("load").merged(self.history.manual("load"))
        self.add_unless_registered(demand_ratios(load, rating_mva))

    def add_unless_registered(self, measured: Facts) -> None:
        self.registration = _with(measured, self.registration)

    def faults(self, evidence: EvidenceKind, part: str) -> Faults:
        faults = self.resets.tally("interruption", Faults, evidence, part)
        if faults.any_assumed:
            self.notes.append("an unplanned interruption with no short_circuit field was a fault")
        return faults

    def _counts_from_s(self, field: str, component: str, part: str) -> float:
        if field in self._of_metal:
            return self.resets.since_s("metal", component, part)
        since_s = self.resets.since_s(
            "tests" if field.endswith(_TEST_ENDINGS) else "inspection", component, part
        )
        if field == "rusted_area_pct":
            return max(since_s, self.dated_s("paint", part, "paint_installed") or NEVER_S)
        return since_s

    def _in_force(self, records: Sequence[EventRecord]) -> list[Reading[int]]:
        in_force: dict[str | None, list[Reading[int]]] = {}
        for record in records:
            reference, when = record.fields.get("reference"), day(record.time_s)
            if record.fields.get("lifted"):
                if in_force.pop(reference, None) is None:
                    self.notes.append(
                        f"the restriction lifted on {when} matches none in force by its reference"
                    )
            elif "severity" in record.fields:
                # With no reference, nothing says that it replaces an earlier one.
                earlier = in_force.get(None, []) if reference is None else []
                in_force[reference] = [*earlier, record.reading("severity")]
            elif reference not in in_force:
                self.notes.append(f"the restriction of {when} is not scored: it has no severity")
        return [reading for readings in in_force.values() for reading in readings]


def _with(facts: Facts, overriding: Facts) -> Facts:
    """Makes no copy that it need not, as results are remembered by the identity of their facts."""
    return {**facts, **overriding} if facts and overriding else facts or overriding


def _worse(grades: Sequence[str], one: Reading[Any] | None, other: Reading[Any]) -> Reading[Any]:
    if one is None:
        return other
    return max(
        one, other, key=lambda r: (grades.index(r.value) if grades else r.value, r.time_s, r.component)
    )


@cache
def _grades(inspection: type[FieldGroup], field: str) -> tuple[str, ...]:
    options = get_args(inspection.model_fields[field].annotation)
    return next((get_args(option) for option in options if get_origin(option) is Literal), ())
