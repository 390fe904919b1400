"""An asset with no type, whose readings do not show what it is: SF6, partial discharge or the ambient."""

from msgspec.structs import asdict, replace

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.evaluation import BandsByField, Evaluation, EvaluationContext, Figures
from gridvigil.streams.assets.gis.assessment import GisNormsAssessment
from gridvigil.streams.assets.gis.bay import UNKNOWN_RATE, GisBay
from gridvigil.streams.assets.gis.condition import OF_POF
from gridvigil.streams.assets.heat.site import site_ambient_of, with_ambient_prefilter
from gridvigil.streams.assets.prefilter import Prefilter
from gridvigil.streams.history.history import History

_ASSUMED = (
    "The type is not registered. SF6 and discharge readings are held to the norms of GIS, so that a "
    "dangerous one alerts, but there is no PoF or risk."
)
# These gauges need only the readings. The others need the failure statistics and costs of GIS bays.
_GAUGES = ("gis_condition_code", "sf6_leak_percent_per_year")
_UNKNOWN = ("fsi", "risk_levels", "criticality", "pof", "risk", "fmeca", "best_treatment")
_STEPS = ("health_index",)


class UnregisteredAssessment(GisNormsAssessment, frozen=True):
    """The condition of an asset that has SF6 or discharge readings but no type, and so no PoF or risk."""

    fsi: None
    risk_levels: None
    criticality: None
    pof: None
    risk: None
    fmeca: None
    best_treatment: None


class UnregisteredAsset:
    """It may be a bay, a breaker, a cable or a transformer, whose risks are orders of magnitude apart."""

    assessment_types = (UnregisteredAssessment,)
    _norms = GisBay()

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation:
        site_ambient = site_ambient_of(history, context.profile)
        if not history.components("sf6", "pd"):
            return Evaluation(Figures(site_ambient=site_ambient), missing=["type"])
        as_bay = self._norms.evaluate(history, context)
        found = as_bay.figures
        return replace(
            as_bay,
            figures=Figures(
                badness=found.badness,
                health_category=found.health_category,
                health_index=found.health_index,
                confidence=found.confidence,
                gauges={name: found.gauges[name] for name in _GAUGES if name in found.gauges},
                site_ambient=site_ambient,
            ),
            missing=["type", *(name for name in as_bay.missing if name == "gas_temp_c")],
            assumed=[
                _ASSUMED,
                *(note for note in as_bay.assumed if not note.startswith((UNKNOWN_RATE, OF_POF))),
            ],
            extend=lambda basic: _without_risk(as_bay.extend(basic)),
            explanation=lambda: [step for step in as_bay.explanation() if step.name in _STEPS],
        )

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        return with_ambient_prefilter(self._norms.prefilter(history, kind, component, profile), history, kind)

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        return self._norms.bands(history, kind, component, profile)


def _without_risk(as_bay: BasicAssessment) -> UnregisteredAssessment:
    fields = asdict(as_bay)
    fields.update(dict.fromkeys(_UNKNOWN), treatments=[], treatment_sensitivity=[])
    return UnregisteredAssessment(**fields)
