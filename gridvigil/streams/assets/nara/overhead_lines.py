"""What the conductors, fittings and towers of an overhead line share."""

from typing import Annotated, Literal

from pydantic import Field

from gridvigil.streams.assets.event_use import all_but
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.prefilter import UNSCORED
from gridvigil.streams.assets.nara.wording import Wording
from gridvigil.streams.events.fields.quantities import Amount, FieldGroup, SignedAmount, Time

NO_SIGNALS = dict.fromkeys(("oil", "sf6", "pd"), UNSCORED)
NOT_ON_A_LINE = all_but("inspection", "defect", "restriction")
# For the fields of `LineInspection`.
LINE_WORDING = Wording(
    measured={"hot_joint_rise_c": ("the hottest joint", "°C over ambient")},
    graded={"flashover_marks": "there are flashover marks"},
)


class OverheadLineFields(FieldGroup):
    tower_installed: Time | None = None
    conductor_type: (
        Literal["acsr_greased", "acsr_ungreased", "aaac", "cadmium_copper", "copper", "other"] | None
    ) = None
    insulator: Literal["glass", "porcelain", "polymeric"] | None = None
    high_damper_replacement: bool | None = None
    paint_installed: Time | None = None
    foundation_type: Literal["concrete", "grillage"] | None = None
    soil: Literal["benign", "normal", "aggressive"] | None = None
    soil_ph: Annotated[float, Field(ge=0, le=14)] | None = None
    soil_resistivity_ohm_m: Amount | None = None
    soil_redox_mv: SignedAmount | None = None


class LineInspection(FieldGroup):
    hot_joint_rise_c: SignedAmount | None = None
    flashover_marks: bool | None = None


def age_on_tower_years(inputs: NaraInputs, part: str) -> float | None:
    """With no date of its own, it is as old as its tower (§6.1.1, §6.2.1)."""
    if inputs.installed_s(part) is None and inputs.stated("tower_installed"):
        inputs.notes.append("as old as the tower, as installed is not registered")
    return inputs.age_years(part, "installed", "tower_installed")
