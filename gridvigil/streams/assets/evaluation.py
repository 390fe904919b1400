"""What an asset class is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.money import Risk
from gridvigil.models.network.outlook import AssetOutlook
from gridvigil.models.tables import Bands
from gridvigil.streams.alerts.finding import Finding
from gridvigil.streams.assets.assessment import BasicAssessment
from gridvigil.streams.assets.prefilter import Prefilter
from gridvigil.streams.assets.risk_basis import RiskPart
from gridvigil.streams.history.history import History
from gridvigil.streams.history.site_ambient import SiteAmbient

BandsByField = Mapping[str, Bands[Any]]


class Figures(Struct, frozen=True, omit_defaults=True):
    """The headline figures, stored for lists, totals and metrics. None means unknown or not applicable."""

    # 0 (as new) to 1 (as bad as the class's scale goes): orders a mixed fleet worst first.
    badness: float | None = None
    eol: float | None = None
    health_category: int | None = None
    years_to_end_of_life: float | None = None
    # Failures a year, all modes.
    pof: float | None = None
    risk: Risk | None = None
    # What a forecast of the fleet needs, so that it loads no history. Only for NARA's types.
    outlook: AssetOutlook | None = None
    # The same for a GIS bay: the age at which its life curve has its failure rate.
    effective_age_years: float | None = None
    # 1 (low) to 4 (very high): the other axis of the health-by-criticality matrix.
    criticality: int | None = None
    high_impact_low_probability: bool = False
    health_index: int | None = None
    confidence: float | None = None
    fsi: dict[str, str | None] = {}
    # Further figures by name, each exported as the metric gridvigil_asset_<name>.
    gauges: dict[str, float] = {}
    # When some of them will be too old to show, unless another reading comes.
    gauges_until_s: float | None = None
    # For an asset that watches its site: whether nothing there changes its risk.
    stands_alone: bool = False
    # What the substations and bays at its site need to know of this asset. Empty for most classes.
    for_site: dict[str, float] = {}
    # The same for the other assets of its circuit. They are given only the highest of each name.
    for_circuit: dict[str, float] = {}
    # The ambient that it measures for its site's transformers, and whether it is one that has use for that.
    site_ambient: SiteAmbient | None = None
    needs_site_ambient: bool = False


class EvaluationContext(Struct, frozen=True):
    profile: Profile
    as_of_s: float
    # By asset: the `for_site` or `for_circuit` figures of the others at its site or on its circuit.
    peers: Mapping[str, Mapping[str, float]] = {}
    # Whether only the findings and the scores are wanted for now. See `Evaluation.all_figures`.
    for_rules: bool = False


class DueSample(NamedTuple):
    due_s: float
    compartment: str
    # "gas" or "oil".
    evidence: str
    last_s: float

    @property
    def origin(self) -> str:
        return f"{self.compartment} {self.evidence}"


def _unextended(basic: BasicAssessment) -> BasicAssessment:
    return basic


class Evaluation(Struct, frozen=True):
    """The slow parts are callables, which run only when someone asks for the whole assessment."""

    figures: Figures
    findings: Sequence[Finding] = ()
    # The inputs that some figure needs and lacks.
    missing: Sequence[str] = ()
    # The defaults used in place of inputs, and inputs that contradict each other, in words.
    assumed: Sequence[str] = ()
    # Adds the class's own fields to those that every assessment has.
    extend: Callable[[BasicAssessment], BasicAssessment] = _unextended
    explanation: Callable[[], Sequence[Factor]] = tuple
    # How sure the figures are, which only a request asks. The first adds the ranges, after `extend`.
    add_certainty: Callable[[BasicAssessment], BasicAssessment] = _unextended
    risk_parts: Callable[[], Iterable[RiskPart]] = tuple
    # When time alone will next change a finding, other than by daily ageing.
    review_at_s: float | None = None
    # A date, for an oil-filled asset.
    next_sample_due: str | None = None
    # The next of each kind of sample that it has had, earliest first.
    due_samples: Sequence[DueSample] = ()
    # Only `for_rules`, and where `figures` lacks some that are slow and that no rule reads.
    all_figures: Callable[[], Figures] | None = None


class AssetClass(Protocol):
    @property
    def assessment_types(self) -> tuple[type[BasicAssessment], ...]:
        """The types that its evaluations' `extend` can return."""

    def evaluate(self, history: History, context: EvaluationContext) -> Evaluation: ...

    def prefilter(self, history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        """The prefilter of one feed. With None, each of its readings is evaluated: correct, but slow."""

    def bands(self, history: History, kind: str, component: str, profile: Profile) -> BandsByField:
        """The bands that score the fields of one series, for its chart."""
