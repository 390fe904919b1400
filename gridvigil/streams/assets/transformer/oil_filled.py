"""What transformers and reactors share. An asset with oil samples but no type is assessed as this too."""

from typing import Annotated, Literal

from pydantic import Field

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.bushings.check import with_bushings
from gridvigil.streams.assets.bushings.fields import BushingRegistration
from gridvigil.streams.assets.bushings.prefilter import monitor_prefilter
from gridvigil.streams.assets.event_use import HEAT_OF_A_PART, Unscored, all_but
from gridvigil.streams.assets.heat.evaluation import with_heat
from gridvigil.streams.assets.heat.fields import HeatRunFields
from gridvigil.streams.assets.heat.prefilter import with_heat_prefilter
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.nara.consequences.basis import FailureBasis
from gridvigil.streams.assets.nara.fields import DutyFields, DutyLevel, ElectricalTests
from gridvigil.streams.assets.nara.nara_type import USUAL_EVIDENCE
from gridvigil.streams.assets.nara.prefilter import DEMAND, UNSCORED, Signal, oil_signal, worst_pd_signal
from gridvigil.streams.assets.nara.wording import Wording
from gridvigil.streams.assets.prefilter import ConstantPrefilter, Prefilter
from gridvigil.streams.assets.transformer.components import compartment_tables, components, old_samples
from gridvigil.streams.assets.transformer.gas_prefilter import dga_prefilter
from gridvigil.streams.assets.transformer.sampling import with_sampling
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.fields.quantities import Amount, Celsius, FieldGroup, OneToFive, OneToFour, Time
from gridvigil.streams.history.history import History


class TransformerFields(FieldGroup):
    max_temp_c: Celsius | None = None
    through_faults: DutyLevel | None = None
    pd_rating: OneToFour | None = None
    ductor_rating: OneToFour | None = None
    ir_rating: OneToFour | None = None
    tap_changer: bool | None = None
    tap_changer_type: Literal["vacuum", "slow", "other"] | None = None
    tap_changer_installed: Time | None = None
    tap_changer_life_years: Annotated[float, Field(ge=1, le=500)] | None = None
    taps_per_year: Amount | None = None
    tap_wear: DutyLevel | None = None


class TransformerInspection(ElectricalTests):
    pd_classification: OneToFive | None = None
    ductor_classification: OneToFive | None = None
    ir_classification: OneToFive | None = None
    tank_condition: OneToFive | None = None
    motor_drive_condition: OneToFive | None = None
    hv_connections_condition: OneToFive | None = None
    lv_connections_condition: OneToFive | None = None
    ancillary_condition: OneToFive | None = None
    cooling_condition: OneToFive | None = None


def _with_heat(signal: Signal) -> Signal:
    def prefilter(history: History, kind: str, component: str, profile: Profile) -> Prefilter | None:
        other = signal.prefilter(history, kind, component, profile)
        return with_heat_prefilter(other, history, component, profile)

    return Signal(prefilter, signal.bands)


FIELDS = {"asset": (DutyFields, TransformerFields, HeatRunFields, BushingRegistration)}
FAILURES = FailureBasis(family="transformer", reference="transformer")
OIL_FILLED = NaraAsset(
    inspection=TransformerInspection,
    components=components,
    failures=FAILURES,
    signals={
        # Gas limits depend on the unit, so they are in its diagnosis and not on its chart.
        "dga": Signal(dga_prefilter),
        "oil": _with_heat(oil_signal(lambda nara, component: compartment_tables(nara, component).oil)),
        "load": _with_heat(DEMAND),
        "temperature": _with_heat(Signal(lambda *_: ConstantPrefilter())),
        "pd": worst_pd_signal(lambda nara, component: compartment_tables(nara, component).pd_magnitude_pc),
        "sf6": UNSCORED,
        "bushing": Signal(monitor_prefilter),
    },
    unscored=(
        Unscored(
            ("dga", "oil"),
            "NARA scores only the oil of main_tank and tap_changer",
            lambda name: name != WHOLE and not is_tap_changer(name),
        ),
        HEAT_OF_A_PART,
        all_but("dga", "oil", "pd", "load", "temperature", "bushing", "inspection", "defect", "restriction"),
    ),
    evidence=(*USUAL_EVIDENCE, "oil", "gas", "furan", "faults", "monitor"),
    wording=Wording(
        graded={
            "hv_connections_condition": "grade {} of 5 for the HV connections",
            "lv_connections_condition": "grade {} of 5 for the LV connections",
            "ancillary_condition": "grade {} of 5 for the ancillaries",
        }
    ),
    has_own_rule={"gas": "gas", "oil": "oil", "furan": "furan"},
    unused={"SHE-T": ("average_demand_ratio",), "SPT": ("max_temp_c", "through_faults")},
    assumptions=old_samples,
    further_checks=(with_sampling, with_bushings, with_heat),
    has_bushings=True,
)
